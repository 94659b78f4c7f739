// An arpeggiator: tasks that wait for beats. One gathers the notes, one takes the
// steps, and each step spawns another to play its note and end it.
//
// Nothing here keeps time. The kit follows the host's tempo, loops, jumps and stops.

#include <tacet/lv2/plugin.h>

#include <math.h>

typedef struct Key {
  struct Key* higher;
  const TacetNote* note;
} Key;

typedef struct {
  float steps, gate;
  Key* lowest;
} Arpeggiator;

typedef struct {
  TacetTask task;
  TacetMidi message;
} Stroke;

static void strike(TacetKit* kit, TacetTask* task)
{
  const Arpeggiator* const self = tacet_instance(kit);
  TacetMidi message = ((Stroke*)task)->message;
  TACET_BEGIN(task);
  tacet_send_midi(kit, message);
  TACET_WAIT_BEATS(kit, task, self->gate / 100 / self->steps); // Even a stop ends this
  message.command = LV2_MIDI_MSG_NOTE_OFF;
  tacet_send_midi(kit, message);
  TACET_END(task);
}

// Forgets the notes that have ended, and counts the rest. The pedal holds them too.
static long prune(Arpeggiator* self)
{
  long count = 0;
  for (Key** link = &self->lowest; *link;) {
    if ((*link)->note->held) {
      link = &(*link)->higher;
      ++count;
    } else {
      *link = (*link)->higher;
    }
  }
  return count;
}

// The place in the bar chooses the key, so a bar sounds the same however it is reached.
static void take_step(TacetKit* kit, Arpeggiator* self)
{
  const long count = prune(self);
  Stroke* const stroke = count ? tacet_spawn(kit, strike, sizeof(Stroke)) : NULL;
  if (stroke) {
    const Key* key = self->lowest;
    for (long i = lround(tacet_time(kit).beat * self->steps) % count; i; --i) {
      key = key->higher;
    }
    const TacetNote* const note = key->note;
    stroke->message = (TacetMidi){LV2_MIDI_MSG_NOTE_ON, note->channel, note->key,
                                  (uint8_t)lroundf(note->velocity * 127)};
  }
}

static void step(TacetKit* kit, TacetTask* task)
{
  Arpeggiator* const self = tacet_instance(kit);
  TACET_BEGIN(task);
  for (;;) {
    TACET_WAIT_BEAT(kit, task, 1.0 / self->steps);
    take_step(kit, self);
  }
  TACET_END(task);
}

// A key that is struck again under the pedal takes the place of its older note.
static void add_key(TacetKit* kit, Arpeggiator* self, const TacetNote* note)
{
  Key** link = &self->lowest;
  while (*link && (*link)->note->key < note->key) {
    link = &(*link)->higher;
  }
  Key* const key = TACET_NEW(tacet_heap(kit), Key);
  if (key) {
    const bool again = *link && (*link)->note->key == note->key;
    *key = (Key){again ? (*link)->higher : *link, note};
    *link = key;
  }
}

static void gather(TacetKit* kit, TacetTask* task)
{
  TACET_BEGIN(task);
  tacet_spawn(kit, step, sizeof(TacetTask));
  for (;;) {
    TACET_WAIT_NOTE(kit, task);
    add_key(kit, tacet_instance(kit), task->note);
  }
  TACET_END(task);
}

// All goes through but the notes and the pedals, which would blur the steps.
static void pass(TacetKit* kit, void* self, const uint8_t* bytes, uint32_t size)
{
  (void)self;
  const LV2_Midi_Message_Type type = lv2_midi_message_type(bytes);
  const bool pedal =
      type == LV2_MIDI_MSG_CONTROLLER &&
      (bytes[1] == LV2_MIDI_CTL_SUSTAIN || bytes[1] == LV2_MIDI_CTL_SOSTENUTO);
  if (type != LV2_MIDI_MSG_NOTE_ON && type != LV2_MIDI_MSG_NOTE_OFF && !pedal) {
    tacet_send_midi_bytes(kit, bytes, size);
  }
}

static const TacetControl controls[] = {
    TACET_NEW_PORTS(""),
    TACET_CONTROL(Arpeggiator, steps, "Steps per beat", TACET_RANGE(1, 4, 8),
                  .flags = TACET_INTEGER),
    TACET_CONTROL(Arpeggiator, gate, "Gate", TACET_RANGE(5, 50, 95),
                  .unit = LV2_UNITS__pc,
                  .comment = "How much of a step its note lasts."),
};

static const TacetPlugin plugin = {
    .uri = "urn:example:arpeggiator",
    .name = "Arpeggiator",
    .comment = "Plays the held keys upwards, from the lowest on each bar line.",
    .category = LV2_CORE_PREFIX "MIDIPlugin",
    .minor_version = 2,
    .flags = TACET_MIDI_IN | TACET_MIDI_OUT | TACET_FREE_RUNNING,
    .controls = TACET_LIST(controls),
    .size = sizeof(Arpeggiator),
    .task = gather,
    .midi = pass,
};

TACET_EXPORT(plugin)
