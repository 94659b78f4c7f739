#include "ear.h"

#include <lv2/atom/util.h>

#include <stdio.h>
#include <string.h>

static void events_are_sorted_and_kept_within_the_block(void** state)
{
  SEND(*state, {9999, 0x90, 63, 9}, {20, 0x80, 60, 0}, {10, 0x90, 60, 9},
       {100, 0x90, 62, 9}, {-5, 0x90, 61, 9});
  rig_midi(&((Rig*)*state)->events, 0, 0x80, 61, 0);
  rig_run(*state, 0);
  assert_string_equal(ear_of(*state)->heard,
                      "+61@0 +60@10 -60@20 +63@100 +62@100 -61@100 ");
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

static void an_effect_sees_whole_messages_as_they_came(void** state)
{
  Rig* const rig = *state;
  SEND_BYTES(rig, 0xF0, 1, 2, 0xF7);
  SEND_BYTES(rig, 0xF0, 1, 2);
  SEND_BYTES(rig, 0x90, 1);
  SEND(rig, {0, 0xB0, 64, 127}, {1, 0x90, 60, 9}, {2, 0x80, 60, 77}, {3, 0x91, 1, 0},
       {4, 0xD0, 5, 99});
  assert_string_equal(ear_of(rig)->raw,
                      "F00102F7@0 B0407F@0 903C09@1 803C4D@2 910100@3 D005@4 ");
}

static void only_whole_messages_are_sent(void** state)
{
  Rig* const rig = *state;
  const uint8_t bytes[] = {0xF0, 1, 2, 0xF7, 0x90, 60, 0x80};
  rig_run(rig, 0);
  for (uint32_t size = 0; size < 6U; ++size) {
    assert_int_equal(tacet_send_midi_bytes(rig->kit, bytes, size), size == 4U);
  }
  assert_false(tacet_send_midi_bytes(rig->kit, bytes + 4, 3));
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

int main(void)
{
  const struct CMUnitTest tests[] = {
      TEST(events_are_sorted_and_kept_within_the_block),
      TEST(damaged_events_are_ignored),
      TEST(controllers_and_pressure_last_until_activation),
      TEST(midi_passes_through_unchanged),
      TEST(an_effect_sees_whole_messages_as_they_came),
      TEST(only_whole_messages_are_sent),
      TEST(a_small_output_buffer_is_never_overrun),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
