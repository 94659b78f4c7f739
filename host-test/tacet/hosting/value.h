// Values as people type them.

#ifndef HOST_VALUE_H
#define HOST_VALUE_H

#include "error.h"
#include "unit.h"

/// What a control or a parameter takes.
typedef struct {
  float minimum;
  float maximum;
  Unit unit;
} Range;

/// Reads a finite number that fills all of `text`.
bool parse_number(const char* text, double* number);

/// Reads a value that is within the range: "on" or "off" and their like, a number with
/// or without a unit ("800", "0.8 kHz", "2k"), or a note's name ("C4" is key 60).
bool parse_value(const char* text, const Range* range, double* value, Error* error);

/// Reads "90", "500ms", "1:30" or "0:01:30.5", and returns what follows, or null.
const char* parse_time(const char* text, double* seconds);

#endif
