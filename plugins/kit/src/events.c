#include "instance.h"
#include "sysex.h"

#include <lv2/atom/util.h>
#include <lv2/time/time.h>

#include <math.h>
#include <string.h>

#define END_OF_SYSEX 0xF7U

void tacet_events_init(TacetKit* kit, LV2_URID_Map* map)
{
  static const char* const keys[POSITION_KEY_COUNT] = {
      [POSITION_FRAME] = LV2_TIME__frame,
      [POSITION_SPEED] = LV2_TIME__speed,
      [POSITION_BAR] = LV2_TIME__bar,
      [POSITION_BAR_BEAT] = LV2_TIME__barBeat,
      [POSITION_BEAT] = LV2_TIME__beat,
      [POSITION_BEATS_PER_BAR] = LV2_TIME__beatsPerBar,
      [POSITION_BEAT_UNIT] = LV2_TIME__beatUnit,
      [POSITION_TEMPO] = LV2_TIME__beatsPerMinute,
      [POSITION_ARDOUR] = "http://ardour.org/lv2/time#scale",
  };
  Events* const events = &kit->events;
  lv2_atom_forge_init(&events->forge, map);
  events->position_type = map->map(map->handle, LV2_TIME__Position);
  for (unsigned i = 0; i < POSITION_KEY_COUNT; ++i) {
    events->position_keys[i] = map->map(map->handle, keys[i]);
  }
}

/// Returns the event at `*position` and moves past it, or null if no whole one is left.
static const LV2_Atom_Event* read_event(const LV2_Atom_Sequence* in, uint32_t* position)
{
  const uint32_t size = in->atom.size;
  if (*position > size || size - *position < sizeof(LV2_Atom_Event)) {
    return NULL;
  }
  const LV2_Atom_Event* const event =
      (const LV2_Atom_Event*)(const void*)((const char*)in + sizeof(LV2_Atom) +
                                           *position);
  if (event->body.size > size - *position - sizeof(LV2_Atom_Event)) {
    return NULL;
  }
  *position += (uint32_t)sizeof(LV2_Atom_Event) + lv2_atom_pad_size(event->body.size);
  return event;
}

/// An event outside the block counts as at its nearer end.
static uint32_t frame_of(const TacetKit* kit, const LV2_Atom_Event* event)
{
  return event->time.frames < 0
             ? 0U
             : (uint32_t)earlier((uint64_t)event->time.frames, kit->call_frames);
}

static void open_input(TacetKit* kit, Events* events)
{
  events->position = sizeof(LV2_Atom_Sequence_Body);
  events->in_order = true;

  uint32_t position = events->position;
  uint32_t previous = 0U;
  for (const LV2_Atom_Event* event = NULL;
       (event = read_event(events->in, &position));) {
    const uint32_t frame = frame_of(kit, event);
    events->in_order = events->in_order && frame >= previous;
    events->next = frame < events->next ? frame : events->next;
    previous = frame;
  }
}

/// The host gives the capacity as the size. The type it leaves there varies by host.
static void open_output(Events* events)
{
  const uint32_t capacity = events->out->atom.size;
  lv2_atom_forge_set_buffer(&events->forge, (uint8_t*)events->out, capacity);
  events->written_frame = 0U;
  events->writable = capacity >= sizeof(LV2_Atom_Sequence) && events->forge.Sequence &&
                     lv2_atom_forge_sequence_head(&events->forge, &events->sequence, 0);
  if (!events->writable) {
    events->out->atom.size = 0U;
  }
}

void tacet_events_begin(TacetKit* kit)
{
  Events* const events = &kit->events;
  if (events->in && events->forge.Sequence &&
      events->in->atom.type == events->forge.Sequence) {
    open_input(kit, events);
  }
  if (events->out) {
    open_output(events);
  }
}

bool tacet_events_append(TacetKit* kit, size_t size)
{
  Events* const events = &kit->events;
  const size_t padded = (size + 7U) & ~(size_t)7U;
  if (!events->writable ||
      sizeof(LV2_Atom_Event) + padded > events->forge.size - events->forge.offset) {
    return false;
  }

  const uint64_t last = kit->call_frames ? kit->call_frames - 1U : 0U;
  const uint32_t frame = (uint32_t)earlier(tacet_now(kit) - kit->call_start, last);
  events->written_frame = frame > events->written_frame ? frame : events->written_frame;
  lv2_atom_forge_frame_time(&events->forge, events->written_frame);
  return true;
}

static bool send_bytes(TacetKit* kit, const uint8_t* bytes, uint32_t size)
{
  if (!tacet_events_append(kit, size)) {
    return false;
  }
  lv2_atom_forge_atom(&kit->events.forge, size, kit->urids.midi_event);
  lv2_atom_forge_write(&kit->events.forge, bytes, size);
  return true;
}

/// Returns the length of a message, or 0 for SysEx and for what is no status byte.
static uint32_t message_length(uint8_t status)
{
  switch (lv2_midi_message_type(&status)) {
  case LV2_MIDI_MSG_INVALID:
  case LV2_MIDI_MSG_SYSTEM_EXCLUSIVE:
    return 0U;
  case LV2_MIDI_MSG_PGM_CHANGE:
  case LV2_MIDI_MSG_CHANNEL_PRESSURE:
  case LV2_MIDI_MSG_MTC_QUARTER:
  case LV2_MIDI_MSG_SONG_SELECT:
    return 2U;
  default:
    return status <= LV2_MIDI_MSG_SONG_POS ? 3U : 1U;
  }
}

bool tacet_send_midi(TacetKit* kit, TacetMidi message)
{
  const bool voice = lv2_midi_is_voice_message(&message.command);
  const uint8_t bytes[] = {
      (uint8_t)(message.command | (voice ? message.channel & 0x0FU : 0U)),
      message.number & 0x7FU,
      message.value & 0x7FU,
  };
  const uint32_t length = message_length(bytes[0]);
  return kit->layout.midi_out && length && send_bytes(kit, bytes, length);
}

/// Returns the length of the whole message that `bytes` begin with, or else 0.
static uint32_t whole_length(const uint8_t* bytes, uint32_t size)
{
  uint32_t end = 1U;
  while (end < size && bytes[end] <= DATA_FULL) {
    ++end;
  }
  if (size && bytes[0] == LV2_MIDI_MSG_SYSTEM_EXCLUSIVE) {
    return end < size && bytes[end] == END_OF_SYSEX ? end + 1U : 0U;
  }
  const uint32_t length = size ? message_length(bytes[0]) : 0U;
  return length <= end ? length : 0U;
}

bool tacet_send_midi_bytes(TacetKit* kit, const uint8_t* bytes, uint32_t size)
{
  return kit->layout.midi_out && size && whole_length(bytes, size) == size &&
         send_bytes(kit, bytes, size);
}

static void receive_midi(TacetKit* kit, const uint8_t* bytes, uint32_t size)
{
  const TacetPlugin* const plugin = kit->plugin;
  if ((plugin->flags & TACET_MIDI_THRU) && size && size >= message_length(bytes[0])) {
    send_bytes(kit, bytes, size);
  }

  const uint32_t length = whole_length(bytes, size);
  if (!length) {
    return;
  }
  if (plugin->midi) {
    plugin->midi(kit, kit->self, bytes, length);
    tacet_tasks_run(kit);
  }
  if (bytes[0] == LV2_MIDI_MSG_SYSTEM_EXCLUSIVE) {
    tacet_sysex_receive(kit, bytes, length);
    return;
  }

  const bool voice = lv2_midi_is_voice_message(bytes);
  const TacetMidi message = {
      .command = voice ? bytes[0] & 0xF0U : bytes[0],
      .channel = voice ? bytes[0] & 0x0FU : 0U,
      .number = length > 1U ? bytes[1] : 0U,
      .value = length > 2U ? bytes[2] : 0U,
  };
  tacet_channels_receive(kit, message);
}

/// Unlike LV2's own queries, this trusts no size within the object.
static const LV2_Atom* find_value(const LV2_Atom_Object* object, LV2_URID key)
{
  const size_t size = object->atom.size;
  for (size_t at = sizeof(object->body); at + sizeof(LV2_Atom_Property_Body) <= size;) {
    const LV2_Atom_Property_Body* const property =
        (const LV2_Atom_Property_Body*)(const void*)((const char*)object +
                                                     sizeof(LV2_Atom) + at);
    at += sizeof(*property);
    if (property->value.size > size - at) {
      break;
    }
    if (property->key == key) {
      return &property->value;
    }
    at += lv2_atom_pad_size(property->value.size);
  }
  return NULL;
}

/// Hosts differ in the types of their numbers. Returns NaN for what is none.
static double number_in(const LV2_Atom_Forge* forge, const LV2_Atom* atom)
{
  if (atom && atom->size == sizeof(int32_t)) {
    return atom->type == forge->Int     ? (double)((const LV2_Atom_Int*)atom)->body
           : atom->type == forge->Float ? (double)((const LV2_Atom_Float*)atom)->body
                                        : (double)NAN;
  }
  if (atom && atom->size == sizeof(int64_t)) {
    const void* const wide = atom;
    return atom->type == forge->Long     ? (double)((const LV2_Atom_Long*)wide)->body
           : atom->type == forge->Double ? ((const LV2_Atom_Double*)wide)->body
                                         : (double)NAN;
  }
  return (double)NAN;
}

static void receive_position(TacetKit* kit, const LV2_Atom_Object* object)
{
  const Events* const events = &kit->events;
  double values[POSITION_KEY_COUNT];
  for (unsigned i = 0; i < POSITION_KEY_COUNT; ++i) {
    values[i] = number_in(&events->forge, find_value(object, events->position_keys[i]));
  }
  tacet_transport_receive(kit, values);
}

static void receive_object(TacetKit* kit, const LV2_Atom_Object* object)
{
  const LV2_Atom_Forge* const forge = &kit->events.forge;
  const LV2_Atom* const key = find_value(object, kit->urids.patch_property);
  const LV2_Atom* const value = find_value(object, kit->urids.patch_value);
  if (key && (key->type != forge->URID || key->size < sizeof(LV2_URID))) {
    return;
  }

  const LV2_URID property = key ? ((const LV2_Atom_URID*)key)->body : 0U;
  if (object->body.otype == kit->urids.patch_get) {
    tacet_properties_get(kit, property);
  } else if (object->body.otype == kit->urids.patch_set && value) {
    tacet_properties_set(kit, property, value);
  } else if (object->body.otype == kit->watch.urids.watch) {
    tacet_watch_renew(kit, find_value(object, kit->watch.urids.afresh));
  }
}

static void receive(TacetKit* kit, const LV2_Atom* atom)
{
  if (atom->type == kit->urids.midi_event && kit->layout.midi_in) {
    receive_midi(kit, (const uint8_t*)(atom + 1), atom->size);
  } else if (lv2_atom_forge_is_object_type(&kit->events.forge, atom->type) &&
             atom->size >= sizeof(LV2_Atom_Object_Body)) {
    const LV2_Atom_Object* const object = (const LV2_Atom_Object*)atom;
    if (object->body.otype == kit->events.position_type) {
      receive_position(kit, object);
    } else {
      receive_object(kit, object);
    }
  }
}

/// Events that are out of order are searched anew for each frame. Taking them as they
/// come could put a note-off before its note-on, and leave the note hanging.
void tacet_events_dispatch(TacetKit* kit)
{
  Events* const events = &kit->events;
  const uint32_t now = events->next;
  events->next = NO_EVENT;

  uint32_t position = events->position;
  for (const LV2_Atom_Event* event = NULL;
       (event = read_event(events->in, &position));) {
    const uint32_t frame = frame_of(kit, event);
    if (frame == now) {
      receive(kit, &event->body);
      events->position = events->in_order ? position : events->position;
    } else if (frame > now && frame < events->next) {
      events->next = frame;
      if (events->in_order) {
        break;
      }
    }
  }
}
