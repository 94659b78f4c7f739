// A transposer: a MIDI effect that sees messages as they came. It changes keys and
// nothing else, so SysEx, release velocities and the timing of note-offs all survive.

#include <tacet/lv2/plugin.h>

#include <string.h>

// A key keeps its shift while it is down, or a new interval would leave its note
// hanging.
typedef struct {
  int8_t shift;
  bool down;
} Key;

typedef struct {
  float interval;
  Key keys[16][128];
} Transposer;

static void start(TacetKit* kit, void* instance)
{
  (void)kit;
  Transposer* const self = instance;
  memset(self->keys, 0, sizeof(self->keys));
}

static void midi(TacetKit* kit, void* instance, const uint8_t* bytes, uint32_t size)
{
  const LV2_Midi_Message_Type type = lv2_midi_message_type(bytes);
  if (type != LV2_MIDI_MSG_NOTE_ON && type != LV2_MIDI_MSG_NOTE_OFF &&
      type != LV2_MIDI_MSG_NOTE_PRESSURE) {
    tacet_send_midi_bytes(kit, bytes, size);
    return;
  }

  Transposer* const self = instance;
  Key* const key = &self->keys[bytes[0] % 16][bytes[1]];
  const bool struck = type == LV2_MIDI_MSG_NOTE_ON && bytes[2];
  if (struck && !key->down) {
    key->shift = (int8_t)self->interval;
  }
  if (type != LV2_MIDI_MSG_NOTE_PRESSURE) {
    key->down = struck;
  }

  const int moved = bytes[1] + key->shift;
  if (moved >= 0 && moved < 128) {
    tacet_send_midi_bytes(kit, (const uint8_t[]){bytes[0], (uint8_t)moved, bytes[2]},
                          3);
  }
}

static const TacetControl controls[] = {
    TACET_NEW_PORTS(""),
    TACET_CONTROL(Transposer, interval, "Interval", TACET_RANGE(-48, 12, 48),
                  .flags = TACET_INTEGER, .unit = LV2_UNITS__semitone12TET),
};

static const TacetPlugin plugin = {
    .uri = "urn:example:transposer",
    .name = "Transposer",
    .comment = "Moves notes by an interval, and leaves all other MIDI as it is.",
    .category = LV2_CORE_PREFIX "MIDIPlugin",
    .minor_version = 2,
    .flags = TACET_MIDI_IN | TACET_MIDI_OUT,
    .controls = TACET_LIST(controls),
    .size = sizeof(Transposer),
    .start = start,
    .midi = midi,
};

TACET_EXPORT(plugin)
