// The pitch of a key: the project's tuning, the MIDI Tuning Standard's, and portamento.

#ifndef TACET_KIT_PITCH_H
#define TACET_KIT_PITCH_H

#include "channels.h"

#define OCTAVE_KEYS 12U
#define ALL_CHANNELS 0xFFFFU

/// A note's pitch before bend and detuning. MIDI's tunings are copied in, since some
/// changes to them must leave sounding notes alone.
typedef struct {
  uint64_t glide_end;
  float glide;    ///< Octaves from its key, for each frame before `glide_end`.
  float retuned;  ///< Hz from a tuning program, or 0.
  float fallback; ///< Hz at its start, for a project tuning that then leaves it out.
  float tempered; ///< A ratio, from the channel's octave tuning.
  uint8_t key;
} Pitch;

/// A tuning program of the MIDI Tuning Standard. It is collected.
typedef struct TuningProgram {
  struct TuningProgram* next;
  float* keys;     ///< Hz, or 0 for a key that no message has named.
  uint16_t number; ///< With its bank above it.
} TuningProgram;

typedef struct {
  float keys[KEY_COUNT];                     ///< Hz in the project's tuning, or 0.
  float octaves[CHANNEL_COUNT][OCTAVE_KEYS]; ///< Ratios.
  float fine, coarse;                        ///< The master tuning, in semitones.
  float detune;                              ///< The same as a ratio.
} Pitches;

/// Forgets MIDI's tunings.
void tacet_pitch_reset(TacetKit* kit);

/// Takes up the project's tuning as it now is.
void tacet_pitch_follow_project(TacetKit* kit);

/// Returns the keys of a tuning program, which is made if need be, or null.
float* tacet_pitch_program(TacetKit* kit, unsigned number);

/// Brings MIDI's tunings to the sounding notes of a mask of `channels`: to all, or to
/// those that are set in `keys`.
void tacet_pitch_retune_notes(TacetKit* kit, unsigned channels, const bool* keys);

/// Returns the pitch of a note that starts now.
Pitch tacet_pitch_of(const TacetKit* kit, uint8_t channel, uint8_t key);

/// Has a new pitch arrive from `origin` Hz in the channel's portamento time. An origin
/// of 0 is none.
void tacet_pitch_glide(const TacetKit* kit, Pitch* pitch, uint8_t channel,
                       float origin);

/// Returns the present frequency, or 0 for a key that makes no sound.
float tacet_pitch_unbent(const TacetKit* kit, const Pitch* pitch);

/// The same for a note that would start now.
float tacet_pitch_of_key(const TacetKit* kit, uint8_t channel, uint8_t key);

#endif
