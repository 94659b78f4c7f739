#include "number.h"

#include <math.h>
#include <stddef.h>
#include <string.h>

/// Far beyond hearing, and small enough that sums of pitches stay exact to a cent.
#define MAX_CENTS 1e6

typedef struct {
  double value;
  bool has_point;
  const char* rest; ///< What follows, or null if there is no number.
} Number;

static bool is_digit(char c)
{
  return c >= '0' && c <= '9';
}

static size_t count_digits(const char* text)
{
  return strspn(text, "0123456789");
}

static const char* skip_spaces(const char* text)
{
  return text + strspn(text, " ");
}

/// Ratios in real scales have up to 25 digits, so they are gathered in a double.
static double scan_digits(const char** text)
{
  double value = 0.0;
  for (; is_digit(**text); ++*text) {
    value = value * 10.0 + (**text - '0');
  }
  return value;
}

static double scan_fraction(const char** text)
{
  const size_t length = count_digits(*text);
  double value = 0.0;
  for (size_t i = length; i > 0U; --i) {
    value = (value + ((*text)[i - 1U] - '0')) / 10.0;
  }
  *text += length;
  return value;
}

/// An exponent needs its sign, since "E4" after a pitch may be the name of a note.
static double scan_exponent(const char** text)
{
  const char* const at = *text;
  if ((at[0] != 'e' && at[0] != 'E') || (at[1] != '+' && at[1] != '-') ||
      !is_digit(at[2])) {
    return 1.0;
  }

  *text += 2;
  return pow(at[1] == '-' ? 0.1 : 10.0, scan_digits(text));
}

static Number scan_number(const char* text)
{
  text = skip_spaces(text);
  const double sign = *text == '-' ? -1.0 : 1.0;
  text += *text == '-' || *text == '+';
  if (!is_digit(text[text[0] == '.'])) {
    return (Number){0.0, false, NULL};
  }

  double value = scan_digits(&text);
  const bool has_point = *text == '.';
  if (has_point) {
    ++text;
    value += scan_fraction(&text);
    value *= scan_exponent(&text);
  }
  return (Number){sign * value, has_point, text};
}

/// Refuses a remark that is more likely the rest of a number in some other notation,
/// since ignoring it would give a wrong pitch without a word.
static const char* check_remark(Number number)
{
  const char* const rest = number.rest;
  if (rest[0] == ',' && is_digit(rest[1])) {
    return "has a comma: write decimals with a point, and no thousands separator";
  }

  if (!number.has_point && rest[0] == ' ' && count_digits(rest + 1) == 3U &&
      rest[4] == '.') {
    return "has a space among its digits";
  }

  if (rest[0] && strchr("./\\:'_^*eE", rest[0]) &&
      is_digit(rest[rest[1] == '+' || rest[1] == '-' ? 2 : 1])) {
    return "is in a notation that Scala files do not have";
  }
  return NULL;
}

const char* read_integer(const char* line, int32_t* value)
{
  const Number number = scan_number(line);
  if (!number.rest || number.has_point || check_remark(number)) {
    return "is not a whole number";
  }

  if (fabs(number.value) > INT32_MAX) {
    return "is too large";
  }

  *value = (int32_t)number.value;
  return NULL;
}

const char* read_frequency(const char* line, double* hertz)
{
  const Number number = scan_number(line);
  if (!number.rest || !(number.value > 0.0) || !isfinite(number.value)) {
    return "is not a number above 0";
  }

  *hertz = number.value;
  return check_remark(number);
}

static const char* read_ratio(Number numerator, double* cents)
{
  const char* const slash = skip_spaces(numerator.rest);
  const Number denominator =
      *slash == '/' ? scan_number(slash + 1) : (Number){1.0, false, numerator.rest};
  if (!denominator.rest || denominator.has_point) {
    return "needs a whole number after its slash";
  }

  if (!(numerator.value > 0.0 && denominator.value > 0.0)) {
    return "is a ratio that is not above 0 (cents need a decimal point)";
  }

  *cents = 1200.0 * log2(numerator.value / denominator.value);
  if (*slash != '/') {
    return check_remark(numerator);
  }
  return *denominator.rest == '/' ? "has more than one slash" : NULL;
}

const char* read_pitch(const char* line, double* cents)
{
  const Number number = scan_number(line);
  if (!number.rest) {
    return "is neither cents, such as 701.955, nor a ratio, such as 3/2";
  }

  *cents = number.value;
  const char* const fault =
      number.has_point ? check_remark(number) : read_ratio(number, cents);
  if (fault) {
    return fault;
  }
  return fabs(*cents) <= MAX_CENTS ? NULL : "is beyond a million cents";
}

bool is_bare_count(const char* line)
{
  const char* const digits = skip_spaces(line);
  const char* const rest = skip_spaces(digits + count_digits(digits));
  return is_digit(*digits) && (!*rest || *rest == '\n' || *rest == '!');
}
