#include "ear.h"

#include <string.h>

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

static void idle(Rig* rig, unsigned seconds)
{
  for (unsigned i = 0; i < seconds; ++i) {
    rig->position = 0U;
    rig_run(rig, RIG_FRAMES);
  }
  rig->position = 0U;
}

static void a_late_note_off_is_the_previous_notes(void** state)
{
  SEND(*state, {0, 0x90, 60, 9}, {40, 0x90, 60, 9}, {49, 0x80, 60, 0},
       {90, 0x80, 60, 0});
  idle(*state, 6);
  assert_string_equal(ear_of(*state)->heard, "+60@0 -60@40 +60@40 -60@90 ");
}

static void two_strokes_with_one_note_off_never_hang(void** state)
{
  SEND(*state, {0, 0x90, 60, 9}, {0, 0x90, 61, 9}, {40, 0x90, 60, 9}, {40, 0x90, 61, 9},
       {40, 0x80, 61, 0}, {50, 0x80, 60, 0});
  idle(*state, 6);
  assert_string_equal(ear_of(*state)->heard,
                      "+60@0 +61@0 -60@40 +60@40 -61@40 +61@40 -60@50 -61@240040 ");
}

static void all_notes_off_leaves_the_pedals_their_notes(void** state)
{
  SEND(*state, {0, 0xB0, 64, 127}, {0, 0x90, 60, 9}, {0, 0x91, 61, 9},
       {1, 0xB1, 66, 127}, {1, 0x91, 63, 9}, {2, 0xB0, 123, 0}, {2, 0xB1, 123, 0},
       {3, 0x90, 62, 9}, {4, 0x80, 62, 0}, {5, 0xB0, 64, 0}, {6, 0xB1, 66, 0});
  assert_string_equal(ear_of(*state)->heard,
                      "+60@0 +61@0 +63@1 -63@2 +62@3 -60@5 -62@5 -61@6 ");
}

static void ardours_panic_lifts_both_pedals(void** state)
{
  SEND(*state, {0, 0x90, 60, 9}, {1, 0xB0, 66, 127}, {1, 0xB0, 64, 127},
       {2, 0x90, 61, 9}, {5, 0xB0, 64, 0}, {5, 0xB0, 123, 0});
  assert_string_equal(ear_of(*state)->heard, "+60@0 +61@2 -60@5 -61@5 ");
}

static void all_sound_off_ends_what_a_pedal_holds(void** state)
{
  SEND(*state, {0, 0xB0, 64, 127}, {0, 0x90, 60, 9}, {1, 0x80, 60, 0},
       {4, 0xB0, 120, 0});
  assert_string_equal(ear_of(*state)->heard, "+60@0 -60@4 ");
  assert_int_equal(ear_of(*state)->panics, 1);
}

static void a_restruck_key_rings_on_under_either_pedal(void** state)
{
  SEND(*state, {0, 0xB0, 64, 127}, {0, 0x90, 60, 99}, {1, 0x80, 60, 0},
       {2, 0x90, 60, 9}, {3, 0xB0, 64, 0}, {4, 0x80, 60, 0}, {10, 0x90, 61, 99},
       {11, 0xB0, 66, 127}, {12, 0x90, 61, 9}, {13, 0x80, 61, 0}, {14, 0xB0, 66, 0});
  assert_string_equal(ear_of(*state)->heard,
                      "+60@0 +60@2 -60@3 -60@4 +61@10 +61@12 -61@13 -61@14 ");
}

static void a_pedal_keeps_the_eight_loudest_strokes_of_a_key(void** state)
{
  SEND(*state, {0, 0xB0, 64, 127}, {0, 0x90, 60, 127});
  const TacetNote* const loud = ear_of(*state)->last;
  for (int i = 0; i < 20; ++i) {
    SEND(*state, {0, 0x90, 60, 9});
  }
  assert_true(loud->held);
  ear_of(*state)->heard[0] = '\0';
  SEND(*state, {0, 0xB0, 120, 0});
  assert_int_equal(strlen(ear_of(*state)->heard), 8U * strlen("-60@2100 "));
}

static void a_note_of_no_length_lasts_20_ms(void** state)
{
  SEND(*state, {5, 0x90, 60, 9}, {5, 0x80, 60, 0}, {5, 0xB0, 123, 0}, {6, 0x90, 61, 9},
       {6, 0x80, 61, 0}, {50, 0x90, 61, 9}, {51, 0x80, 61, 0});
  idle(*state, 1);
  assert_string_equal(ear_of(*state)->heard,
                      "+60@5 +61@6 -61@50 +61@50 -61@51 -60@965 ");
}

static void release_velocity_outlasts_the_pedal(void** state)
{
  SEND(*state, {0, 0xB0, 64, 127}, {0, 0x90, 60, 9}, {1, 0x80, 60, 77},
       {2, 0xB0, 64, 0});
  assert_int_equal(ear_of(*state)->velocity, 77);
}

static void each_reset_ends_notes_and_restores_the_channels(void** state)
{
  static const struct {
    size_t size;
    uint8_t bytes[11];
  } resets[] = {
      {1, {0xFF}},
      {6, {0xF0, 0x7E, 0x7F, 9, 1, 0xF7}},
      {6, {0xF0, 0x7E, 0x10, 9, 3, 0xF7}},
      {11, {0xF0, 0x41, 0x10, 0x42, 0x12, 0x40, 0, 0x7F, 0, 0x41, 0xF7}},
      {11, {0xF0, 0x41, 0x10, 0x42, 0x12, 0, 0, 0x7F, 0, 1, 0xF7}},
      {9, {0xF0, 0x43, 0x10, 0x4C, 0, 0, 0x7E, 0, 0xF7}},
  };
  Rig* const rig = *state;
  for (size_t i = 0; i < COUNT(resets); ++i) {
    SEND(rig, {0, 0xB3, 7, 0}, {0, 0xB3, 64, 127}, {0, 0xE3, 0, 0}, {0, 0x93, 69, 9});
    SEND_BYTES(rig, 0xF0, 0x41, 0x10, 0x42, 0x12, 0x40, 1, 0x30, 4, 0x0B, 0xF7);
    SEND_BYTES(rig, 0xF0, 0x7E, 0x7F, 9, 1);
    assert_true(ear_of(rig)->last->held);

    ear_send_bytes(rig, resets[i].bytes, resets[i].size);
    assert_false(ear_of(rig)->last->held);
    assert_near(tacet_controller(rig->kit, 3, 7), 1.0, 0.0);
    assert_near(tacet_controller(rig->kit, 3, 64), 0.0, 0.0);
    assert_near(tacet_frequency(rig->kit, ear_of(rig)->last), 440.0, 1e-4);
  }
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      TEST(every_note_on_has_one_note_off),
      TEST(sustain_holds_notes_of_its_channel),
      TEST(sostenuto_holds_only_what_was_down),
      TEST(a_late_note_off_is_the_previous_notes),
      TEST(two_strokes_with_one_note_off_never_hang),
      TEST(all_notes_off_leaves_the_pedals_their_notes),
      TEST(ardours_panic_lifts_both_pedals),
      TEST(all_sound_off_ends_what_a_pedal_holds),
      TEST(a_restruck_key_rings_on_under_either_pedal),
      TEST(a_pedal_keeps_the_eight_loudest_strokes_of_a_key),
      TEST(a_note_of_no_length_lasts_20_ms),
      TEST(release_velocity_outlasts_the_pedal),
      TEST(each_reset_ends_notes_and_restores_the_channels),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
