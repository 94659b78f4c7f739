#include "events.h"

#include <lv2/atom/util.h>
#include <lv2/midi/midi.h>

#include <stdlib.h>
#include <string.h>

#define NOTE_SIZE 3U
#define USUAL_VELOCITY 64U

bool events_allocate(Port* port, uint32_t size, const Urids* urids, Error* error)
{
  *port = (Port){.type = PORT_ATOM, .is_input = true, .size = size};
  if (!(port->buffer = malloc(size))) {
    return fail_memory(error);
  }
  explicit_bzero(port->buffer, size); // Touches the pages for the audio thread
  port_reset_events(port, urids);
  return true;
}

// A plugin may leave its output untouched or malformed, so sizes are checked.
const LV2_Atom_Event* events_next(const Port* port, const LV2_Atom_Event* event,
                                  const Urids* urids)
{
  const LV2_Atom_Sequence* const sequence = port ? port->buffer : NULL;
  if (!sequence || sequence->atom.type != urids->atom_Sequence ||
      sequence->atom.size > port->size - sizeof(LV2_Atom)) {
    return NULL;
  }
  const char* const end = (const char*)&sequence->body + sequence->atom.size;
  event =
      event ? lv2_atom_sequence_next(event) : lv2_atom_sequence_begin(&sequence->body);
  for (; (const char*)(event + 1) <= end; event = lv2_atom_sequence_next(event)) {
    if (event->body.size > (size_t)(end - (const char*)(event + 1))) {
      break;
    }
    if (event->body.type == urids->midi_MidiEvent && event->body.size) {
      return event;
    }
  }
  return NULL;
}

static bool has_note_on_status(const uint8_t* bytes, size_t size)
{
  return size == NOTE_SIZE && (bytes[0] & 0xF0U) == LV2_MIDI_MSG_NOTE_ON;
}

bool is_note_on(const uint8_t* bytes, size_t size)
{
  return has_note_on_status(bytes, size) && bytes[2];
}

bool events_append(Port* to, int64_t frame, const uint8_t* bytes, uint32_t size,
                   const Urids* urids)
{
  if (has_note_on_status(bytes, size) && !bytes[2]) {
    const uint8_t off[] = {LV2_MIDI_MSG_NOTE_OFF | (bytes[0] & 0x0FU), bytes[1],
                           USUAL_VELOCITY};
    return port_append_event(to, frame, urids->midi_MidiEvent, size, off);
  }
  return port_append_event(to, frame, urids->midi_MidiEvent, size, bytes);
}

uint32_t events_merge(Port* to, const Port* const* from, size_t count,
                      const Urids* urids)
{
  const LV2_Atom_Event* heads[MAX_MERGED];
  for (size_t i = 0; i < count; ++i) {
    heads[i] = events_next(from[i], NULL, urids);
  }
  for (uint32_t dropped = 0;;) {
    size_t first = count;
    for (size_t i = 0; i < count; ++i) {
      if (heads[i] &&
          (first == count || heads[i]->time.frames < heads[first]->time.frames)) {
        first = i;
      }
    }
    if (first == count) {
      return dropped;
    }
    const LV2_Atom_Event* const event = heads[first];
    dropped += !events_append(to, event->time.frames, event_bytes(event),
                              event->body.size, urids);
    heads[first] = events_next(from[first], event, urids);
  }
}
