#include "take.h"

#include "trial.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

/// +60 dBFS, and 40 dB above what is usual: no plugin means to pass both.
#define ABSURD_LEVEL 1000.0F
#define ABSURD_GAIN 100.0F

static size_t sample_count(const Take* take)
{
  return (size_t)take->frames * take->tracks;
}

static float magnitude(float sample)
{
  return isnan(sample) ? INFINITY : fabsf(sample);
}

double decibels(float level)
{
  return 20.0 * log10((double)level);
}

Take take_new(uint32_t frames, uint32_t channels, uint32_t cv_outputs)
{
  Take take = {.frames = frames, .channels = channels, .tracks = channels + cv_outputs};
  take.samples = trial_need(calloc(sample_count(&take) + 1U, sizeof(float)));
  return take;
}

void take_free(Take* take)
{
  free(take->samples);
  take->samples = NULL;
}

float take_peak(const Take* take)
{
  float peak = 0.0F;
  for (size_t i = 0; i < (size_t)take->frames * take->channels; ++i) {
    const float level = magnitude(take->samples[i]);
    peak = level > peak ? level : peak;
  }
  return peak;
}

static float difference_at(const Take* take, const Take* reference, size_t index)
{
  const float ours = take->samples[index];
  const float theirs = reference->samples[index];
  const bool both_broken = !isfinite(ours) && !isfinite(theirs);
  return both_broken ? 0.0F : magnitude(ours - theirs);
}

float take_difference(const Take* take, const Take* reference)
{
  float worst = 0.0F;
  for (size_t i = 0; i < sample_count(take); ++i) {
    worst = fmaxf(worst, difference_at(take, reference, i));
  }
  return worst;
}

bool take_matches(const Take* take, const Take* reference, float tolerance)
{
  return take_difference(take, reference) <= tolerance && take->midi == reference->midi;
}

float take_expect_same(Take* take, const Take* reference, float tolerance)
{
  const float worst = take_difference(take, reference);
  size_t first = take->frames;
  for (size_t i = 0; worst > tolerance && i < sample_count(take); ++i) {
    if (difference_at(take, reference, i) > tolerance && i % take->frames < first) {
      first = i % take->frames;
    }
  }

  if (isinf(worst)) {
    trial_fail("the output is not finite, and differs from frame %zu", first);
  }
  if (worst > tolerance) {
    trial_fail("the output differs from frame %zu, by up to %.0f dBFS", first,
               decibels(worst));
  }
  if (take->midi != reference->midi) {
    trial_fail("the MIDI output differs");
  }
  take_free(take);
  return worst;
}

float take_ceiling(float usual)
{
  return fminf(fmaxf(ABSURD_LEVEL, ABSURD_GAIN * usual), FLT_MAX);
}

float take_expect_bounded(Take* take, float usual)
{
  const float peak = take_peak(take);
  if (isinf(peak)) {
    trial_fail("the output is not finite");
  }
  if (peak > take_ceiling(usual)) {
    trial_fail("the output reaches %+.0f dBFS", decibels(peak));
  }
  take_free(take);
  return peak;
}

float take_expect_usual(Take* take, float usual)
{
  const bool should_sound = take->channels > 0U && usual >= ABSURD_GAIN * TAKE_FLOOR;
  const float peak = take_expect_bounded(take, usual);
  if (should_sound && peak < TAKE_FLOOR) {
    trial_fail("the output is silent");
  }
  return peak;
}

float take_expect_sane(Take* take)
{
  return take_expect_bounded(take, 1.0F);
}

float take_expect_sound(Take* take)
{
  return take_expect_usual(take, 1.0F);
}
