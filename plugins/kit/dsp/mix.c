#include "number.h"
#include "simd.h"

#include <tacet/lv2/dsp/mix.h>

#include <math.h>
#include <stdint.h>

#define CLIP_KNEE 0.8F
#define CLIP_ROOM 0.19F

TacetPan tacet_pan(float position)
{
  const float offset = clampf(position, -1.0F, 1.0F);
  const float eighth_turn = (float)(PI / 4.0);
  return (TacetPan){sinf((1.0F - offset) * eighth_turn),
                    sinf((1.0F + offset) * eighth_turn)};
}

float tacet_db_to_gain(float db)
{
  return powf(10.0F, clampf(db, -1000.0F, 200.0F) / 20.0F);
}

VECTORISED(tacet_mix, (const float* in, float gain, float* out, uint32_t frames),
           (in, gain, out, frames))
{
  for (uint32_t i = 0U; i < frames; i += LANES) {
    emit(ADD, out + i, frames - i, load(in + i, frames - i) * gain);
  }
}

VECTORISED(tacet_scale, (float* samples, float gain, uint32_t frames),
           (samples, gain, frames))
{
  for (uint32_t i = 0U; i < frames; i += LANES) {
    store(samples + i, frames - i, load(samples + i, frames - i) * gain);
  }
}

VECTORISED(tacet_multiply, (float* samples, const float* gains, uint32_t frames),
           (samples, gains, frames))
{
  for (uint32_t i = 0U; i < frames; i += LANES) {
    emit(MULTIPLY, samples + i, frames - i, load(gains + i, frames - i));
  }
}

VECTORISED(tacet_soft_clip, (float* samples, uint32_t frames), (samples, frames))
{
  for (uint32_t i = 0U; i < frames; i += LANES) {
    const Floats in = load(samples + i, frames - i);
    const Floats excess = magnitude(in) - CLIP_KNEE;
    const Floats bent =
        CLIP_KNEE + CLIP_ROOM - CLIP_ROOM * CLIP_ROOM / (magnitude(excess) + CLIP_ROOM);
    const Bits below = (Bits)((Ints)excess >> 31);
    const Bits out = ((Bits)in & below) | ((Bits)with_sign(bent, (Bits)in) & ~below);
    store(samples + i, frames - i, (Floats)out);
  }
}
