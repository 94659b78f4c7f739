// Values as people type them.

#ifndef HOST_VALUE_H
#define HOST_VALUE_H

#include "error.h"

/// Reads a finite number that fills all of `text`.
bool parse_number(const char* text, double* number);

/// Reads a number, or "on" or "off" and their like, that is within the range.
bool parse_value(const char* text, float minimum, float maximum, double* value,
                 Error* error);

#endif
