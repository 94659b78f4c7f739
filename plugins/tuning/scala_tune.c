#include "scala.h"

#include <math.h>

// Keys outside this range are unmapped, so that no instrument meets an infinity
#define MIN_FREQUENCY 1e-3
#define MAX_FREQUENCY 1e6

enum {
  MIDDLE_C = 60
};

static int32_t floor_divide(int32_t dividend, int32_t divisor, int32_t* remainder)
{
  const bool borrows = dividend % divisor < 0;
  *remainder = dividend % divisor + (borrows ? divisor : 0);
  return dividend / divisor - borrows;
}

int32_t scala_degree(const Mapping* mapping, int32_t note, int32_t* patterns)
{
  const int32_t offset = note - mapping->middle_note;
  if (!mapping->size) {
    *patterns = 0;
    return offset;
  }

  int32_t key = 0;
  *patterns = floor_divide(offset, mapping->size, &key);
  return mapping->degrees[key];
}

/// Returns the pitch of any degree, by repeating the scale at its period.
static double degree_cents(const Scale* scale, int32_t degree)
{
  if (!scale) {
    return 100.0 * degree;
  }

  if (!scale->size) {
    return 0.0;
  }

  int32_t step = 0;
  const int32_t periods = floor_divide(degree, scale->size, &step);
  return periods * scale->cents[scale->size] + scale->cents[step];
}

/// Returns a key's pitch above degree 0, or NaN if it is unmapped.
static double key_cents(const Scale* scale, const Mapping* mapping, int32_t note)
{
  int32_t patterns = 0;
  const int32_t degree = scala_degree(mapping, note, &patterns);
  if (degree == SCALA_UNMAPPED) {
    return NAN;
  }

  // Files that give a formal octave of 0 mean the scale's own period
  const int32_t period = scale ? scale->size : 12;
  const int32_t octave = mapping->octave_degree ? mapping->octave_degree : period;
  return patterns * degree_cents(scale, octave) + degree_cents(scale, degree);
}

static double key_frequency(const Scale* scale, const Mapping* mapping, int32_t note)
{
  if (!mapping) {
    return tacet_equal_temperament(MIDDLE_C +
                                   degree_cents(scale, note - MIDDLE_C) / 100.0);
  }

  if (note < mapping->first_note || note > mapping->last_note) {
    return tacet_equal_temperament(note);
  }

  const double cents = key_cents(scale, mapping, note) -
                       key_cents(scale, mapping, mapping->reference_note);
  return mapping->reference_frequency * exp2(cents / 1200.0);
}

void scala_tune(const Scale* scale, const Mapping* mapping, TacetTuning* tuning)
{
  for (int32_t note = 0; note < TACET_TUNING_NOTES; ++note) {
    const double hertz = key_frequency(scale, mapping, note);
    const bool is_playable = hertz >= MIN_FREQUENCY && hertz <= MAX_FREQUENCY;
    tuning->frequencies[note] = is_playable ? hertz : 0.0;
  }
}
