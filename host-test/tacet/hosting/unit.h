// The units of controls and parameters, and the suffixes that people type for them.

#ifndef HOST_UNIT_H
#define HOST_UNIT_H

#include <stdbool.h>

/// A unit's symbol, such as "Hz", which is empty for none.
typedef struct {
  char symbol[24];
} Unit;

/// The unit of LV2's units extension whose URI ends with `name`, or else `symbol`.
Unit unit_named(const char* name, const char* symbol);

/// Brings `*number`, which was typed with `suffix`, into `unit`.  Returns false if the
/// two measure different things.
bool unit_convert(const Unit* unit, const char* suffix, double* number);

/// The same for a MIDI key, which may be a frequency too.
bool unit_convert_key(const Unit* unit, double* key);

#endif
