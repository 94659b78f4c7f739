#include "number.h"
#include "simd.h"

#include <tacet/alloc.h>
#include <tacet/lv2/dsp/adsr.h>

#include <stdbool.h>
#include <stdint.h>

typedef enum {
  ATTACK,
  DECAY,
  SUSTAIN,
  RELEASE,
  SILENCE,
} Stage;

// The level is `end + height * curve(u)`, where `u` falls from 1 to 0 over the stage.
// It is a function of the frame count alone, so no error builds up.
struct TacetAdsr {
  Stage stage;
  uint32_t remaining; ///< Frames left in the stage; 0 in those that last.
  float per_frame;    ///< The fall of `u`.
  float end;
  float height;
  float sustain;
  uint32_t decay_frames;
  uint32_t release_frames;
};

float tacet_adsr_level(const TacetAdsr* adsr)
{
  const float u = (float)adsr->remaining * adsr->per_frame;
  return adsr->end + adsr->height * (adsr->stage == ATTACK ? u : (u * u) * (u * u));
}

static void begin(TacetAdsr* adsr, Stage stage, float end, uint32_t frames)
{
  adsr->height = tacet_adsr_level(adsr) - end;
  adsr->stage = stage;
  adsr->end = end;
  adsr->remaining = frames;
  adsr->per_frame = frames ? 1.0F / (float)frames : 0.0F;
}

static void begin_due_stages(TacetAdsr* adsr)
{
  if (adsr->remaining == 0U && adsr->stage == ATTACK) {
    begin(adsr, DECAY, adsr->sustain, adsr->decay_frames);
  }
  if (adsr->remaining == 0U) {
    adsr->stage = adsr->end > 0.0F ? SUSTAIN : SILENCE;
  }
}

TacetAdsr* tacet_adsr_new(TacetHeap* heap, double rate, TacetAdsrShape shape)
{
  TacetAdsr* const adsr = tacet_alloc_atomic(heap, sizeof(TacetAdsr));
  if (adsr) {
    adsr->sustain = clampf(shape.sustain, 0.0F, 1.0F);
    adsr->decay_frames = to_frames((double)shape.decay, rate);
    adsr->release_frames = to_frames((double)shape.release, rate);
    begin(adsr, ATTACK, 1.0F, to_frames((double)shape.attack, rate));
    begin_due_stages(adsr);
  }
  return adsr;
}

void tacet_adsr_release(TacetAdsr* adsr)
{
  if (adsr->stage < RELEASE) {
    begin(adsr, RELEASE, 0.0F, adsr->release_frames);
    begin_due_stages(adsr);
  }
}

void tacet_adsr_skip(TacetAdsr* adsr, uint32_t frames)
{
  while (frames && adsr->remaining) {
    const uint32_t span = least(frames, adsr->remaining);
    adsr->remaining -= span;
    frames -= span;
    begin_due_stages(adsr);
  }
}

INLINE void run(TacetAdsr* adsr, Output how, float* out, uint32_t frames)
{
  while (frames && adsr->remaining) {
    const TacetAdsr now = *adsr;
    const uint32_t span = least(frames, now.remaining);
    for (uint32_t i = 0U; i < span; i += LANES) {
      const Floats u = to_floats(now.remaining - i - LANE_INDEX) * now.per_frame;
      const Floats curve = now.stage == ATTACK ? u : (u * u) * (u * u);
      emit(how, out + i, span - i, now.end + now.height * curve);
    }
    tacet_adsr_skip(adsr, span);
    out += span;
    frames -= span;
  }

  const Floats level = (Floats){0.0F} + adsr->end;
  for (uint32_t i = 0U; i < frames; i += LANES) {
    emit(how, out + i, frames - i, level);
  }
}

VECTORISED(tacet_adsr_render, (TacetAdsr * adsr, float* out, uint32_t frames),
           (adsr, out, frames))
{
  run(adsr, WRITE, out, frames);
}

VECTORISED(tacet_adsr_apply, (TacetAdsr * adsr, float* samples, uint32_t frames),
           (adsr, samples, frames))
{
  run(adsr, MULTIPLY, samples, frames);
}

bool tacet_adsr_done(const TacetAdsr* adsr)
{
  return adsr->stage == SILENCE;
}
