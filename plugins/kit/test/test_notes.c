#include "ear.h"

#include <math.h>
#include <stdlib.h>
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

/// Its signal is made of all that the kit tells a voice.
static bool render_touch(TacetKit* kit, TacetSound* sound, const TacetBlock* block)
{
  float* const value = (float*)(sound + 1);
  if (block->tick) {
    const float hz = tacet_frequency(kit, sound->note);
    assert_true(hz > 0.0F && isfinite(hz));
    *value = (log2f(hz) + tacet_timbre(kit, sound->note)) / 1000;
  }
  for (uint32_t i = 0; i < block->frames; ++i) {
    block->out[0][i] = *value;
  }
  return true;
}

static void play_touch(TacetKit* kit, TacetTask* task)
{
  static const TacetSoundType type = {.size = sizeof(TacetSound) + sizeof(float),
                                      .render = render_touch};
  if (task->resume++) {
    tacet_play(kit, &type, (TacetPlay){.note = task->note});
  }
  tacet_wake_on_midi(kit, task, LV2_MIDI_MSG_NOTE_ON, TACET_ANY, TACET_ANY);
}

enum {
  NOISE_FRAMES = 4000
};

/// Few keys and channels, so that messages meet. It ends with Ardour's panic.
static void compose_noise(RigEvents* score)
{
  static const int channels[] = {0, 1, 2, 15};
  static const int controllers[] = {64, 64, 66, 66, 65,  5,   84, 74,
                                    6,  6,  38, 96, 121, 123, 120};
  unsigned seed = 1U;
  for (int frame = 0; frame < NOISE_FRAMES; frame += rand_r(&seed) % 3 * 5) {
    const int channel = channels[rand_r(&seed) % 4];
    const int kind = rand_r(&seed) % 12;
    const int key = 60 + rand_r(&seed) % 3;
    const int value = rand_r(&seed) % 128;
    const int controller = controllers[(size_t)rand_r(&seed) % COUNT(controllers)];
    if (kind < 6) {
      rig_midi(score, frame, (kind < 4 ? 0x90 : 0x80) + channel, key, value);
    } else if (kind < 9) {
      rig_midi(score, frame, 0xB0 + channel, controller,
               controller == 84 ? key : value);
    } else if (kind == 9) {
      rig_midi(score, frame, 0xB0 + channel, 101, 0);
      rig_midi(score, frame, 0xB0 + channel, 100, value % 7);
    } else if (kind == 10) {
      rig_midi(score, frame, (value % 2 ? 0xD0 : 0xE0) + channel, value, value);
    } else {
      const uint8_t change[] = {0xF0,         0x7F,           0, 8, 2,   0, 1,
                                (uint8_t)key, (uint8_t)value, 0, 0, 0xF7};
      rig_append(score, frame, rig_map(LV2_MIDI__MidiEvent), change, sizeof(change));
    }
  }
  for (int channel = 0; channel < 16; ++channel) {
    rig_midi(score, NOISE_FRAMES, 0xB0 + channel, 64, 0);
    rig_midi(score, NOISE_FRAMES, 0xB0 + channel, 123, 0);
  }
}

static void random_midi_sounds_alike_in_any_blocks_and_never_hangs(void** state)
{
  (void)state;
  static const TacetPlugin plugin = {.uri = "urn:test:touch",
                                     .name = "Touch",
                                     .outputs = 2,
                                     .flags = TACET_MIDI_IN | TACET_PITCHED,
                                     .task = play_touch};
  rig_assert_invariant(&plugin, compose_noise, NOISE_FRAMES);

  Rig* const rig = rig_start(&plugin);
  compose_noise(&rig->score);
  rig_play(rig, NOISE_FRAMES + 1300U, 64U);
  assert_null(rig->kit->roots.sounds.first);
  rig_free(rig);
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
      TEST(random_midi_sounds_alike_in_any_blocks_and_never_hangs),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
