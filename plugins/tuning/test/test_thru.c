// MIDI that passes through the tuning plugin.

#include "../../kit/test/rig.h"

#include <lv2/atom/util.h>

static void sysex_passes_unchanged_among_other_messages(void** state)
{
  (void)state;
  static uint8_t dump[30000] = {0xF0};
  for (size_t i = 1U; i < sizeof(dump); ++i) {
    dump[i] = i + 1U < sizeof(dump) ? (uint8_t)(i % 128U) : 0xF7U;
  }

  Rig* const rig = rig_start(tacet_exported_plugin());
  const LV2_URID midi = rig_map(LV2_MIDI__MidiEvent);
  rig_midi(&rig->score, 1, 0x90, 60, 100);
  rig_append(&rig->score, 1, midi, (const uint8_t[]){0xF0, 0x7E, 0x7F, 9, 1, 0xF7}, 6U);
  rig_append(&rig->score, 70, midi, dump, sizeof(dump));
  rig_append(&rig->score, 70, midi, (const uint8_t[]){0xF8}, 1U);
  rig_midi(&rig->score, 99, 0x80, 60, 0);
  rig_play(rig, 100U, 100U);

  const LV2_Atom_Event* sent = lv2_atom_sequence_begin(&rig->notify.sequence.body);
  assert_int_equal(rig->notify.sequence.atom.size, rig->score.sequence.atom.size);
  LV2_ATOM_SEQUENCE_FOREACH(&rig->score.sequence, event)
  {
    assert_memory_equal(sent, event, sizeof(*event) + event->body.size);
    sent = lv2_atom_sequence_next(sent);
  }
  rig_free(rig);
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(sysex_passes_unchanged_among_other_messages),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
