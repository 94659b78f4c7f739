// Takes: what a plugin gave out while it played a score.

#ifndef TACET_CHECK_TAKE_H
#define TACET_CHECK_TAKE_H

#include <stdint.h>

/// -90 dBFS: a smaller difference is none, and a smaller level is silence.
#define TAKE_FLOOR 3.1622e-5F

typedef struct {
  float* samples; ///< One channel after another.
  uint32_t frames;
  uint32_t channels;
  uint64_t midi; ///< A digest of the MIDI output and its timing.
} Take;

Take take_new(uint32_t frames, uint32_t channels);
void take_free(Take* take);

/// The greatest magnitude, or infinity if any sample is not finite.
float take_peak(const Take* take);

/// Fails the trial if the takes differ by more than `tolerance`. Frees `take`, and
/// returns the greatest difference.
float take_expect_same(Take* take, const Take* reference, float tolerance);

/// Fails the trial if a sample is not finite or is absurdly loud.
/// Frees `take`, and returns its peak.
float take_expect_sane(Take* take);

/// The same, and fails if there are audio outputs and they are all silent.
float take_expect_sound(Take* take);

double decibels(float level);

#endif
