// The standard MIDI file that a render writes: one track, with the tempo map.

#ifndef HOST_MIDI_SINK_H
#define HOST_MIDI_SINK_H

#include "draft.h"

#include "chain/held.h"
#include "chain/summary.h"
#include "chain/tail.h"

/// Closed when zeroed.
typedef struct {
  Draft draft;
  const Performance* performance;
  Summary* summary;
  uint64_t body; ///< Frames before the tail; may fall as the input's end is found
  Tail tail;     ///< In which an event, or a key that is down, counts as sound
  uint64_t frame;
  Held held;

  FILE* track;
  char* bytes;
  size_t size;
  uint64_t tick;
  size_t next_section;
} MidiSink;

/// Whether a file's extension is that of MIDI.
bool midi_sink_suits(const char* name);

bool midi_sink_open(MidiSink* sink, const Performance* performance, Summary* summary,
                    Error* error);

/// The most frames that it can still use; 0 when the file is complete.
uint64_t midi_sink_wants(const MidiSink* sink);

/// Takes the block that the performance has just run.
bool midi_sink_take(MidiSink* sink, uint32_t frames, Error* error);

/// Releases what is still down and completes the file, which waits for draft_commit().
bool midi_sink_finish(MidiSink* sink, Error* error);

void midi_sink_close(MidiSink* sink);

#endif
