#include "rig.h"

#include <lv2/atom/util.h>

#include <math.h>
#include <stdio.h>
#include <string.h>

typedef struct {
  const TacetNote* last;
  char heard[512]; ///< Such as "+60@0 -60@9 ".
  unsigned panics;
} Ear;

static void hear(TacetKit* kit, TacetTask* task)
{
  Ear* const ear = tacet_instance(kit);
  const size_t used = strlen(ear->heard);
  const bool on = task->midi.command == LV2_MIDI_MSG_NOTE_ON;
  if (on || task->midi.command == LV2_MIDI_MSG_NOTE_OFF) {
    assert_int_equal(task->note->held, on);
    ear->last = task->note;
    (void)snprintf(ear->heard + used, sizeof(ear->heard) - used, "%c%d@%d ",
                   on ? '+' : '-', task->note->key, (int)tacet_now(kit));
  } else if (task->midi.command == LV2_MIDI_MSG_PGM_CHANGE) {
    assert_true(tacet_send_midi(kit, (TacetMidi){0xB0, 5, 1, task->midi.number}));
  }
  tacet_wake_on_midi(kit, task, TACET_ANY, TACET_ANY, TACET_ANY);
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
};

static int set_up(void** state)
{
  *state = rig_start(&plugin);
  return 0;
}

static int tear_down(void** state)
{
  rig_free(*state);
  return 0;
}

typedef struct {
  int frame, status, number, value;
} Message;

static void send(Rig* rig, const Message* messages, size_t count)
{
  for (const Message* m = messages; m != messages + count; ++m) {
    rig_midi(&rig->events, m->frame, m->status, m->number, m->value);
  }
  rig_run(rig, 100);
}

#define SEND(rig, ...)                                                                 \
  send(rig, (const Message[]){__VA_ARGS__}, COUNT(((const Message[]){__VA_ARGS__})))

static const Ear* ear_of(const Rig* rig)
{
  return rig->self;
}

static void every_note_on_has_one_note_off(void** state)
{
  SEND(*state, {0, 0x80, 50, 0}, {1, 0x90, 60, 9}, {2, 0x90, 60, 9}, {3, 0x90, 60, 0},
       {4, 0x80, 60, 0}, {5, 0x90, 61, 9}, {6, 0x81, 61, 0});
  assert_string_equal(ear_of(*state)->heard, "+60@1 -60@2 +60@2 -60@3 +61@5 ");
}

static void sustain_holds_notes_of_its_channel(void** state)
{
  SEND(*state, {0, 0x90, 60, 9}, {0, 0x90, 61, 9}, {0, 0x91, 62, 9}, {1, 0xB0, 64, 64},
       {2, 0x80, 60, 0}, {2, 0x81, 62, 0}, {3, 0xB0, 64, 63}, {4, 0x80, 61, 0});
  assert_string_equal(ear_of(*state)->heard, "+60@0 +61@0 +62@0 -62@2 -60@3 -61@4 ");
}

static void sostenuto_holds_only_what_was_down(void** state)
{
  SEND(*state, {0, 0x90, 60, 9}, {1, 0xB0, 66, 127}, {2, 0x90, 61, 9},
       {2, 0xB0, 66, 100}, {3, 0x80, 60, 0}, {3, 0x80, 61, 0}, {4, 0xB0, 121, 0});
  assert_string_equal(ear_of(*state)->heard, "+60@0 +61@2 -61@3 -60@4 ");
}

static void a_stop_ends_notes_despite_the_pedal(void** state)
{
  SEND(*state, {0, 0xB0, 64, 127}, {0, 0x90, 60, 9}, {0, 0x91, 61, 9},
       {1, 0xB0, 123, 0}, {2, 0x90, 62, 9}, {3, 0x80, 62, 0}, {4, 0xB1, 120, 0});
  assert_string_equal(ear_of(*state)->heard, "+60@0 +61@0 -60@1 +62@2 -62@3 -61@4 ");
  assert_int_equal(ear_of(*state)->panics, 1);
}

static void events_are_sorted_and_kept_within_the_block(void** state)
{
  SEND(*state, {9999, 0x90, 63, 9}, {20, 0x80, 60, 0}, {10, 0x90, 60, 9},
       {100, 0x90, 62, 9}, {-5, 0x90, 61, 9});
  rig_midi(&((Rig*)*state)->events, 0, 0x80, 62, 0);
  rig_run(*state, 0);
  assert_string_equal(ear_of(*state)->heard,
                      "+61@0 +60@10 -60@20 +63@100 +62@100 -62@100 ");
}

static void damaged_events_are_ignored(void** state)
{
  Rig* const rig = *state;
  const LV2_URID midi = rig_map(LV2_MIDI__MidiEvent);
  const uint8_t note[] = {0x90, 50, 9};
  for (uint32_t size = 0; size < 3U; ++size) {
    rig_append(&rig->events, 0, midi, note, size);
  }
  rig_append(&rig->events, 0, rig_map(LV2_ATOM__Object), note, 3);
  rig_append(&rig->events, 0, 0, note, 3);
  rig_midi(&rig->events, 0, 0x90, 200, 9);
  rig_midi(&rig->events, 0, 0x90, 51, 200);
  rig_midi(&rig->events, 0, 0x10, 52, 9);
  rig_midi(&rig->events, 1, 0x90, 60, 9);
  rig_append(&rig->events, 2, midi, note, 3)->body.size = UINT32_MAX;
  rig_run(rig, 100);

  rig_midi(&rig->events, 0, 0x90, 53, 9);
  rig->events.sequence.atom.size -= 6U;
  rig_run(rig, 100);
  assert_string_equal(ear_of(rig)->heard, "+60@1 ");
}

static double semitones_above_a(const Rig* rig)
{
  return 12.0 * log2((double)tacet_frequency(rig->kit, ear_of(rig)->last) / 440.0);
}

static void bend_follows_its_range(void** state)
{
  Rig* const rig = *state;
  SEND(rig, {0, 0x90, 69, 9}, {0, 0xE0, 127, 127}, {0, 0xE1, 0, 0}, {0, 0xB0, 6, 7});
  assert_near(semitones_above_a(rig), 2.0, 1e-5);
  SEND(rig, {0, 0xB0, 101, 0}, {0, 0xB0, 100, 0}, {0, 0xB0, 6, 12}, {0, 0xB0, 38, 50});
  assert_near(semitones_above_a(rig), 12.5, 1e-5);
  SEND(rig, {0, 0xB0, 99, 1}, {0, 0xB0, 6, 3}, {0, 0xE0, 0, 0});
  assert_near(semitones_above_a(rig), -12.5, 1e-5);
  SEND(rig, {0, 0xB0, 121, 0});
  assert_near(semitones_above_a(rig), 0.0, 1e-5);
}

static void controllers_and_pressure_last_until_activation(void** state)
{
  Rig* const rig = *state;
  SEND(rig, {0, 0xB2, 1, 127}, {0, 0xD2, 127, 0}, {0, 0x90, 60, 9});
  assert_near(tacet_controller(rig->kit, 2, 1), 1.0, 0.0);
  assert_near(tacet_pressure(rig->kit, 2), 1.0, 0.0);
  assert_near(tacet_controller(rig->kit, 16, 200), 0.0, 0.0);
  rig_restart(rig);
  assert_near(tacet_controller(rig->kit, 2, 1), 0.0, 0.0);
  assert_false(ear_of(rig)->last->held);
}

static void midi_passes_through_unchanged(void** state)
{
  Rig* const rig = *state;
  const LV2_URID midi = rig_map(LV2_MIDI__MidiEvent);
  const uint8_t sysex[] = {0xF0, 1, 2, 3, 4, 5, 6, 7, 8, 0xF7};
  rig_append(&rig->events, 3, midi, sysex, sizeof(sysex));
  rig_midi(&rig->events, 4, 0x90, 60, 0);
  rig_append(&rig->events, 100, midi, (const uint8_t[]){0xC0, 7}, 2);
  rig_run(rig, 100);

  char sent[128] = "";
  LV2_ATOM_SEQUENCE_FOREACH(&rig->notify.sequence, event)
  {
    const uint8_t* const bytes = (const uint8_t*)(event + 1);
    const size_t used = strlen(sent);
    (void)snprintf(sent + used, sizeof(sent) - used, "%d:%X..%X/%u ",
                   (int)event->time.frames, bytes[0], bytes[event->body.size - 1U],
                   event->body.size);
  }
  assert_string_equal(sent, "3:F0..F7/10 4:90..0/3 99:C0..7/2 99:B5..7/3 ");
}

static void a_small_output_buffer_is_never_overrun(void** state)
{
  Rig* const rig = *state;
  for (uint32_t capacity = 0; capacity < 100U; ++capacity) {
    memset(&rig->notify, 0x55, 256);
    rig->notify.sequence.atom.size = capacity;
    for (int i = 0; i < 8; ++i) {
      rig_midi(&rig->events, 0, 0xB0, 1, i);
    }
    rig->descriptor.lv2.run(rig->kit, 0);
    const uint32_t size = rig->notify.sequence.atom.size;
    assert_int_equal(size, capacity < 16U ? 0U : 8U + (capacity - 16U) / 24U * 24U);
    assert_int_equal(((const uint8_t*)&rig->notify)[8U + size], 0x55);
    lv2_atom_sequence_clear(&rig->events.sequence);
  }
}

static const void* build_tuning(TacetJob* job, TacetHeap* heap, void* data)
{
  (void)job;
  TacetTuning* const tuning = tacet_alloc_atomic(heap, sizeof(TacetTuning));
  tuning->frequencies[*(const int*)data] = 880.0;
  return tuning;
}

/// Publishes a tuning with only one key, or with -1 withdraws it.
static void tune(Rig* rig, int key)
{
  TacetJob job;
  tacet_job_begin(&job, rig->kit);
  TacetShared* const tuning =
      key < 0 ? NULL
              : tacet_job_build(&job, TACET_TUNING_TYPE, 1024, build_tuning, &key);
  assert_int_equal(tacet_job_publish(&job, TACET_TUNING_NAME, tuning), TACET_SUCCESS);
  tacet_shared_release(tuning);
  tacet_job_end(&job);
  rig_run(rig, 0);
}

static void sounding_notes_follow_the_tuning(void** state)
{
  Rig* const rig = *state;
  SEND(rig, {0, 0x90, 69, 9});
  tune(rig, 69);
  assert_near(semitones_above_a(rig), 12.0, 1e-5);

  SEND(rig, {0, 0x90, 70, 9}, {1, 0x80, 70, 0});
  assert_string_equal(ear_of(rig)->heard, "+69@0 ");

  rig_set(rig, "follow_tuning", 0);
  rig_run(rig, 0);
  assert_near(semitones_above_a(rig), 0.0, 1e-5);

  rig_set(rig, "follow_tuning", 1);
  tune(rig, 70);
  assert_near(semitones_above_a(rig), 0.0, 1e-5);
  tune(rig, -1);
  assert_near(tacet_key_frequency(rig->kit, 57), 220.0, 1e-4);
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void)
{
  const struct CMUnitTest tests[] = {
      TEST(every_note_on_has_one_note_off),
      TEST(sustain_holds_notes_of_its_channel),
      TEST(sostenuto_holds_only_what_was_down),
      TEST(a_stop_ends_notes_despite_the_pedal),
      TEST(events_are_sorted_and_kept_within_the_block),
      TEST(damaged_events_are_ignored),
      TEST(bend_follows_its_range),
      TEST(controllers_and_pressure_last_until_activation),
      TEST(midi_passes_through_unchanged),
      TEST(a_small_output_buffer_is_never_overrun),
      TEST(sounding_notes_follow_the_tuning),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
