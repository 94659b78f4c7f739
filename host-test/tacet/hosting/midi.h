// Standard MIDI files of formats 0, 1 and 2, read into one list in time order.

#ifndef HOST_MIDI_H
#define HOST_MIDI_H

#include "error.h"

#include <stddef.h>
#include <stdint.h>

#define MIDI_MAX_FILE_MIB 64
#define MIDI_DEFAULT_PACE ((MidiPace){0.0, 120.0, 4, 4})

/// A whole message: with its status byte, and for SysEx from F0 to F7.
typedef struct {
  double seconds;
  const uint8_t* bytes;
  uint32_t size;
} MidiEvent;

/// The tempo and the metre from some time on.
typedef struct {
  double seconds;
  double tempo; ///< Quarter notes per minute
  uint32_t beats_per_bar;
  uint32_t beat_unit; ///< 8 for eighth notes
} MidiPace;

/// What became of the parts that had the same channel on different MIDI ports.
typedef struct {
  size_t moved;  ///< To a free channel
  size_t merged; ///< For lack of one
} MidiParts;

typedef struct {
  MidiEvent* events;
  size_t count;
  MidiPace* paces; ///< The first is at time 0, and no two at one time
  size_t pace_count;
  MidiParts parts;
  double seconds;   ///< When the last track ends
  uint8_t* storage; ///< What the events point into
} MidiSong;

/// Reads a file's bytes.  On failure, `song` is empty.
bool midi_parse(MidiSong* song, const uint8_t* data, size_t size, Error* error);

/// Reads a file or a pipe.  On failure, `song` is empty.
bool midi_load(MidiSong* song, const char* path, Error* error);

void midi_destroy(MidiSong* song);

#endif
