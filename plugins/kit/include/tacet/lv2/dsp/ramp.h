// Ramps, which take a gain or a setting to a new value without a click.

#ifndef TACET_LV2_DSP_RAMP_H
#define TACET_LV2_DSP_RAMP_H

#include <tacet/attributes.h>

#include <stdint.h>

TACET_BEGIN_DECLS

/// A value on a straight line to its target. Embed it anywhere; zeroed, it rests at 0.
typedef struct {
  float target;
  float step;         ///< The change in each frame.
  uint32_t remaining; ///< Frames until the target is reached.
} TacetRamp;

/// Heads for `target`, to arrive in `frames`, or at once if that is 0. Giving the same
/// target again does not delay the arrival. [owner] [realtime]
void tacet_ramp_to(TacetRamp* ramp, float target, uint32_t frames);

/// Returns the value of the next frame. [owner] [realtime]
float tacet_ramp_value(const TacetRamp* ramp);

/// Moves on without output. [owner] [realtime]
void tacet_ramp_skip(TacetRamp* ramp, uint32_t frames);

/// Writes the next values to `out`. [owner] [realtime]
void tacet_ramp_render(TacetRamp* ramp, float* out, uint32_t frames);

/// Multiplies `samples` by the next values. [owner] [realtime]
void tacet_ramp_apply(TacetRamp* ramp, float* samples, uint32_t frames);

/// Adds `in`, times the next values, to `out`. [owner] [realtime]
void tacet_ramp_mix(TacetRamp* ramp, const float* in, float* out, uint32_t frames);

TACET_END_DECLS

#endif
