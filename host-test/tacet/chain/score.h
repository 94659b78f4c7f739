// A MIDI file being played at some sample rate.

#ifndef HOST_SCORE_H
#define HOST_SCORE_H

#include "hosting/midi.h"

/// Empty when zeroed.
typedef struct {
  MidiSong song;
  uint8_t* releases; ///< The messages added at the end
  size_t stuck_notes;
  size_t next;
  double rate;
} Score;

/// Reads the file, and releases at its end the keys and pedals that it leaves down.
bool score_load(Score* score, const char* path, double rate, Error* error);

void score_destroy(Score* score);

uint64_t score_frame(const Score* score, double seconds);

/// The most bytes that the events of any `block` frames take in an atom sequence.
uint64_t score_densest(const Score* score, uint32_t block);

/// Takes the next event if it is due before frame `end`, else returns null.
const MidiEvent* score_take(Score* score, uint64_t end);

bool is_note_on(const uint8_t* bytes, size_t size);

#endif
