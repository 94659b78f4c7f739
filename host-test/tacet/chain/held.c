#include "held.h"

#include "events.h"

#include <lv2/midi/midi.h>

enum {
  SUSTAIN = MIDI_KEYS,
  SOSTENUTO,
};

static void set(Held* held, unsigned channel, unsigned what, bool down)
{
  size_t* const count = what < MIDI_KEYS ? &held->keys : &held->pedals;
  *count = *count + down - held->down[channel][what];
  held->down[channel][what] = down;
}

void held_follow(Held* held, const uint8_t* bytes, size_t size)
{
  if (size != RELEASE_SIZE) {
    return;
  }
  const unsigned type = bytes[0] & 0xF0U;
  const unsigned channel = bytes[0] % MIDI_CHANNELS;
  if (type == LV2_MIDI_MSG_NOTE_ON || type == LV2_MIDI_MSG_NOTE_OFF) {
    set(held, channel, bytes[1] % MIDI_KEYS, is_note_on(bytes, size));
  } else if (type == LV2_MIDI_MSG_CONTROLLER && bytes[1] == LV2_MIDI_CTL_SUSTAIN) {
    set(held, channel, SUSTAIN, bytes[2] >= 64);
  } else if (type == LV2_MIDI_MSG_CONTROLLER && bytes[1] == LV2_MIDI_CTL_SOSTENUTO) {
    set(held, channel, SOSTENUTO, bytes[2] >= 64);
  }
}

bool held_release(Held* held, uint8_t message[RELEASE_SIZE])
{
  for (unsigned i = 0; i < MIDI_CHANNELS * HELD_PER_CHANNEL; ++i) {
    const unsigned channel = i / HELD_PER_CHANNEL;
    const unsigned what = i % HELD_PER_CHANNEL;
    if (held->down[channel][what]) {
      const unsigned type =
          what < MIDI_KEYS ? LV2_MIDI_MSG_NOTE_OFF : LV2_MIDI_MSG_CONTROLLER;
      message[0] = (uint8_t)(type | channel);
      message[1] = what == SUSTAIN     ? LV2_MIDI_CTL_SUSTAIN
                   : what == SOSTENUTO ? LV2_MIDI_CTL_SOSTENUTO
                                       : (uint8_t)what;
      message[2] = 0;
      set(held, channel, what, false);
      return true;
    }
  }
  return false;
}
