#include "number.h"
#include "simd.h"

#include <tacet/lv2/dsp/mix.h>
#include <tacet/lv2/dsp/ramp.h>

#include <math.h>
#include <stddef.h>
#include <stdint.h>

// Values are counted back from the target, not summed, so no error builds up.

float tacet_ramp_value(const TacetRamp* ramp)
{
  return ramp->target - ramp->step * (float)ramp->remaining;
}

void tacet_ramp_to(TacetRamp* ramp, float target, uint32_t frames)
{
  const float end = isnan(target) ? 0.0F : clampf(target, -1.0e30F, 1.0e30F);
  if (frames == 0U) {
    *ramp = (TacetRamp){end, 0.0F, 0U};
  } else if (end < ramp->target || end > ramp->target) {
    const uint32_t length = least(frames, MAX_FRAMES);
    *ramp = (TacetRamp){end, (end - tacet_ramp_value(ramp)) / (float)length, length};
  }
}

void tacet_ramp_skip(TacetRamp* ramp, uint32_t frames)
{
  ramp->remaining -= least(frames, ramp->remaining);
}

/// Emits the ramp, times `in` if there is one.
INLINE void run(TacetRamp* ramp, Output how, const float* in, float* out,
                uint32_t frames)
{
  const TacetRamp line = *ramp;
  Ints remaining = (Ints)(line.remaining - LANE_INDEX);
  for (uint32_t i = 0U; i < frames; i += LANES) {
    const Bits not_below_zero = (Bits)(remaining & ~(remaining >> 31));
    const Floats value = line.target - line.step * to_floats(not_below_zero);
    emit(how, out + i, frames - i, in ? value * load(in + i, frames - i) : value);
    remaining -= (int32_t)LANES;
  }
  tacet_ramp_skip(ramp, frames);
}

VECTORISED(tacet_ramp_render, (TacetRamp * ramp, float* out, uint32_t frames),
           (ramp, out, frames))
{
  run(ramp, WRITE, NULL, out, frames);
}

VECTORISED(tacet_ramp_apply, (TacetRamp * ramp, float* samples, uint32_t frames),
           (ramp, samples, frames))
{
  run(ramp, MULTIPLY, NULL, samples, frames);
}

static VECTORISED(mix_moving,
                  (TacetRamp * ramp, const float* in, float* out, uint32_t frames),
                  (ramp, in, out, frames))
{
  run(ramp, ADD, in, out, frames);
}

void tacet_ramp_mix(TacetRamp* ramp, const float* in, float* out, uint32_t frames)
{
  if (ramp->remaining) {
    mix_moving(ramp, in, out, frames);
  } else {
    tacet_mix(in, ramp->target, out, frames);
  }
}
