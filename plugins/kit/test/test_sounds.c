#include "rig.h"

#include <math.h>

#define FRAMES(n) ((n) / RIG_RATE)
#define CENTRE 0.70710678

enum {
  FADE = 240,
  TAIL = 10
};

/// A constant, so that every step in the output is the kit's.
typedef struct {
  TacetSound sound;
  float value;
  uint32_t left; ///< Frames of its own release.
  uint64_t next; ///< Where its next block must begin.
} Level;

static unsigned most_rendered;

static bool render(TacetKit* kit, TacetSound* sound, const TacetBlock* block)
{
  Level* const self = (Level*)sound;
  const uint64_t now = tacet_now(kit);
  assert_true(!self->next || self->next == now);
  assert_int_equal(block->tick, !self->next || now % TACET_TICK == 0U);
  assert_int_equal(block->to_tick, TACET_TICK - now % TACET_TICK);
  assert_in_range(block->frames, 1, block->to_tick);
  assert_int_equal((uintptr_t)block->out[0] % 64U, 0);
  self->next = now + block->frames;

  const unsigned live = kit->roots.sounds.playing + kit->roots.sounds.stopping;
  most_rendered = live > most_rendered ? live : most_rendered;

  bool ended = false;
  for (uint32_t i = 0; i < block->frames; ++i) {
    block->out[0][i] = ended ? 0.0F : self->value;
    block->out[1][i] = -block->out[0][i];
    ended = ended || (self->left && !--self->left);
  }
  return !ended;
}

static void release(TacetKit* kit, TacetSound* sound)
{
  (void)kit;
  assert_int_equal(((Level*)sound)->left, 0);
  ((Level*)sound)->left = TAIL;
}

static bool square(TacetKit* kit, TacetSound* sound, const TacetBlock* block)
{
  (void)kit;
  (void)sound;
  for (uint32_t i = 0; i < block->frames; ++i) {
    block->out[0][i] = block->in[0][i] * block->in[0][i];
    block->out[1][i] = block->in[1][i];
  }
  return true;
}

static const TacetSoundType plain = {.size = sizeof(Level), .render = render};
static const TacetSoundType tailed = {
    .size = sizeof(Level), .render = render, .release = release, .stereo = true};
static const TacetSoundType faded = {
    .size = sizeof(Level), .render = render, .fade_in = 0.005F, .fade_out = 0.05F};
static const TacetSoundType dying = {
    .size = sizeof(Level), .render = render, .ends_in_silence = true};
static const TacetSoundType squarer = {.render = square, .stereo = true};

static Level* play(TacetKit* kit, const TacetSoundType* type, TacetPlay how,
                   float value)
{
  Level* const level = tacet_play(kit, type, how);
  if (level) {
    level->value = value;
  }
  return level;
}

/// The channel chooses the type of sound, and the velocity its value.
static void instrument(TacetKit* kit, TacetTask* task)
{
  static const TacetSoundType* const types[] = {&plain, &tailed, &faded, &dying};
  TACET_BEGIN(task);
  for (;;) {
    TACET_WAIT_NOTE(kit, task);
    *(Level**)tacet_instance(kit) =
        play(kit, types[task->note->channel % 4U], (TacetPlay){.note = task->note},
             task->note->velocity);
  }
  TACET_END(task);
}

static const TacetPlugin synth = {
    .uri = "urn:test:sounds",
    .name = "Sounds",
    .outputs = 2,
    .flags = TACET_MIDI_IN,
    .voices = {16, 64},
    .heap.pointer_bytes = 512U << 10U,
    .size = sizeof(Level*),
    .task = instrument,
};

static Rig* stage(void (*start)(TacetKit*, void*), uint32_t outputs)
{
  static TacetPlugin plugin;
  plugin = synth;
  plugin.start = start;
  plugin.outputs = outputs;
  return rig_start(&plugin);
}

static void start_timed(TacetKit* kit, void* self)
{
  (void)self;
  play(kit, &tailed, (TacetPlay){.delay = FRAMES(70), .duration = FRAMES(21)}, 1.0F);
  tacet_stop(kit, &play(kit, &tailed, (TacetPlay){.delay = 0.0}, 9.0F)->sound);
  tacet_stop(kit, NULL);
  tacet_release(kit, NULL);
}

static void delay_and_duration_are_exact(void** state)
{
  (void)state;
  Rig* const rig = stage(start_timed, 2);
  rig_play(rig, 200, 200);
  for (uint32_t i = 0; i < 200U; ++i) {
    assert_near(rig->out[0][i], i >= 70U && i < 91U + TAIL, 0.0);
    assert_near(rig->out[1][i], -rig->out[0][i], 0.0);
  }
  assert_null(rig->kit->roots.sounds.first);
  rig_free(rig);
}

static void a_sound_without_a_release_fades(void** state)
{
  (void)state;
  Rig* const rig = rig_start(&synth);
  rig_midi(&rig->score, 10, 0x92, 60, 127);
  rig_midi(&rig->score, 1000, 0x82, 60, 0);
  rig_play(rig, 4000, 100);
  assert_near(rig->out[0][10], 0.0, 0.0);
  assert_near(rig->out[0][10 + FADE / 2], CENTRE / 2, 1e-6);
  assert_near(rig->out[1][1000], CENTRE, 1e-6);
  assert_near(rig->out[0][1000 + 1200], CENTRE / 2, 1e-6);
  assert_near(rig->out[0][1000 + 2400], 0.0, 0.0);
  assert_int_equal(tacet_voice_count(rig->kit), 0);
  rig_free(rig);
}

static void all_sound_off_cuts_a_release_short(void** state)
{
  (void)state;
  Rig* const rig = rig_start(&synth);
  rig_midi(&rig->score, 0, 0x92, 60, 127);
  rig_midi(&rig->score, 0, 0x96, 60, 127);
  rig_midi(&rig->score, 500, 0x82, 60, 0);
  rig_midi(&rig->score, 1001, 0xB2, 120, 0);
  rig_play(rig, 2000, 100);
  assert_near(rig->out[0][1001 + FADE], CENTRE, 1e-6);
  assert_true(rig_steepest(rig, FADE, 2000) < 1.0F / FADE);
  rig_free(rig);
}

static void channel_volume_and_pan_are_smoothed(void** state)
{
  (void)state;
  Rig* const rig = rig_start(&synth);
  rig_midi(&rig->score, 0, 0xB0, 11, 64);
  rig_midi(&rig->score, 0, 0x90, 60, 127);
  rig_midi(&rig->score, 100, 0xB0, 11, 127);
  rig_midi(&rig->score, 100, 0xB0, 7, 100);
  rig_midi(&rig->score, 100, 0xB0, 10, 0);
  rig_play(rig, 8000, 100);
  assert_near(rig->out[0][0], CENTRE * pow(64.0 / 127, 2), 1e-6);
  assert_near(rig->out[0][7999], pow(100.0 / 127, 2), 1e-6);
  assert_near(rig->out[1][7999], 0.0, 0.0);
  assert_true(rig_steepest(rig, 0, 8000) < 0.5F / FADE);
  rig_free(rig);
}

static void start_two(TacetKit* kit, void* self)
{
  (void)self;
  play(kit, &plain, (TacetPlay){.delay = 0.0}, 1.0F)->sound.pan = 1.0F;
  play(kit, &tailed, (TacetPlay){.delay = 0.0}, 4.0F);
}

static void one_output_takes_the_mean_of_the_sides(void** state)
{
  (void)state;
  Rig* const rig = stage(start_two, 1);
  rig_run(rig, 10);
  assert_near(rig->out[0][5], 1.0, 0.0);
  rig_free(rig);
}

static void start_buses(TacetKit* kit, void* self)
{
  (void)self;
  TacetBus* const last = tacet_bus_new(kit);
  TacetBus* const first = tacet_bus_new(kit);
  assert_non_null(tacet_play(kit, &squarer, (TacetPlay){.from = last}));
  assert_non_null(tacet_play(kit, &squarer, (TacetPlay){.from = first, .to = last}));
  assert_null(tacet_play(kit, &squarer, (TacetPlay){.from = last, .to = first}));
  assert_null(tacet_play(kit, &squarer, (TacetPlay){.from = last, .to = last}));
  play(kit, &tailed, (TacetPlay){.to = first, .duration = FRAMES(100)}, 2.0F);
  play(kit, &tailed, (TacetPlay){.to = last, .duration = FRAMES(50)}, 1.0F);
}

static void buses_are_complete_before_they_are_read(void** state)
{
  (void)state;
  Rig* const rig = stage(start_buses, 2);
  rig_play(rig, 300, 0);
  for (uint32_t i = 0; i < 300U; ++i) {
    assert_near(rig->out[0][i], i < 50U + TAIL ? 25 : i < 100U + TAIL ? 16 : 0, 0.0);
  }
  rig_free(rig);
}

static void the_quietest_voice_is_shed_without_a_click(void** state)
{
  (void)state;
  Rig* const rig = rig_start(&synth);
  rig_set(rig, "max_voices", 3);
  rig_midi(&rig->score, 0, 0x92, 60, 100);
  rig_midi(&rig->score, 0, 0x92, 61, 30);
  rig_midi(&rig->score, 0, 0x92, 62, 60);
  rig_midi(&rig->score, 20000, 0x92, 63, 20); // Quieter still, but in its attack
  rig_play(rig, 40000, 256);
  assert_near(rig->out[0][39999], CENTRE * (100 + 60 + 20) / 127, 1e-6);

  rig_set(rig, "max_voices", 1);
  rig_play(rig, 41000, 256);
  assert_near(rig->out[0][40999], CENTRE * 100 / 127, 1e-6);
  assert_true(rig_steepest(rig, FADE, 41000) < 0.5F / FADE);
  rig_free(rig);
}

static void a_flood_is_bounded_and_keeps_the_loudest(void** state)
{
  (void)state;
  for (int spread = 0; spread < 2; ++spread) {
    Rig* const rig = rig_start(&synth);
    most_rendered = 0U;
    for (int i = 0; i < 16000; ++i) {
      const bool loud = i % 1000 == 0;
      rig_midi(&rig->events, i / 4 * spread, 0x90, loud ? i / 1000 : 16 + i % 112,
               loud ? 127 : 1);
    }
    rig_run(rig, 8192);
    assert_in_range(most_rendered, 16, 2 * 16 + 12);
    assert_int_equal(tacet_voice_count(rig->kit), 16);
    assert_near(rig_get(rig, "failed_allocations"), 0, 0.0);
    if (!spread) {
      assert_near(rig->out[0][8191], 16 * CENTRE, 1e-5);
    }
    rig_free(rig);
  }
}

static void silent_and_broken_sounds_end(void** state)
{
  (void)state;
  Rig* const rig = rig_start(&synth);
  Level* const* const newest = rig->self;
  rig_midi(&rig->score, 0, 0x93, 60, 127);
  rig_midi(&rig->score, 0, 0xB3, 7, 0); // A muted channel may come back
  rig_midi(&rig->score, 0, 0x97, 61, 127);
  rig_play(rig, 64, 64);
  (*newest)->value = 0.0F;
  rig_play(rig, 40000, 512);
  assert_int_equal(tacet_voice_count(rig->kit), 1);

  rig_midi(&rig->events, 0, 0x90, 62, 127);
  rig_run(rig, 64);
  (*newest)->value = NAN;
  rig_run(rig, 64);
  assert_near(rig->out[0][40100], 0.0, 0.0);
  assert_int_equal(tacet_voice_count(rig->kit), 1);
  rig_work(rig);
  rig_assert_logged(rig, "W sounds: ended a sound whose signal was not finite");
  rig_free(rig);
}

static void compose(RigEvents* score)
{
  static const int controllers[] = {7, 10, 11, 64, 64, 7, 10, 120, 123};
  uint32_t seed = 1U;
  for (int frame = 0; frame < 12000; frame += (int)(seed >> 26U)) {
    seed = seed * 1664525U + 1013904223U;
    const int channel = (int)(seed >> 8U & 3U);
    const int key = (int)(seed >> 10U & 15U);
    const int value = (int)(seed >> 14U & 127U);
    const unsigned kind = seed >> 21U & 7U;
    if (kind) {
      rig_midi(score, frame, 0x90 + channel, key, kind > 2U ? value / 8 : 0);
    } else {
      rig_midi(score, frame, 0xB0 + channel, controllers[key % 9], value);
    }
  }
}

static void sound_depends_on_neither_blocks_nor_collector(void** state)
{
  (void)state;
  most_rendered = 0U;
  rig_assert_invariant(&synth, compose, 14000);
  assert_true(most_rendered > 16U);
}

static void activation_makes_the_sound_fresh(void** state)
{
  (void)state;
  Rig* const rig = rig_start(&synth);
  Rig* const fresh = rig_start(&synth);
  compose(&rig->score);
  compose(&fresh->score);
  rig_play(rig, 7001, 64);
  rig_restart(rig);
  rig_play(rig, 7001, 64);
  rig_play(fresh, 7001, 64);
  assert_memory_equal(rig->out, fresh->out, sizeof(rig->out));
  rig_free(rig);
  rig_free(fresh);
}

static void the_master_stage_needs_two_outputs(void** state)
{
  (void)state;
  typedef struct {
    TacetMasterStage master;
  } Mono;
  static const TacetControl controls[] = {TACET_MASTER_STAGE(Mono, master)};
  static const TacetPlugin mono = {.uri = "urn:test:mono",
                                   .name = "Mono",
                                   .outputs = 1,
                                   .controls = TACET_LIST(controls),
                                   .size = sizeof(Mono)};
  Rig* const rig = rig_new(&mono, RIG_RATE, 0U);
  assert_null(rig->kit);
  rig_assert_logged(rig, "needs two `outputs`");
  rig_free(rig);
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(delay_and_duration_are_exact),
      cmocka_unit_test(a_sound_without_a_release_fades),
      cmocka_unit_test(all_sound_off_cuts_a_release_short),
      cmocka_unit_test(channel_volume_and_pan_are_smoothed),
      cmocka_unit_test(one_output_takes_the_mean_of_the_sides),
      cmocka_unit_test(buses_are_complete_before_they_are_read),
      cmocka_unit_test(the_quietest_voice_is_shed_without_a_click),
      cmocka_unit_test(a_flood_is_bounded_and_keeps_the_loudest),
      cmocka_unit_test(silent_and_broken_sounds_end),
      cmocka_unit_test(sound_depends_on_neither_blocks_nor_collector),
      cmocka_unit_test(activation_makes_the_sound_fresh),
      cmocka_unit_test(the_master_stage_needs_two_outputs),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
