// MIDI, notes and pitch.
//
// The kit follows all 16 channels, and tasks see notes as they sound: every note-on has
// exactly one note-off, which comes when key and pedals have all let go. Under a pedal,
// one key may have several notes. The plugin's `midi` callback sees messages as they
// came.

#ifndef TACET_LV2_MIDI_H
#define TACET_LV2_MIDI_H

#include <tacet/attributes.h>
#include <tacet/lv2/kit.h>

#include <lv2/midi/midi.h>

#include <stdbool.h>
#include <stdint.h>

TACET_BEGIN_DECLS

/// One stroke of one key. It is a collected object: keep it as long as you like. A
/// copy, or one of your own making, has no portamento or touch of its own.
typedef struct {
  float velocity; ///< Above 0, up to 1.
  uint8_t channel;
  uint8_t key;
  bool held; ///< True until its note-off.
  uintptr_t private_seal;
} TacetNote;

/// A message of up to three bytes.
typedef struct {
  uint8_t command; ///< Such as LV2_MIDI_MSG_NOTE_ON, without the channel.
  uint8_t channel; ///< From 0 to 15.
  uint8_t number;  ///< The first data byte: the key, controller or program.
  uint8_t value;   ///< The second data byte.
} TacetMidi;

/// Returns the frequency of `note` in Hz, with all tunings, bend and portamento as they
/// are now. It is above 0 even if a new tuning leaves the key out, and is cheap enough
/// to call on every tick. [audio]
float tacet_frequency(const TacetKit* kit, const TacetNote* note);

/// Returns the frequency of `key` in the project's tuning alone, or 0 if that leaves
/// the key out. Such keys start no notes, unless MIDI has tuned them. [audio]
float tacet_key_frequency(const TacetKit* kit, uint8_t key);

/// Returns the latest value of a controller, such as LV2_MIDI_CTL_MSB_MODWHEEL, from 0
/// to 1. [audio]
float tacet_controller(const TacetKit* kit, uint8_t channel, uint8_t controller);

/// Returns a channel's pressure, from 0 to 1. [audio]
float tacet_pressure(const TacetKit* kit, uint8_t channel);

/// Returns the pressure on a note, from 0 to 1: the greatest of its key's, its
/// channel's and its MPE zone's. [audio]
float tacet_note_pressure(const TacetKit* kit, const TacetNote* note);

/// Returns the timbre of an MPE note, from -1 to 1. It is 0 at rest, and outside a
/// zone. [audio]
float tacet_timbre(const TacetKit* kit, const TacetNote* note);

/// Returns the cents of vibrato that the modulation wheel asks of a note: up to 50, or
/// the channel's modulation depth. [audio]
float tacet_modulation(const TacetKit* kit, const TacetNote* note);

/// Sends `message` now, from a plugin with TACET_MIDI_OUT. Returns false if the host's
/// buffer is full. [audio]
bool tacet_send_midi(TacetKit* kit, TacetMidi message);

/// The same for one whole message of any kind, such as SysEx from F0 to F7. Returns
/// false for other bytes too. [audio]
bool tacet_send_midi_bytes(TacetKit* kit, const uint8_t* bytes, uint32_t size);

TACET_END_DECLS

#endif
