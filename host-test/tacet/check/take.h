// Takes: what a plugin gave out while it played a score.

#ifndef TACET_CHECK_TAKE_H
#define TACET_CHECK_TAKE_H

#include <stdbool.h>
#include <stdint.h>

/// -90 dBFS: a smaller difference is none, and a smaller level is silence.
#define TAKE_FLOOR 3.1622e-5F

/// -60 dBFS. A held note is above it, and a tail gets below it long before it ends.
#define TAKE_FADED 0.001F

typedef struct {
  float* samples; ///< One track after another: the audio outputs, then the CV.
  uint32_t frames;
  uint32_t channels; ///< Of audio.
  uint32_t tracks;
  uint64_t midi; ///< A digest of the MIDI output and its timing.
} Take;

Take take_new(uint32_t frames, uint32_t channels, uint32_t cv_outputs);
void take_free(Take* take);

/// The audio's greatest magnitude, or infinity if any sample is not finite.
float take_peak(const Take* take);

/// The greatest difference of two samples. Where both are NaN there is none.
float take_difference(const Take* take, const Take* reference);

/// Whether no samples differ by more than `tolerance`, and the MIDI is the same.
bool take_matches(const Take* take, const Take* reference, float tolerance);

/// Fails the trial if the takes differ by more than `tolerance`. Frees `take`, and
/// returns the greatest difference.
float take_expect_same(Take* take, const Take* reference, float tolerance);

/// Fails the trial if a sample is not finite or is absurdly loud.
/// Frees `take`, and returns its peak.
float take_expect_sane(Take* take);

/// The same, and fails if there are audio outputs and they are all silent.
float take_expect_sound(Take* take);

/// The peak above which a plugin has blown up, if it usually peaks at `usual`.
float take_ceiling(float usual);

/// The same two, for a plugin that may be very loud, or silent, by design.
float take_expect_bounded(Take* take, float usual);
float take_expect_usual(Take* take, float usual);

double decibels(float level);

#endif
