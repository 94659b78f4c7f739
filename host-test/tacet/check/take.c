#include "take.h"

#include "trial.h"

#include <math.h>
#include <stdbool.h>
#include <stdlib.h>

/// +60 dBFS: no setting of the controls means this.
#define ABSURD_LEVEL 1000.0F

static size_t sample_count(const Take* take)
{
  return (size_t)take->frames * take->channels;
}

static float magnitude(float sample)
{
  return isnan(sample) ? INFINITY : fabsf(sample);
}

double decibels(float level)
{
  return 20.0 * log10((double)level);
}

Take take_new(uint32_t frames, uint32_t channels)
{
  Take take = {.frames = frames, .channels = channels};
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
  for (size_t i = 0; i < sample_count(take); ++i) {
    const float level = magnitude(take->samples[i]);
    peak = level > peak ? level : peak;
  }
  return peak;
}

float take_expect_same(Take* take, const Take* reference, float tolerance)
{
  float worst = 0.0F;
  size_t first = take->frames;
  for (size_t i = 0; i < sample_count(take); ++i) {
    const float difference = magnitude(take->samples[i] - reference->samples[i]);
    worst = difference > worst ? difference : worst;
    if (difference > tolerance && i % take->frames < first) {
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

float take_expect_sane(Take* take)
{
  const float peak = take_peak(take);
  if (isinf(peak)) {
    trial_fail("the output is not finite");
  }
  if (peak > ABSURD_LEVEL) {
    trial_fail("the output reaches %+.0f dBFS", decibels(peak));
  }
  take_free(take);
  return peak;
}

float take_expect_sound(Take* take)
{
  const bool has_audio = take->channels > 0U;
  const float peak = take_expect_sane(take);
  if (has_audio && peak < TAKE_FLOOR) {
    trial_fail("the output is silent");
  }
  return peak;
}
