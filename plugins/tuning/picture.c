#include "picture.h"

#include <math.h>

#define MOST_RULES 25
#define MOST_PINS ((int32_t)TACET_PICTURE_MARKERS - MOST_RULES)

/// Of the height, for half a semitone. The rest is room for the labels.
#define REACH 0.34

static double cents_of(const Scale* scale, int32_t degree)
{
  return scale ? scale->cents[degree] : 100.0 * degree;
}

void draw_scale(const Scale* scale, TacetPicture* picture)
{
  const int32_t size = scale ? scale->size : 12;
  const int32_t last = size < MOST_PINS ? size : MOST_PINS - 1;
  tacet_draw_caption(
      picture, !scale        ? "No scale is loaded: equal temperament, in cents"
               : last < size ? "The first degrees in cents, against equal temperament"
                             : "Degrees in cents, above or below equal temperament");

  // Degrees need not rise, nor lie within the period
  double low = 0.0;
  double high = 1.0;
  for (int32_t degree = 0; degree <= last; ++degree) {
    // Not fmin() and fmax(), on which GCC 12 crashes here for aarch64
    const double cents = cents_of(scale, degree);
    low = cents < low ? cents : low;
    high = cents > high ? cents : high;
  }

  const double first_rule = ceil(low / 100.0) * 100.0;
  const bool ruled = high - first_rule < 100.0 * MOST_RULES;
  for (int i = 0; ruled && first_rule + 100.0 * i <= high + 0.01; ++i) {
    const double x = (first_rule + 100.0 * i - low) / (high - low);
    tacet_draw_marker(picture, (TacetMarker){.kind = TACET_RULE, .x = (float)x});
  }
  for (int32_t degree = 0; degree <= last; ++degree) {
    const double cents = cents_of(scale, degree);
    const double off = cents / 50.0 - 2.0 * round(cents / 100.0);
    const TacetMarker pin = {TACET_PIN, (float)((cents - low) / (high - low)),
                             (float)(0.5 + REACH * off), (float)round(cents)};
    tacet_draw_marker(picture, pin);
  }
}
