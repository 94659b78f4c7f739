// The events of a MIDI file's tracks, still timed in ticks.

#ifndef HOST_MIDI_TRACK_H
#define HOST_MIDI_TRACK_H

#include "error.h"

#include <stddef.h>
#include <stdint.h>

/// The bytes that remain to be read.
typedef struct {
  const uint8_t* at;
  size_t size;
} Bytes;

typedef enum {
  TRACK_MESSAGE, ///< Its value is the size of `bytes`
  TRACK_TEMPO,   ///< Microseconds per quarter note
  TRACK_METRE,   ///< 256 times the beats in a bar, plus the beat's unit
} TrackEventKind;

typedef struct {
  uint64_t tick;
  uint8_t* bytes;
  TrackEventKind kind;
  uint32_t value;
  uint32_t port;  ///< Equal for tracks that go to the same MIDI port
  uint32_t order; ///< Place in the file, which decides between equal ticks
} TrackEvent;

/// Messages and SysEx are stored apart, since a SysEx may come in pieces with
/// messages between them.  Neither takes more room than it did in the file.
typedef struct {
  TrackEvent* events;
  size_t count;
  size_t capacity;
  uint8_t* next_message;
  uint8_t* next_sysex;
} TrackList;

/// Splits off the next `size` bytes, or returns false if there are fewer.
bool bytes_take(Bytes* bytes, size_t size, Bytes* taken);

/// The value of up to four bytes, most significant first.
uint32_t bytes_big_endian(const uint8_t* at, size_t size);

bool track_add_tempo(TrackList* list, uint64_t tick, uint32_t tempo, Error* error);

/// Adds a track's events, starting at `*tick` and leaving its end there.
/// `missing` is how many of the bytes that the track claims are not in the file.
bool track_read(TrackList* list, Bytes* track, size_t missing, uint64_t* tick,
                Error* error);

#endif
