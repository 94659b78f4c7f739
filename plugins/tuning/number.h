// Numbers as Scala files spell them, whatever the host's locale.
//
// Each function reads the value at the start of a line and ignores any remark after it.
// It returns null, or a static text that says what is wrong with the value.

#ifndef TACET_TUNING_NUMBER_H
#define TACET_TUNING_NUMBER_H

#include <stdbool.h>
#include <stdint.h>

/// Reads a whole number.
const char* read_integer(const char* line, int32_t* value);

/// Reads a frequency, with or without a decimal point.
const char* read_frequency(const char* line, double* hertz);

/// Reads cents if there is a decimal point, and otherwise a ratio.
const char* read_pitch(const char* line, double* cents);

/// Returns whether the line holds digits and nothing else, apart from a comment.
bool is_bare_count(const char* line);

#endif
