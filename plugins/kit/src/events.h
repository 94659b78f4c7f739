// The atom ports: `events`, which comes in, and `notify`, which goes out.

#ifndef TACET_KIT_EVENTS_H
#define TACET_KIT_EVENTS_H

#include "transport.h"

#include <tacet/lv2/kit.h>

#include <lv2/atom/atom.h>
#include <lv2/atom/forge.h>
#include <lv2/urid/urid.h>

#include <stdbool.h>
#include <stdint.h>

#define NO_EVENT UINT32_MAX

typedef struct {
  LV2_URID midi_event;
  LV2_URID patch_get;
  LV2_URID patch_set;
  LV2_URID patch_property;
  LV2_URID patch_value;
  LV2_URID state_changed;
} Urids;

typedef struct {
  const LV2_Atom_Sequence* in;
  uint32_t position; ///< In the body of `in`: where the search for events starts.
  uint32_t next;     ///< The frame of the next event, or NO_EVENT.
  bool in_order;
  LV2_URID position_type;
  LV2_URID position_keys[POSITION_KEY_COUNT];

  LV2_Atom_Sequence* out;
  bool writable;
  uint32_t written_frame;
  LV2_Atom_Forge forge;
  LV2_Atom_Forge_Frame sequence;
} Events;

void tacet_events_init(TacetKit* kit, LV2_URID_Map* map);

/// Opens the ports that are connected, for a call of run().
void tacet_events_begin(TacetKit* kit);

/// Handles the events of the frame `next`, and moves that on.
void tacet_events_dispatch(TacetKit* kit);

/// Starts an outgoing event in the present frame, unless an atom with a body of `size`
/// bytes would not fit.
bool tacet_events_append(TacetKit* kit, size_t size);

#endif
