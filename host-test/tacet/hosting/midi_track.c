#include "midi_track.h"

#include <stdlib.h>
#include <string.h>

enum {
  STATUS_BIT = 0x80,
  SYSEX = 0xF0,
  SYSEX_END = 0xF7,
  META = 0xFF,
  META_DEVICE_NAME = 0x09,
  META_PORT = 0x21,
  META_END_OF_TRACK = 0x2F,
  META_TEMPO = 0x51,
  META_METRE = 0x58,
  MAX_UNIT_POWER = 7,
  END_OF_TRACK_SIZE = 4, ///< With its delta time
};

typedef struct {
  TrackList* list;
  Bytes* bytes;
  Error* error;
  uint64_t tick;
  uint32_t port;
  uint8_t running_status; ///< Kept across meta and SysEx events, as real files need
  uint8_t* sysex;         ///< The start of a SysEx that awaits more pieces
  bool ended;
} Reader;

bool bytes_take(Bytes* bytes, size_t size, Bytes* taken)
{
  if (size > bytes->size) {
    return false;
  }
  *taken = (Bytes){bytes->at, size};
  *bytes = (Bytes){bytes->at + size, bytes->size - size};
  return true;
}

uint32_t bytes_big_endian(const uint8_t* at, size_t size)
{
  uint32_t value = 0;
  for (size_t i = 0; i < size; ++i) {
    value = value << 8U | at[i];
  }
  return value;
}

static bool add(TrackList* list, TrackEvent event, Error* error)
{
  if (list->count == list->capacity) {
    const size_t capacity = list->capacity ? 2 * list->capacity : 1024;
    TrackEvent* const events = realloc(list->events, capacity * sizeof(TrackEvent));
    if (!events) {
      return fail_memory(error);
    }
    list->events = events;
    list->capacity = capacity;
  }
  event.order = (uint32_t)list->count;
  list->events[list->count++] = event;
  return true;
}

bool track_add_tempo(TrackList* list, uint64_t tick, uint32_t tempo, Error* error)
{
  return add(list, (TrackEvent){.tick = tick, .kind = TRACK_TEMPO, .value = tempo},
             error);
}

static bool add_message(Reader* r, uint8_t* begin, const uint8_t* end)
{
  const TrackEvent event = {.tick = r->tick,
                            .bytes = begin,
                            .value = (uint32_t)(end - begin),
                            .port = r->port};
  return add(r->list, event, r->error);
}

static bool take(Reader* r, size_t size, Bytes* taken)
{
  if (!bytes_take(r->bytes, size, taken)) {
    fail(r->error, "it ends in the middle of an event");
    return false;
  }
  return true;
}

static bool read_quantity(Reader* r, uint32_t* value)
{
  *value = 0;
  for (int i = 0; i < 4; ++i) {
    Bytes byte;
    if (!take(r, 1, &byte)) {
      return false;
    }
    *value = *value << 7U | (*byte.at & 0x7FU);
    if (*byte.at < STATUS_BIT) {
      return true;
    }
  }
  return fail(r->error, "a time or length is longer than four bytes");
}

static bool read_counted(Reader* r, Bytes* data)
{
  uint32_t size = 0;
  return read_quantity(r, &size) && take(r, size, data);
}

/// FNV-1a, which tells a file's few device names apart.
static uint32_t hash(Bytes text)
{
  uint32_t sum = 2166136261U;
  for (size_t i = 0; i < text.size; ++i) {
    sum = (sum ^ text.at[i]) * 16777619U;
  }
  return sum;
}

static bool read_metre(Reader* r, Bytes data)
{
  if (data.size < 2 || !data.at[0] || data.at[1] > MAX_UNIT_POWER) {
    return true;
  }
  const uint32_t metre = 256U * data.at[0] + (1U << data.at[1]);
  return add(r->list,
             (TrackEvent){.tick = r->tick, .kind = TRACK_METRE, .value = metre},
             r->error);
}

static bool read_meta(Reader* r)
{
  Bytes type;
  Bytes data;
  if (!take(r, 1, &type)) {
    return false;
  }
  if (*type.at == META_END_OF_TRACK) {
    r->ended = true;
    return true;
  }
  if (!read_counted(r, &data)) {
    return false;
  }
  if (*type.at == META_METRE) {
    return read_metre(r, data);
  }
  if (data.size && (*type.at == META_PORT || *type.at == META_DEVICE_NAME)) {
    r->port = *type.at == META_PORT ? data.at[0] : hash(data);
  }
  const bool is_tempo = *type.at == META_TEMPO && data.size >= 3;
  const uint32_t tempo = is_tempo ? bytes_big_endian(data.at, 3) : 0;
  return !tempo || track_add_tempo(r->list, r->tick, tempo, r->error);
}

// An F7 packet continues a SysEx, or else holds raw bytes for a cable.  Of those,
// only a SysEx is passed on.
static bool read_sysex(Reader* r, uint8_t status)
{
  TrackList* const list = r->list;
  Bytes data;
  if (!read_counted(r, &data)) {
    return false;
  }
  if (status == SYSEX) {
    r->sysex = list->next_sysex;
    *list->next_sysex++ = SYSEX;
  } else if (!r->sysex && data.size && *data.at == SYSEX) {
    r->sysex = list->next_sysex;
  }
  if (!r->sysex) {
    return true;
  }
  memcpy(list->next_sysex, data.at, data.size);
  list->next_sysex += data.size;
  if (list->next_sysex[-1] != SYSEX_END) {
    return true;
  }
  uint8_t* const begin = r->sysex;
  r->sysex = NULL;
  return add_message(r, begin, list->next_sysex);
}

// System common and realtime messages do not belong in a file, but do occur.
static bool skip_system_message(Reader* r, uint8_t status)
{
  Bytes data;
  return take(r, status == 0xF2 ? 2 : status == 0xF1 || status == 0xF3, &data);
}

static bool read_channel_message(Reader* r)
{
  const uint8_t status = r->running_status;
  const bool one_byte = status >= 0xC0 && status < 0xE0;
  Bytes data;
  if (!status) {
    return fail(r->error, "an event has no status byte");
  }
  if (!take(r, one_byte ? 1 : 2, &data)) {
    return false;
  }
  uint8_t* const message = r->list->next_message;
  message[0] = status;
  for (size_t i = 0; i < data.size; ++i) {
    // Some editors write a velocity or a volume above 127.
    message[i + 1] = data.at[i] < STATUS_BIT ? data.at[i] : 127;
  }
  r->list->next_message += data.size + 1;
  return add_message(r, message, r->list->next_message);
}

static bool read_event(Reader* r)
{
  uint32_t delta = 0;
  if (!read_quantity(r, &delta)) {
    return false;
  }
  r->tick += delta;
  if (r->bytes->size && *r->bytes->at < STATUS_BIT) {
    return read_channel_message(r);
  }
  Bytes status;
  if (!take(r, 1, &status)) {
    return false;
  }
  if (*status.at < SYSEX) {
    r->running_status = *status.at;
    return read_channel_message(r);
  }
  if (*status.at == SYSEX || *status.at == SYSEX_END) {
    return read_sysex(r, *status.at);
  }
  return *status.at == META ? read_meta(r) : skip_system_message(r, *status.at);
}

bool track_read(TrackList* list, Bytes* track, size_t missing, uint64_t* tick,
                Error* error)
{
  Reader reader = {.list = list, .bytes = track, .error = error, .tick = *tick};
  while (!reader.ended && track->size) {
    if (missing && missing + track->size <= END_OF_TRACK_SIZE) {
      break;
    }
    if (!read_event(&reader)) {
      return false;
    }
  }
  *tick = reader.tick;
  // A wrong length or a lost end mark costs no music.  Anything more would.
  return reader.ended || missing <= END_OF_TRACK_SIZE ||
         fail(error, "the file is cut short by %zu bytes", missing);
}
