#include "ear.h"

#include <stdio.h>
#include <string.h>

static void hear(TacetKit* kit, TacetTask* task)
{
  Ear* const ear = tacet_instance(kit);
  const size_t used = strlen(ear->heard);
  const bool on = task->midi.command == LV2_MIDI_MSG_NOTE_ON;
  if (on || task->midi.command == LV2_MIDI_MSG_NOTE_OFF) {
    assert_int_equal(task->note->held, on);
    ear->last = task->note;
    ear->velocity = task->midi.value;
    (void)snprintf(ear->heard + used, sizeof(ear->heard) - used, "%c%d@%d ",
                   on ? '+' : '-', task->note->key, (int)tacet_now(kit));
  } else if (task->midi.command == LV2_MIDI_MSG_PGM_CHANGE) {
    assert_true(tacet_send_midi(kit, (TacetMidi){0xB0, 5, 1, task->midi.number}));
  }
  tacet_wake_on_midi(kit, task, TACET_ANY, TACET_ANY, TACET_ANY);
}

static void write_down(TacetKit* kit, void* self, const uint8_t* bytes, uint32_t size)
{
  Ear* const ear = self;
  for (uint32_t i = 0; i <= size; ++i) {
    const size_t used = strlen(ear->raw);
    (void)snprintf(ear->raw + used, sizeof(ear->raw) - used, i < size ? "%02X" : "@%u ",
                   i < size ? bytes[i] : (unsigned)tacet_now(kit));
  }
}

static void panic(TacetKit* kit, void* self)
{
  (void)kit;
  ++((Ear*)self)->panics;
}

static const TacetPlugin plugin = {
    .uri = "urn:test:midi",
    .name = "MIDI",
    .outputs = 1,
    .flags = TACET_MIDI_THRU | TACET_PITCHED,
    .size = sizeof(Ear),
    .task = hear,
    .silence = panic,
    .midi = write_down,
};

int ear_set_up(void** state)
{
  *state = rig_start(&plugin);
  return 0;
}

int ear_tear_down(void** state)
{
  rig_free(*state);
  return 0;
}

void ear_send(Rig* rig, const Message* messages, size_t count)
{
  for (const Message* m = messages; m != messages + count; ++m) {
    rig_midi(&rig->events, m->frame, m->status, m->number, m->value);
  }
  rig_run(rig, 100U);
}

void ear_send_bytes(Rig* rig, const uint8_t* bytes, size_t size)
{
  rig_append(&rig->events, 0, rig_map(LV2_MIDI__MidiEvent), bytes, (uint32_t)size);
  rig_run(rig, 0U);
}
