// Gains, panning and sums of buffers.

#ifndef TACET_LV2_DSP_MIX_H
#define TACET_LV2_DSP_MIX_H

#include <tacet/attributes.h>

#include <stdint.h>

TACET_BEGIN_DECLS

typedef struct {
  float left;
  float right;
} TacetPan;

/// Returns gains of constant power for a `position` from -1, left, to 1, right.
/// [any] [realtime]
TacetPan tacet_pan(float position);

/// Returns the gain for a level in decibels. [any] [realtime]
float tacet_db_to_gain(float db);

/// Adds `in`, times `gain`, to `out`. [any] [realtime]
void tacet_mix(const float* in, float gain, float* out, uint32_t frames);

/// Multiplies `samples` by `gain`. [any] [realtime]
void tacet_scale(float* samples, float gain, uint32_t frames);

/// Multiplies `samples` by `gains`, frame by frame. [any] [realtime]
void tacet_multiply(float* samples, const float* gains, uint32_t frames);

/// Leaves samples within ±0.8 as they are, and bends louder ones smoothly so that none
/// reaches ±1. [any] [realtime]
void tacet_soft_clip(float* samples, uint32_t frames);

TACET_END_DECLS

#endif
