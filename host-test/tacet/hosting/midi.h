// Standard MIDI files of formats 0, 1 and 2, read into one list in time order.

#ifndef HOST_MIDI_H
#define HOST_MIDI_H

#include "error.h"

#include <stddef.h>
#include <stdint.h>

#define MIDI_MAX_FILE_MIB 64

/// A whole message: with its status byte, and for SysEx from F0 to F7.
typedef struct {
  double seconds;
  const uint8_t* bytes;
  uint32_t size;
} MidiEvent;

typedef struct {
  MidiEvent* events;
  size_t count;
  double seconds;   ///< When the last track ends
  uint8_t* storage; ///< What the events point into
} MidiSong;

/// Reads a file's bytes.  On failure, `song` is empty.
bool midi_parse(MidiSong* song, const uint8_t* data, size_t size, Error* error);

/// Reads a file or a pipe.  On failure, `song` is empty.
bool midi_load(MidiSong* song, const char* path, Error* error);

void midi_destroy(MidiSong* song);

#endif
