#include "value.h"

#include <glib.h>

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define MINUS "−"
#define STEPS 100.0 ///< Of the wheel or the keys, from one end of a knob to the other.

/// Values of `unit` from `low` up to `high` are shown in `other`, of which one is
/// `factor` of them.
static const struct {
  const char* unit;
  const char* other;
  double factor;
  double low;
  double high;
} conversions[] = {
    {"Hz", "kHz", 1e3, 999.95, INFINITY},
    {"ms", "s", 1e3, 999.95, INFINITY},
    {"s", "ms", 1e-3, 1e-9, 0.99995},
    {"µs", "ms", 1e3, 999.95, INFINITY},
};

static const char* const notes[] = {"C",  "C#", "D",  "D#", "E",  "F",
                                    "F#", "G",  "G#", "A",  "A#", "B"};

static float in_range(const Scale* scale, double value)
{
  return (float)fmin(fmax(value, scale->minimum), scale->maximum);
}

static int three_digits(double value)
{
  return fabs(value) > 0.0 ? 2 - (int)floor(log10(fabs(value) * 1.0005)) : 0;
}

/// Returns the decimals of a round value, which are negative for tens and hundreds.
static int decimals_of(const Scale* scale, double value)
{
  if (scale->integer) {
    return 0;
  }
  if (scale->logarithmic) {
    return three_digits(value);
  }
  const double range = fmax((double)scale->maximum - scale->minimum, 1e-9);
  if (range >= 20.0 && (!strcmp(scale->unit, "%") || !strcmp(scale->unit, "st"))) {
    return 0;
  }
  return MAX(0, (int)ceil(log10(STEPS / range) - 1e-3));
}

static double round_to(double value, int decimals)
{
  const double power = pow(10.0, decimals);
  return round(value * power) / power + 0.0; // The sum makes -0 into 0
}

double value_position(const Scale* scale, float value)
{
  const double low = scale->minimum;
  const double high = scale->maximum;
  const double within = in_range(scale, value);
  if (high <= low) {
    return 0.0;
  }
  return scale->logarithmic ? log(within / low) / log(high / low)
                            : (within - low) / (high - low);
}

float value_at(const Scale* scale, double position, bool fine)
{
  const double low = scale->minimum;
  const double high = scale->maximum;
  if (position <= 0.0 || position >= 1.0) {
    return position > 0.0 ? scale->maximum : scale->minimum;
  }
  const double exact = scale->logarithmic ? low * pow(high / low, position)
                                          : low + position * (high - low);
  const int decimals = decimals_of(scale, exact) + (fine && !scale->integer);
  return in_range(scale, round_to(exact, decimals));
}

size_t value_nearest_point(const Scale* scale, float value)
{
  size_t nearest = 0U;
  for (size_t i = 1U; i < scale->n_points; ++i) {
    if (fabsf(scale->points[i].value - value) <
        fabsf(scale->points[nearest].value - value)) {
      nearest = i;
    }
  }
  return nearest;
}

float value_step(const Scale* scale, float value, int steps, bool fine)
{
  if (scale->choice) {
    const long index = (long)value_nearest_point(scale, value) + steps;
    return scale->points[CLAMP(index, 0L, (long)scale->n_points - 1L)].value;
  }
  if (scale->integer) {
    const double size = fine ? 1.0 : floor((scale->maximum - scale->minimum) / STEPS);
    return in_range(scale, round((double)value) + steps * fmax(size, 1.0));
  }
  const double position =
      value_position(scale, value) + steps / (fine ? 10.0 * STEPS : STEPS);
  const float next = value_at(scale, position, fine);
  const double least = pow(10.0, -decimals_of(scale, value) - fine);
  return fabs((double)next - value) > least / 2.0
             ? next
             : in_range(scale, value + copysign(least, steps));
}

static Text number_text(const Scale* scale, double value)
{
  const char* unit = scale->unit;
  int decimals = decimals_of(scale, value);
  for (size_t i = 0; i < G_N_ELEMENTS(conversions); ++i) {
    if (!strcmp(conversions[i].unit, scale->unit) && !scale->integer &&
        fabs(value) >= conversions[i].low && fabs(value) < conversions[i].high) {
      unit = conversions[i].other;
      value /= conversions[i].factor;
      decimals = MIN(three_digits(value),
                     decimals + (int)lround(log10(conversions[i].factor)));
    }
  }

  // One more digit shows what was typed or finely dragged
  decimals = fabs(value) < 1000.0 ? CLAMP(decimals, 0, 8) : 0;
  const double finer = round_to(value, decimals + 1);
  const double tenth = pow(10.0, -decimals - 1);
  if (!scale->integer && fabs(value) < 1000.0 && fabs(value - finer) < tenth / 100.0 &&
      fabs(finer - round_to(value, decimals)) > tenth / 2.0) {
    ++decimals;
  }

  const double shown = round_to(value, decimals);
  const bool factor = !strcmp(unit, "×");
  const char* const plus = shown > 0.0 && scale->minimum < 0.0F && !factor ? "+" : "";
  const bool close = !*unit || factor || !strcmp(unit, "°");
  Text result;
  g_snprintf(result.text, sizeof(result.text), "%s%.*f%s%s", shown < 0.0 ? MINUS : plus,
             decimals, fabs(shown), close ? "" : " ", unit);
  return result;
}

Text value_text(const Scale* scale, float value)
{
  Text result = {"–"};
  if (!isfinite(value)) {
    return result;
  }
  if (scale->n_points) {
    const Point* const point = &scale->points[value_nearest_point(scale, value)];
    if (scale->choice || !islessgreater(point->value, value)) {
      g_strlcpy(result.text, point->label, sizeof(result.text));
      return result;
    }
  }
  if (strcmp(scale->unit, NOTE_UNIT) != 0 || value < 0.0F || value > 127.0F) {
    return number_text(scale, value);
  }
  const int key = (int)lroundf(value);
  g_snprintf(result.text, sizeof(result.text), "%s%s%d (%d)", notes[key % 12],
             key < 12 ? MINUS : "", abs(key / 12 - 1), key);
  return result;
}

static bool parse_note(const char* text, double* value)
{
  for (int i = 0; i < 12; ++i) {
    const size_t length = strlen(notes[i]);
    if (length == 1U && g_ascii_toupper(*text) == *notes[i]) {
      const int shift = (text[1] == '#') - (text[1] == 'b');
      const char* const digits = text + 1 + abs(shift);
      char* end = NULL;
      *value = i + shift + 12.0 * ((double)strtol(digits, &end, 10) + 1.0);
      return end != digits && !*end;
    }
  }
  return false;
}

static bool parse_number(const Scale* scale, char* text, double* value)
{
  char* suffix = NULL;
  *value = g_ascii_strtod(g_strdelimit(text, ",", '.'), &suffix);
  if (suffix == text || isnan(*value)) {
    return false;
  }
  g_strchug(suffix);
  if (!*suffix && !strcmp(scale->unit, "s") && *value > scale->maximum &&
      value_position(scale, (float)(*value / 1e3)) > 0.0 && scale->logarithmic) {
    *value /= 1e3; // Too long for seconds, so it was meant as it is shown
  }
  if (!*suffix || !g_ascii_strcasecmp(suffix, scale->unit)) {
    return true;
  }
  for (size_t i = 0; i < G_N_ELEMENTS(conversions); ++i) {
    if (!strcmp(conversions[i].unit, scale->unit) &&
        !g_ascii_strcasecmp(suffix, conversions[i].other)) {
      *value *= conversions[i].factor;
      return true;
    }
  }
  *value *= 1e3;
  return !g_ascii_strcasecmp(suffix, "k");
}

bool value_parse(const Scale* scale, const char* typed, float* value)
{
  Text copy;
  g_strlcpy(copy.text, typed, sizeof(copy.text));
  char* const text = g_strstrip(copy.text);
  for (size_t i = 0; i < scale->n_points; ++i) {
    if (!g_ascii_strcasecmp(text, scale->points[i].label)) {
      *value = scale->points[i].value;
      return true;
    }
  }

  double number = 0.0;
  if (!(!strcmp(scale->unit, NOTE_UNIT) && parse_note(text, &number)) &&
      !parse_number(scale, text, &number)) {
    return false;
  }
  *value = in_range(scale, scale->integer ? round(number) : number);
  return true;
}
