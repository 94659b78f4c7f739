// Control ports while the plugin runs.

#ifndef TACET_KIT_CONTROLS_H
#define TACET_KIT_CONTROLS_H

#include "layout.h"

typedef struct {
  const float* source; ///< The host's buffer, or else the initial value.
  uint32_t seen;       ///< The bits last read from there.
  float target;
  uint64_t arrival; ///< The tick on which a glide ends.
  float* meter;     ///< The host's buffer, for an output.
  void* field;
  const TacetControl* spec;
} Control;

typedef struct {
  Control* all;
  uint32_t count;
  bool gliding;
  bool has_meters;
  KitControls own;
  float* statistics[STATISTIC_COUNT];
  const TacetStats* stats;
  float percent_per_byte[2];
  float unconnected;
} Controls;

/// Gives every field its initial value.
void tacet_controls_init(TacetKit* kit);

void tacet_controls_connect(TacetKit* kit, Port port, float* buffer);

/// Ends all glides.
void tacet_controls_reset(TacetKit* kit);

/// Reads the inputs, and returns whether any has changed.
bool tacet_controls_read(TacetKit* kit);

/// Moves the smooth controls on to the present frame.
void tacet_controls_glide(TacetKit* kit);

/// Writes the meters and statistics.
void tacet_controls_write(TacetKit* kit);

#endif
