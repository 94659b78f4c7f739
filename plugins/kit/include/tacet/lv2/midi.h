// MIDI, notes and pitch.
//
// The kit follows all 16 channels, and tasks see notes as they sound: every note-on has
// exactly one note-off, which comes when key and pedals have all let go, when the same
// key is struck again, or on all-notes-off.

#ifndef TACET_LV2_MIDI_H
#define TACET_LV2_MIDI_H

#include <tacet/attributes.h>
#include <tacet/lv2/kit.h>

#include <lv2/midi/midi.h>

#include <stdbool.h>
#include <stdint.h>

TACET_BEGIN_DECLS

/// One stroke of one key. It is a collected object: keep it as long as you like.
typedef struct {
  float velocity; ///< Above 0, up to 1.
  uint8_t channel;
  uint8_t key;
  bool held; ///< True until its note-off.
} TacetNote;

/// A message of up to three bytes.
typedef struct {
  uint8_t command; ///< Such as LV2_MIDI_MSG_NOTE_ON, without the channel.
  uint8_t channel; ///< From 0 to 15.
  uint8_t number;  ///< The first data byte: the key, controller or program.
  uint8_t value;   ///< The second data byte.
} TacetMidi;

/// Returns the frequency of `note` in Hz, with the tuning and the channel's bend as
/// they are now. It is above 0 even if a new tuning leaves the key out, and is cheap
/// enough to call on every tick. [audio]
float tacet_frequency(const TacetKit* kit, const TacetNote* note);

/// Returns the frequency of `key` in the tuning, without bend, or 0 if the tuning
/// leaves that key out. Such keys start no notes. [audio]
float tacet_key_frequency(const TacetKit* kit, uint8_t key);

/// Returns the latest value of a controller, such as LV2_MIDI_CTL_MSB_MODWHEEL, from 0
/// to 1. [audio]
float tacet_controller(const TacetKit* kit, uint8_t channel, uint8_t controller);

/// Returns a channel's pressure, from 0 to 1. [audio]
float tacet_pressure(const TacetKit* kit, uint8_t channel);

/// Sends `message` now, from a plugin with TACET_MIDI_OUT. Returns false if the host's
/// buffer is full. [audio]
bool tacet_send_midi(TacetKit* kit, TacetMidi message);

TACET_END_DECLS

#endif
