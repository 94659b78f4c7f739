// The one state that lasts: an effect's `process`, or an instrument's `effect`.

#include "program.h"

#include <math.h>
#include <string.h>

#define REST_SECONDS 0.25

/// As long as the last voices take to fade.
#define FADE_SECONDS 0.005

void faust_clear(TacetKit* kit, void* instance)
{
  (void)kit;
  Faust* const self = instance;
  if (self->effect.used) {
    memset(self->effect.state, 0, faust_program.effect->size);
    faust_mould_cast(self->effect.mould, self->effect.state);
  }
  self->effect.used = false;
  self->effect.restart = 0U;
  self->effect.fade_end = 0U;
}

static uint64_t fade_frames(const TacetKit* kit)
{
  return (uint64_t)(FADE_SECONDS * tacet_rate(kit));
}

void faust_fade_effect(TacetKit* kit, void* instance)
{
  Faust* const self = instance;
  if (!self->effect.fade_end) {
    self->effect.fade_end = tacet_now(kit) + fade_frames(kit);
  }
}

static void fade(TacetKit* kit, Faust* self, const TacetBlock* block)
{
  const float left = (float)(int64_t)(self->effect.fade_end - tacet_now(kit));
  const float slope = 1.0F / (float)fade_frames(kit);
  for (uint32_t i = 0; i < block->frames; ++i) {
    const float gain = fmaxf(left - (float)i, 0.0F) * slope;
    block->out[0][i] *= gain;
    block->out[1][i] *= gain;
  }
  if (block->frames == block->to_tick && left <= (float)block->frames) {
    faust_clear(kit, self);
  }
}

static void compute(Faust* self, uint32_t frames, const float* const* in,
                    float* const* out)
{
  const FaustClass* const of = faust_program.effect;
  if (!self->effect.used || self->effect.revision != self->revision) {
    faust_write_controls(self, of, self->effect.state);
    of->control(self->effect.state);
    self->effect.revision = self->revision;
    self->effect.used = true;
  }
  of->compute(self->effect.state, (int)frames, in, out);
  if (of->has_meters) {
    faust_read_meters(self, of, self->effect.state);
  }
}

/// The mix of the voices is stereo, and the effect may take or give one channel.
static void compute_on_mix(Faust* self, const TacetBlock* block)
{
  const FaustClass* const of = faust_program.effect;
  float mix[2][TACET_TICK];
  for (uint32_t i = 0; i < block->frames; ++i) {
    const float left = block->out[0][i];
    const float right = block->out[1][i];
    mix[0][i] = of->inputs == 1U ? 0.5F * (left + right) : left;
    mix[1][i] = right;
  }
  compute(self, block->frames, (const float* const[]){mix[0], mix[1]}, block->out);
  if (of->outputs == 1U) {
    memcpy(block->out[1], block->out[0], block->frames * sizeof(float));
  }
}

/// Returns how many frames precede the first sample that is not finite.
static uint32_t finite_frames(const TacetBlock* block, uint32_t channels)
{
  uint32_t frames = block->frames;
  for (uint32_t c = 0; c < channels; ++c) {
    uint32_t i = 0U;
    while (i < frames && isfinite(block->out[c][i])) {
      ++i;
    }
    frames = i;
  }
  return frames;
}

void faust_process(TacetKit* kit, void* instance, const TacetBlock* block)
{
  Faust* const self = instance;
  const uint32_t channels = tacet_exported_plugin()->outputs;
  if (self->effect.restart && block->tick && tacet_now(kit) >= self->effect.restart) {
    faust_clear(kit, self);
  }

  uint32_t good = 0U;
  if (!self->effect.restart) {
    if (faust_program.voice) {
      compute_on_mix(self, block);
    } else {
      compute(self, block->frames, block->in, block->out);
    }
    good = finite_frames(block, channels);

    // Feedback would keep it for ever. The rest bounds the cost of clearing
    if (good < block->frames) {
      tacet_log(kit, TACET_LOG_WARNING, "restarts, since its signal was not finite");
      self->effect.restart =
          tacet_now(kit) + good + (uint64_t)(REST_SECONDS * tacet_rate(kit));
    }
  }
  for (uint32_t c = 0; c < channels && good < block->frames; ++c) {
    memset(block->out[c] + good, 0, (block->frames - good) * sizeof(float));
  }
  if (self->effect.fade_end) {
    fade(kit, self, block);
  }
}
