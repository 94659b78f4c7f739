#include "value.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <strings.h>

bool parse_number(const char* text, double* number)
{
  char* end = NULL;
  *number = strtod(text, &end);
  return end != text && !*end && fabs(*number) <= (double)FLT_MAX;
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

bool parse_value(const char* text, float minimum, float maximum, double* value,
                 Error* error)
{
  if (!parse_number(text, value) && !parse_switch(text, value)) {
    return fail(error, "'%s' is not a number", text);
  }
  // Compared as floats, so that a limit typed as it is shown is within the range.
  if ((float)*value < minimum || (float)*value > maximum) {
    return fail(error, "%s is outside the range %g to %g", text, (double)minimum,
                (double)maximum);
  }
  return true;
}
