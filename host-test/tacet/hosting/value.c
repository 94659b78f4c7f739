#include "value.h"

#include <ctype.h>
#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define MINUS_SIGN "−"   // As in text that was copied from a manual
#define SHOWN_ERROR 5e-6 // Of a limit that is printed with six digits

bool parse_number(const char* text, double* number)
{
  char* end = NULL;
  *number = strtod(text, &end);
  return end != text && !*end && fabs(*number) <= (double)FLT_MAX;
}

static bool skip(const char** text, const char* start)
{
  const bool found = !strncmp(*text, start, strlen(start));
  *text += found ? strlen(start) : 0;
  return found;
}

static bool parse_switch(const char* text, double* value)
{
  static const char* const words[] = {"off", "on", "false", "true", "no", "yes"};
  for (size_t i = 0; i < sizeof(words) / sizeof(words[0]); ++i) {
    if (!strcasecmp(text, words[i])) {
      *value = (double)(i % 2);
      return true;
    }
  }
  return false;
}

static bool parse_key(const char* text, double* key)
{
  static const int steps[] = {9, 11, 0, 2, 4, 5, 7}; // From A
  const int letter = tolower((unsigned char)*text) - 'a';
  if (letter < 0 || letter > 'g' - 'a') {
    return false;
  }
  ++text;
  const int accidental = skip(&text, "#") || skip(&text, "♯")   ? 1
                         : skip(&text, "b") || skip(&text, "♭") ? -1
                                                                : 0;
  const int sign = skip(&text, "-") ? -1 : 1;
  *key = 12 * (sign * (*text - '0') + 1) + steps[letter] + accidental;
  return isdigit((unsigned char)*text) && !text[1];
}

/// Returns what follows the number and any spaces, or null if there is no number.
static const char* split_number(const char* text, double* number)
{
  const double sign = skip(&text, MINUS_SIGN) ? -1.0 : 1.0;
  char* end = NULL;
  *number = sign * strtod(text, &end);
  const bool valid = end != text && fabs(*number) <= (double)FLT_MAX;
  return valid ? end + strspn(end, " ") : NULL;
}

/// Where a plugin names no unit, the range may leave no doubt about what was meant.
static Unit implied_unit(const Range* range, bool is_key)
{
  if (!range->unit.symbol[0] && is_key && range->maximum >= 12 &&
      range->maximum <= 128) {
    return unit_named("midiNote", "");
  }
  if (!range->unit.symbol[0] && !is_key && range->minimum >= -1 &&
      range->maximum <= 1) {
    return unit_named("coef", "");
  }
  return range->unit;
}

static bool refuse_unit(const char* text, const Range* range, Error* error)
{
  return range->unit.symbol[0]
             ? fail(error, "'%s' is not a value in %s", text, range->unit.symbol)
             : fail(error, "it has no unit, so give a bare number in place of '%s'",
                    text);
}

static bool parse_quantity(const char* text, const Range* range, double* value,
                           Error* error)
{
  if (parse_key(text, value)) {
    const Unit unit = implied_unit(range, true);
    return unit_convert_key(&unit, value) || refuse_unit(text, range, error);
  }
  const char* const suffix = split_number(text, value);
  if (!suffix || isdigit((unsigned char)*suffix) ||
      (*suffix && strchr(",.", *suffix))) {
    return fail(error, "'%s' is not a number", text);
  }
  const Unit unit = strcmp(suffix, "%") ? range->unit : implied_unit(range, false);
  return unit_convert(&unit, suffix, value) || refuse_unit(text, range, error);
}

bool parse_value(const char* text, const Range* range, double* value, Error* error)
{
  if (!parse_switch(text, value) && !parse_quantity(text, range, value, error)) {
    return false;
  }
  const double least = (double)range->minimum;
  const double most = (double)range->maximum;
  if (!isfinite((float)*value) || *value < least - SHOWN_ERROR * fabs(least) ||
      *value > most + SHOWN_ERROR * fabs(most)) {
    return fail(error, "%s is outside the range %g to %g%s%s", text, least, most,
                range->unit.symbol[0] ? " " : "", range->unit.symbol);
  }
  *value = fmin(fmax(*value, least), most);
  return true;
}

static const char* parse_field(const char* text, double* number)
{
  char* end = NULL;
  *number = strtod(text, &end);
  return end != text && *number >= 0.0 && isfinite(*number) ? end : NULL;
}

// What follows may itself start with a number, as in "5:2.volume=0".
const char* parse_time(const char* text, double* seconds)
{
  const char* end = parse_field(text, seconds);
  if (end && isalpha((unsigned char)*end)) {
    Unit suffix;
    const size_t length = strcspn(end, ":");
    snprintf(suffix.symbol, sizeof(suffix.symbol), "%.*s", (int)length, end);
    return unit_convert(&(Unit){"s"}, suffix.symbol, seconds) ? end + length : NULL;
  }
  for (int fields = 1; end && *end == ':' && fields < 3; ++fields) {
    double sixtieths = 0.0;
    const char* const next = parse_field(end + 1, &sixtieths);
    if (!next || (*next && *next != ':')) {
      break;
    }
    if (sixtieths >= 60.0 || *seconds > floor(*seconds)) {
      return NULL;
    }
    *seconds = 60.0 * *seconds + sixtieths;
    end = next;
  }
  return end;
}
