#include "ear.h"

#include <math.h>

#define RPN(channel, number, high, low)                                                \
  {0, 0xB0 + (channel), 101, 0}, {0, 0xB0 + (channel), 100, number},                   \
      {0, 0xB0 + (channel), 6, high},                                                  \
  {                                                                                    \
    0, 0xB0 + (channel), 38, low                                                       \
  }

static double key_of(const Rig* rig, const TacetNote* note)
{
  return 69.0 + 12.0 * log2((double)tacet_frequency(rig->kit, note) / 440.0);
}

static double semitones_above_a(const Rig* rig)
{
  return key_of(rig, ear_of(rig)->last) - 69.0;
}

static const TacetNote* strike(Rig* rig, int channel, int key)
{
  rig_midi(&rig->events, 0, 0x90 + channel, key, 99);
  rig_run(rig, 0);
  return ear_of(rig)->last;
}

#define assert_key(rig, note, key) assert_near(key_of(rig, note), key, 1e-4)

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

static void fine_coarse_and_master_tuning_add_up(void** state)
{
  Rig* const rig = *state;
  const TacetNote* const note = strike(rig, 0, 69);
  SEND(rig, RPN(0, 1, 96, 0), RPN(1, 1, 0, 0));
  assert_key(rig, note, 69.5);
  SEND(rig, RPN(0, 2, 52, 99));
  assert_key(rig, note, 57.5);
  SEND(rig, {0, 0xB0, 96, 0}, {0, 0xB0, 96, 0}, {0, 0xB0, 97, 0}, {0, 0xB0, 121, 0});
  assert_key(rig, note, 58.5);
  SEND_BYTES(rig, 0xF0, 0x7F, 0x7F, 4, 3, 0, 48, 0xF7);
  SEND_BYTES(rig, 0xF0, 0x7F, 0x7F, 4, 4, 0, 66, 0xF7);
  assert_key(rig, note, 60.25);
}

static void a_copied_note_can_be_transposed(void** state)
{
  Rig* const rig = *state;
  SEND(rig, {0, 0xE0, 0, 0});
  TacetNote copy = *strike(rig, 0, 60);
  copy.key += 7;
  assert_key(rig, &copy, 65.0);
  assert_near(tacet_note_pressure(rig->kit, &copy), 0.0, 0.0);
}

static void the_wheel_reaches_the_modulation_depth(void** state)
{
  Rig* const rig = *state;
  const TacetNote* const note = strike(rig, 0, 69);
  SEND(rig, {0, 0xB0, 1, 127});
  assert_near(tacet_modulation(rig->kit, note), 50.0, 0.0);
  SEND(rig, RPN(0, 5, 2, 32));
  assert_near(tacet_modulation(rig->kit, note), 225.0, 0.0);
}

static void portamento_glides_from_the_latest_pitch(void** state)
{
  Rig* const rig = *state;
  const double frames = round(4 * RIG_RATE * pow(32.0 / 127, 2));
  SEND(rig, {0, 0xB0, 5, 32}, {0, 0x90, 40, 9});
  assert_key(rig, strike(rig, 0, 60), 60.0);

  SEND(rig, {0, 0xB0, 65, 127});
  const TacetNote* const note = strike(rig, 0, 72);
  assert_key(rig, note, 60.0);
  assert_key(rig, strike(rig, 1, 50), 50.0);
  rig_run(rig, 6000);
  assert_key(rig, note, 60.0 + 12 * 6000 / frames);
  assert_key(rig, strike(rig, 0, 30), 60.0 + 12 * 6000 / frames);
  rig_run(rig, (uint32_t)frames - 6000U);
  assert_key(rig, note, 72.0);
}

static void portamento_control_names_the_origin_of_one_note(void** state)
{
  Rig* const rig = *state;
  SEND(rig, {0, 0xB0, 5, 10}, {0, 0xB0, 84, 48});
  const TacetNote* const note = strike(rig, 0, 60);
  assert_key(rig, note, 48.0);
  assert_key(rig, strike(rig, 0, 62), 62.0);

  SEND(rig, {0, 0xB0, 84, 60}, {0, 0x90, 67, 9}, {1, 0x80, 60, 0});
  rig_run(rig, 2000);
  assert_key(rig, note, 67.0);
  SEND(rig, {0, 0x80, 67, 0});
  assert_string_equal(ear_of(rig)->heard, "+60@100 +62@100 -60@2200 ");
}

static void only_realtime_key_changes_move_sounding_notes(void** state)
{
  Rig* const rig = *state;
  const TacetNote* const first = strike(rig, 0, 60);
  const TacetNote* const second = strike(rig, 5, 61);
  SEND_BYTES(rig, 0xF0, 0x7E, 0x7F, 8, 7, 0, 0, 1, 61, 40, 32, 0, 0xF7);
  SEND_BYTES(rig, 0xF0, 0x7F, 0x7F, 8, 2, 0, 2, 60, 69, 64, 0, 62, 127, 127, 127, 0xF7);
  assert_key(rig, first, 69.5);
  assert_key(rig, second, 61.0);
  assert_key(rig, strike(rig, 1, 61), 40.25);
  assert_key(rig, strike(rig, 1, 62), 62.0);

  SEND_BYTES(rig, 0xF0, 0x7E, 0x7F, 9, 1, 0xF7);
  assert_key(rig, strike(rig, 1, 61), 61.0);
}

static void a_dump_is_heard_where_its_program_is_chosen(void** state)
{
  Rig* const rig = *state;
  uint8_t dump[409] = {0xF0, 0x7E, 0, 8, 4, 2, 7, [408] = 0xF7};
  for (uint8_t key = 0; key < 128U; ++key) {
    dump[23 + 3 * key] = 127U - key;
  }
  ear_send_bytes(rig, dump, sizeof(dump));
  const TacetNote* const note = strike(rig, 0, 60);
  SEND(rig, RPN(0, 3, 7, 0), RPN(0, 4, 2, 0));
  assert_key(rig, note, 60.0);
  SEND(rig, RPN(0, 3, 7, 0));
  assert_key(rig, note, 67.0);

  // The older form has no bank, and these are the same bytes without it
  dump[1] = 0xF0, dump[2] = 0x7E, dump[3] = 0, dump[4] = 8, dump[5] = 1, dump[6] = 0;
  ear_send_bytes(rig, dump + 1, sizeof(dump) - 1U);
  assert_key(rig, strike(rig, 1, 27), 100.0);

  const uint8_t octave[37] = {0xF0, 0x7E, 0, 8, 5, 0, 0, [25] = 89, [36] = 0xF7};
  ear_send_bytes(rig, octave, sizeof(octave));
  assert_key(rig, strike(rig, 1, 62), 62.25);
}

static void octave_tunings_reach_the_channels_of_their_mask(void** state)
{
  Rig* const rig = *state;
  const TacetNote* const note = strike(rig, 15, 69);
  const uint8_t later_notes[21] = {0xF0, 0x7E, 0, 8,         8,
                                   2,    1,    0, [17] = 14, [20] = 0xF7};
  ear_send_bytes(rig, later_notes, sizeof(later_notes));
  assert_key(rig, note, 69.0);
  assert_key(rig, strike(rig, 7, 57), 56.5);
  assert_key(rig, strike(rig, 0, 57), 57.0);

  const uint8_t at_once[33] = {0xF0, 0x7F, 0, 8, 9, 2, 0, 0, [26] = 80, [32] = 0xF7};
  ear_send_bytes(rig, at_once, sizeof(at_once));
  assert_key(rig, note, 69.25);
}

static void midi_tunings_go_on_top_of_the_projects(void** state)
{
  Rig* const rig = *state;
  tune(rig, 69);
  SEND_BYTES(rig, 0xF0, 0x7F, 0x7F, 8, 2, 0, 1, 60, 48, 0, 0, 0xF7);
  SEND(rig, RPN(0, 2, 65, 0));
  assert_key(rig, strike(rig, 0, 69), 82.0);
  assert_key(rig, strike(rig, 0, 60), 49.0);
  tune(rig, -1);
}

static void no_part_of_a_tuning_message_is_obeyed(void** state)
{
  Rig* const rig = *state;
  static const uint8_t needs[] = {0, 200, 2, 200, 200, 30, 42, 3, 15, 27};
  for (uint8_t kind = 1; kind < (uint8_t)COUNT(needs); ++kind) {
    for (size_t size = 0; size < needs[kind]; ++size) {
      uint8_t message[256] = {0xF0, 0x7F, 0, 8, kind, kind >= 8U ? 3 : 0};
      message[5U + size] = 0xF7;
      ear_send_bytes(rig, message, 6U + size);
    }
  }
  SEND_BYTES(rig, 0xF0, 0x7F, 0x7F, 8, 2, 0, 2, 60, 48, 0, 0, 0xF7);
  SEND_BYTES(rig, 0xF0, 0x7F, 0x7F, 8, 2, 0, 1, 0xBC, 48, 0, 0, 0xF7);
  assert_key(rig, strike(rig, 15, 60), 60.0);
}

static void tuning_programs_are_limited(void** state)
{
  for (uint8_t i = 0; i < 129U; ++i) {
    SEND_BYTES(*state, 0xF0, 0x7F, 0, 8, 7, i / 128U * 2U, i % 128U, 0, 0xF7);
    SEND_BYTES(*state, 0xF0, 0x7F, 0, 8, 7, 1, i % 128U, 0, 0xF7);
  }
  rig_work(*state);
  rig_assert_logged(*state, "256 are in use");
}

static void each_note_of_a_zone_has_its_own_touch(void** state)
{
  Rig* const rig = *state;
  SEND(rig, RPN(0, 6, 3, 0), {0, 0xE1, 0, 32}, {0, 0xD1, 127, 0}, {0, 0xB1, 74, 127},
       {0, 0xE4, 0, 0}, {0, 0xB4, 74, 127});
  const TacetNote* const moved = strike(rig, 1, 60);
  const TacetNote* const still = strike(rig, 2, 60);
  const TacetNote* const outside = strike(rig, 4, 60);
  SEND(rig, {0, 0xE0, 0, 32});
  assert_key(rig, moved, 60.0 - 24 - 1);
  assert_key(rig, still, 60.0 - 1);
  assert_key(rig, outside, 60.0 - 2);
  assert_near(tacet_note_pressure(rig->kit, moved), 1.0, 0.0);
  assert_near(tacet_note_pressure(rig->kit, still), 0.0, 0.0);
  assert_near(tacet_timbre(rig->kit, moved), 1.0, 0.0);
  assert_near(tacet_timbre(rig->kit, still), 0.0, 0.0);
  assert_near(tacet_timbre(rig->kit, outside), 0.0, 0.0);

  SEND(rig, RPN(3, 0, 12, 0), RPN(0, 0, 4, 0), {0, 0xA4, 60, 127});
  assert_key(rig, moved, 60.0 - 6 - 2);
  assert_near(tacet_note_pressure(rig->kit, outside), 1.0, 0.0);
}

static void a_lifted_finger_leaves_its_channel_to_the_next(void** state)
{
  Rig* const rig = *state;
  SEND(rig, RPN(15, 6, 15, 0), {0, 0xBF, 64, 127}, {0, 0xE0, 0, 48}, {0, 0x90, 60, 9},
       {1, 0x80, 60, 0}, {2, 0xE0, 0, 0}, {2, 0xB0, 74, 0}, {2, 0xEF, 0, 0});
  assert_true(ear_of(rig)->last->held);
  assert_key(rig, ear_of(rig)->last, 60.0 - 12 - 2);
  assert_near(tacet_timbre(rig->kit, ear_of(rig)->last), 0.0, 0.0);
  SEND(rig, {0, 0xBF, 64, 0});
  assert_false(ear_of(rig)->last->held);
}

/// Returns the channels that follow a manager's volume, as a mask.
static unsigned zone_of(Rig* rig, int manager)
{
  unsigned mask = 0U;
  SEND(rig, {0, 0xB0 + manager, 7, 0});
  for (uint8_t i = 0; i < 16U; ++i) {
    mask |= tacet_controller(rig->kit, i, 7) > 0.0F ? 0U : 1U << i;
  }
  SEND(rig, {0, 0xB0 + manager, 7, 127});
  return mask;
}

static void a_new_zone_shrinks_the_other(void** state)
{
  Rig* const rig = *state;
  SEND(rig, RPN(0, 6, 127, 0), RPN(3, 6, 2, 0));
  assert_int_equal(zone_of(rig, 0), 0xFFFF);
  const TacetNote* const kept = strike(rig, 11, 60);
  const TacetNote* const lost = strike(rig, 12, 60);

  SEND(rig, RPN(15, 6, 3, 0));
  assert_int_equal(zone_of(rig, 0), 0x0FFF);
  assert_int_equal(zone_of(rig, 15), 0xF000);
  assert_true(kept->held && !lost->held);

  SEND(rig, {0, 0xBF, 6, 14});
  assert_int_equal(zone_of(rig, 0), 0x0001);
  SEND(rig, {0, 0xBF, 6, 0}, {0, 0xE5, 0, 0});
  assert_int_equal(zone_of(rig, 15), 0x8000);
  assert_key(rig, strike(rig, 5, 60), 58.0);
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      TEST(bend_follows_its_range),
      TEST(sounding_notes_follow_the_tuning),
      TEST(fine_coarse_and_master_tuning_add_up),
      TEST(a_copied_note_can_be_transposed),
      TEST(the_wheel_reaches_the_modulation_depth),
      TEST(portamento_glides_from_the_latest_pitch),
      TEST(portamento_control_names_the_origin_of_one_note),
      TEST(only_realtime_key_changes_move_sounding_notes),
      TEST(a_dump_is_heard_where_its_program_is_chosen),
      TEST(octave_tunings_reach_the_channels_of_their_mask),
      TEST(midi_tunings_go_on_top_of_the_projects),
      TEST(no_part_of_a_tuning_message_is_obeyed),
      TEST(tuning_programs_are_limited),
      TEST(each_note_of_a_zone_has_its_own_touch),
      TEST(a_lifted_finger_leaves_its_channel_to_the_next),
      TEST(a_new_zone_shrinks_the_other),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
