// A control's values: where they lie on its knob, and how they are written and typed.

#ifndef TACET_WINDOW_VALUE_H
#define TACET_WINDOW_VALUE_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
  const char* label;
  float value;
} Point;

typedef struct {
  float minimum;
  float initial;
  float maximum;
  bool logarithmic;
  bool integer;
  bool choice;      ///< Only its points are values.
  const char* unit; ///< Its symbol, such as "Hz", or NOTE_UNIT, or empty.
  Point* points;    ///< In rising order.
  size_t n_points;
} Scale;

/// The unit of MIDI note numbers, which are shown by name.
#define NOTE_UNIT "note"

typedef struct {
  char text[128];
} Text;

/// Returns how far along the scale `value` lies, from 0 to 1.
double value_position(const Scale* scale, float value);

/// Returns the round value nearest to `position`. A `fine` one has one more digit.
float value_at(const Scale* scale, double position, bool fine);

/// Returns the value `steps` up or down, which differs from `value` unless at an end.
float value_step(const Scale* scale, float value, int steps, bool fine);

/// Returns the index of the point nearest to `value`. There must be one.
size_t value_nearest_point(const Scale* scale, float value);

/// Returns the value with its unit, such as "1.50 kHz".
Text value_text(const Scale* scale, float value);

/// Reads what was typed, and brings it into range. Returns false if it is no value.
bool value_parse(const Scale* scale, const char* typed, float* value);

#endif
