// The keys and pedals that a stream of MIDI has left down.  Realtime safe.

#ifndef HOST_HELD_H
#define HOST_HELD_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define MIDI_CHANNELS 16U
#define MIDI_KEYS 128U
#define HELD_PER_CHANNEL (MIDI_KEYS + 2U) // With the sustain and sostenuto pedals
#define RELEASE_SIZE 3U

/// Nothing is down when zeroed.
typedef struct {
  bool down[MIDI_CHANNELS][HELD_PER_CHANNEL];
  size_t keys;
  size_t pedals;
} Held;

void held_follow(Held* held, const uint8_t* bytes, size_t size);

/// Lets one key or pedal go, and gives the message for that.  Returns false if none is
/// down.  These are single note-offs, since not every instrument obeys all-notes-off.
bool held_release(Held* held, uint8_t message[RELEASE_SIZE]);

#endif
