// The state of the MIDI channels, and their notes.

#ifndef TACET_KIT_CHANNELS_H
#define TACET_KIT_CHANNELS_H

#include <tacet/lv2/midi.h>

#include <stdbool.h>
#include <stdint.h>

#define CHANNEL_COUNT 16U
#define KEY_COUNT 128U

typedef struct Note {
  TacetNote shown;
  struct Note* next;  ///< While it is held: the next newer on its channel.
  float frequency;    ///< At its start, for a tuning that then leaves its key out.
  uint32_t silencing; ///< Its channel's, at its start.
  bool key_down;
  bool caught; ///< By the sostenuto pedal.
} Note;

typedef struct {
  float gain;         ///< From volume and expression.
  float pan;          ///< From -1 to 1.
  float bend_ratio;   ///< Of frequencies.
  uint32_t silencing; ///< Counts all-sound-off messages.
  int16_t bend;       ///< From -8192 to 8191.
  uint8_t bend_semitones;
  uint8_t bend_cents;
  uint8_t pressure;
  uint8_t controllers[128];
} Channel;

void tacet_channels_reset(TacetKit* kit);

/// Takes up the tuning that is now in force.
void tacet_channels_retune(TacetKit* kit);

/// Follows a valid message, and passes it on to the tasks.
void tacet_channels_receive(TacetKit* kit, TacetMidi message);

#endif
