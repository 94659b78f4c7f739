#include "grain.h"

#include <string.h>

/// A squared parabola: close to a Hann window, with no table and no state to drift.
static void apply_window(const Grain* grain, float* restrict left,
                         float* restrict right)
{
  const float slope = 2.0F / (float)grain->frames;
  const float polarity = grain->polarity;
  const int32_t age = grain->age;

  // All of a tick may be written, and a fixed count vectorises without a remainder
  for (int32_t i = 0; i < (int32_t)TACET_TICK; ++i) {
    const float x = (float)(age + i) * slope - 1.0F;
    const float arch = 1.0F - x * x;
    left[i] *= polarity * arch * arch;
    right[i] *= polarity * arch * arch;
  }
}

static bool render(TacetKit* kit, TacetSound* sound, const TacetBlock* block)
{
  (void)kit;
  Grain* const grain = (Grain*)sound;
  const uint32_t rest = (uint32_t)(grain->frames - grain->age);
  const uint32_t frames = block->frames < rest ? block->frames : rest;

  tacet_resample(grain->resampler, grain->channels, grain->position, grain->step,
                 block->out, frames);
  if (frames < TACET_TICK) {
    memset(block->out[0] + frames, 0, (TACET_TICK - frames) * sizeof(float));
    memset(block->out[1] + frames, 0, (TACET_TICK - frames) * sizeof(float));
  }
  apply_window(grain, block->out[0], block->out[1]);

  grain->age += (int32_t)frames;
  grain->position += grain->step * frames;
  if (grain->position >= grain->ring) {
    grain->position -= grain->ring;
  } else if (grain->position < 0) {
    grain->position += grain->ring;
  }
  return grain->age < grain->frames;
}

const TacetSoundType grain_type = {
    .size = sizeof(Grain), .render = render, .stereo = true};
