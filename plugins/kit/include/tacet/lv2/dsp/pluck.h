// A plucked string, after Karplus and Strong with the extensions of Jaffe and Smith.

#ifndef TACET_LV2_DSP_PLUCK_H
#define TACET_LV2_DSP_PLUCK_H

#include <tacet/attributes.h>
#include <tacet/heap.h>

#include <stdint.h>

TACET_BEGIN_DECLS

typedef struct {
  float hz;         ///< The pitch, from 8 Hz. Above 0.4 of the rate it is silent.
  float decay;      ///< Seconds in which the fundamental falls by 60 dB.
  float damping;    ///< From 0 to 1: how much sooner the overtones die.
  float brightness; ///< From 0 to 1: a thumb, or a hard pick.
  float position;   ///< Where it is plucked, from 0, the bridge, to 0.5, the middle.
  uint32_t seed;    ///< Chooses the burst of noise that starts it.
} TacetPluckShape;

typedef struct TacetPluck TacetPluck;

/// Returns a string that has just been plucked, with peaks of about 1. It holds one
/// period of its pitch. [inside] [realtime]
TacetPluck* tacet_pluck_new(TacetHeap* heap, double rate, TacetPluckShape shape);

/// Glides to a new pitch within a few milliseconds, and returns the string to use from
/// now on: a longer copy if the pitch needs one. If the heap is full, it stays as it
/// was. [inside] [realtime]
__attribute__((warn_unused_result)) TacetPluck*
tacet_pluck_retune(TacetHeap* heap, TacetPluck* pluck, float hz);

/// The same for a new `damping`, which alters the length a little. [inside] [realtime]
__attribute__((warn_unused_result)) TacetPluck*
tacet_pluck_damp(TacetHeap* heap, TacetPluck* pluck, float damping);

/// Returns the level of the fundamental, which falls from 1. [owner] [realtime]
float tacet_pluck_level(const TacetPluck* pluck);

/// Writes the next frames to `out`. [owner] [realtime]
void tacet_pluck_render(TacetPluck* pluck, float* out, uint32_t frames);

TACET_END_DECLS

#endif
