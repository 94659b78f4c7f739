// Controls (controls.c) and signals (signals.c) while the plugin runs.

#ifndef TACET_KIT_CONTROLS_H
#define TACET_KIT_CONTROLS_H

#include "layout.h"

#include <lv2/urid/urid.h>

#include <stdatomic.h>

/// An entry of the layout.
typedef struct Control {
  const float* source; ///< The host's buffer for an input port, or the initial value.
  uint32_t seen;       ///< The bits last read from there.
  float target;
  uint64_t arrival;    ///< The tick on which a glide ends.
  uint64_t changed_in; ///< The round in which it last changed.
  float* buffer;       ///< The host's, for a meter or a signal.
  void* field;
  const TacetControl* spec;
  struct Control* next; ///< In the list of signals or of parameters.

  // For a parameter
  _Atomic(float) latest; ///< What is saved, and what the target is to become.
  LV2_URID urid;
  bool to_report;
} Control;

typedef struct {
  Control* all;
  Control* signals;
  Control* parameters;
  uint64_t round;       ///< Counts the calls of the plugin's `changed`.
  uint64_t first_round; ///< That of the first since activation.
  uint32_t count;
  bool gliding;
  bool has_meters;
  KitControls own;
  float* statistics[STATISTIC_COUNT];
  const TacetStats* stats;
  float unconnected;
} Controls;

/// Gives every field its initial value.
void tacet_controls_init(TacetKit* kit, const LV2_URID_Map* map);

void tacet_controls_connect(TacetKit* kit, Port port, float* buffer);

/// Ends all glides.
void tacet_controls_reset(TacetKit* kit);

/// Reads the inputs, and returns whether any has changed.
bool tacet_controls_read(TacetKit* kit);

/// Gives an input a valid value from the present frame on. Returns whether it is new.
bool tacet_controls_aim(TacetKit* kit, Control* control, float target);

/// Tells the plugin of the changes since the last call.
void tacet_controls_announce(TacetKit* kit);

/// Moves the smooth controls on to the present frame.
void tacet_controls_glide(TacetKit* kit);

/// Writes the meters and statistics.
void tacet_controls_write(TacetKit* kit);

/// Fills the signals for the next block, before any output is written.
void tacet_signals_open(TacetKit* kit, uint32_t frames);

/// Gives the host the block's CV outputs, after all input has been read.
void tacet_signals_close(const TacetKit* kit, uint32_t frames);

#endif
