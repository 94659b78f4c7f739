#include "unit.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

typedef enum {
  FREQUENCY,
  TIME,
  INTERVAL,
  RATIO,
  LEVEL,
  KEY,
  OTHER,
} Dimension;

typedef struct {
  const char* symbol;
  const char* name; ///< In LV2's units extension, or else empty
  Dimension dimension;
  double size; ///< In the first unit of its dimension
} Known;

static const Known known[] = {
    {"Hz", "hz", FREQUENCY, 1.0},
    {"kHz", "khz", FREQUENCY, 1e3},
    {"s", "s", TIME, 1.0},
    {"sec", "", TIME, 1.0},
    {"ms", "ms", TIME, 1e-3},
    {"µs", "", TIME, 1e-6},
    {"us", "", TIME, 1e-6},
    {"min", "min", TIME, 60.0},
    {"ct", "cent", INTERVAL, 1.0},
    {"cents", "", INTERVAL, 1.0},
    {"semi", "semitone12TET", INTERVAL, 100.0},
    {"st", "", INTERVAL, 100.0},
    {"semitones", "", INTERVAL, 100.0},
    {"oct", "oct", INTERVAL, 1200.0},
    {"x", "coef", RATIO, 1.0},
    {"G", "", RATIO, 1.0}, // LSP's linear gain
    {"%", "pc", RATIO, 0.01},
    {"dB", "db", LEVEL, 1.0},
    {"note", "midiNote", KEY, 1.0},
    {"BPM", "bpm", OTHER, 1.0},
};

#define KNOWN_COUNT (sizeof(known) / sizeof(known[0]))

Unit unit_named(const char* name, const char* symbol)
{
  for (size_t i = 0; i < KNOWN_COUNT && *name; ++i) {
    symbol = strcmp(known[i].name, name) ? symbol : known[i].symbol;
  }
  Unit unit;
  snprintf(unit.symbol, sizeof(unit.symbol), "%s", symbol);
  return unit;
}

static Known find(const char* symbol)
{
  for (size_t i = 0; i < KNOWN_COUNT; ++i) {
    if (!strcasecmp(known[i].symbol, symbol)) {
      return known[i];
    }
  }
  return (Known){symbol, "", OTHER, 1.0};
}

bool unit_convert(const Unit* unit, const char* suffix, double* number)
{
  const Known to = find(unit->symbol);
  const Known from = find(suffix);
  if (!*suffix || !strcasecmp(suffix, unit->symbol)) {
    return true;
  }
  if (!strcasecmp(suffix, "k")) {
    *number *= to.dimension == FREQUENCY ? 1e3 / to.size : 1e3;
  } else if (from.dimension == LEVEL && to.dimension == RATIO) {
    *number = pow(10.0, *number / 20.0) / to.size;
  } else if (from.dimension == RATIO && to.dimension == LEVEL) {
    *number = 20.0 * log10(fmax(*number * from.size, 0.0));
  } else if (from.dimension == to.dimension && to.dimension != OTHER) {
    *number = *number * from.size / to.size;
  } else {
    return false;
  }
  return true;
}

bool unit_convert_key(const Unit* unit, double* key)
{
  const Known to = find(unit->symbol);
  if (to.dimension == FREQUENCY) {
    *key = 440.0 * exp2((*key - 69.0) / 12.0) / to.size;
  }
  return to.dimension == FREQUENCY || to.dimension == KEY;
}
