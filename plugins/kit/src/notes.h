// Notes, from their key's going down until neither it nor a pedal holds them.

#ifndef TACET_KIT_NOTES_H
#define TACET_KIT_NOTES_H

#include "channels.h"
#include "pitch.h"

typedef struct Note {
  TacetNote shown;
  struct Note* next; ///< While it is held: the next newer on its channel.
  Pitch pitch;
  uint64_t start;
  uint64_t earliest_release; ///< Of its sounds.
  uint64_t deadline;         ///< When its key comes up by itself.
  uint64_t overlap;          ///< Before this frame, a note-off is the previous note's.
  uint64_t patience;         ///< How long it then waits for its own.
  uint32_t silencing;        ///< Its channel's, at its start.
  Touch touch;               ///< Its channel's, when its key came up.
  uint8_t pressure;          ///< Polyphonic.
  uint8_t release_velocity;
  bool key_down;
  bool caught; ///< By the sostenuto pedal.
} Note;

/// Part of the roots.
typedef struct {
  Note* held[CHANNEL_COUNT];
  Note* latest[CHANNEL_COUNT]; ///< Where portamento starts, by manager channel.
  uint64_t deadline;           ///< No note's is earlier.
} Notes;

/// Returns the rest of a note, or null if the plugin has made or copied it.
static inline Note* whole_note(const TacetNote* note)
{
  return note && note->private_seal == ~(uintptr_t)note ? (Note*)note : NULL;
}

/// Ends every note, and tells no task.
void tacet_notes_clear(TacetKit* kit);

void tacet_notes_key_down(TacetKit* kit, TacetMidi message);
void tacet_notes_key_up(TacetKit* kit, TacetMidi message);

/// Lets go of a channel's keys. The pedals keep what they hold.
void tacet_notes_lift_keys(TacetKit* kit, uint8_t channel);

/// Ends a channel's notes, whatever holds them.
void tacet_notes_end_all(TacetKit* kit, uint8_t channel);

/// Gives the sostenuto pedal the keys that are down.
void tacet_notes_catch(TacetKit* kit, uint8_t channel);

/// Ends the notes that nothing holds any more.
void tacet_notes_follow_pedals(TacetKit* kit, uint8_t channel);

/// Sets the polyphonic pressure of one key, or of TACET_ANY.
void tacet_notes_press(TacetKit* kit, uint8_t channel, int key, uint8_t pressure);

/// Lets go of the keys whose deadline has come.
void tacet_notes_expire(TacetKit* kit);

#endif
