// The MIDI in atom ports.  All here but events_allocate() is realtime safe.

#ifndef HOST_EVENTS_H
#define HOST_EVENTS_H

#include "hosting/port.h"

#include <lv2/atom/atom.h>

#include <stddef.h>

#define MAX_MERGED 8U

/// Makes an empty sequence that belongs to no plugin.  Free it with port_destroy().
bool events_allocate(Port* port, uint32_t size, const Urids* urids, Error* error);

/// The MIDI event after `event`, or the first if that is null; null at the end.
const LV2_Atom_Event* events_next(const Port* port, const LV2_Atom_Event* event,
                                  const Urids* urids);

static inline const uint8_t* event_bytes(const LV2_Atom_Event* event)
{
  return (const uint8_t*)(event + 1);
}

/// Appends a message, with a note-on of velocity 0 as the note-off that LV2 requires.
/// Returns false if the port is full.
bool events_append(Port* to, int64_t frame, const uint8_t* bytes, uint32_t size,
                   const Urids* urids);

/// Appends the MIDI of up to MAX_MERGED ports in time order; some may be null.
/// Returns how many events did not fit.
uint32_t events_merge(Port* to, const Port* const* from, size_t count,
                      const Urids* urids);

bool is_note_on(const uint8_t* bytes, size_t size);

#endif
