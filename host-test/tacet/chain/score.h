// A MIDI file, and the notes of the command line, being played at some sample rate.

#ifndef HOST_SCORE_H
#define HOST_SCORE_H

#include "request.h"

#include "hosting/midi.h"

/// Empty when zeroed.
typedef struct {
  MidiSong song;
  uint8_t* added; ///< The messages that are not in the file
  size_t next;
  double rate;
} Score;

/// Releases at its end the keys and pedals that the file leaves down, and warns of what
/// will not sound as written.  The caller sets the rate.
bool score_load(Score* score, const Request* request, Error* error);

void score_destroy(Score* score);

uint64_t score_frame(const Score* score, double seconds);

/// The most bytes that the events of any `block` frames take in an atom sequence.
uint64_t score_densest(const Score* score, uint32_t block);

/// Takes the next event if it is due before frame `end`, else returns null.
const MidiEvent* score_take(Score* score, uint64_t end);

#endif
