#include "rig.h"

#include <lv2/atom/util.h>
#include <lv2/time/time.h>

#include <math.h>
#include <stdio.h>
#include <string.h>

/// At the tests' rate, a beat at 120 a minute is 500 frames.
#define RATE 1000.0

typedef struct {
  TacetTaskFunc func;
  double every;
  TacetTask* task;
  TacetTime seen;   ///< By the latest block.
  char woken[1024]; ///< Such as "0:0@0 0:1@500 ", for bar, beat and frame.
  unsigned count;
  uint64_t last;
  double worst; ///< The greatest distance in frames from a multiple of `period`.
  double period;
} Clock;

static void write_down(TacetKit* kit)
{
  Clock* const self = tacet_instance(kit);
  const TacetTime time = tacet_time(kit);
  const size_t used = strlen(self->woken);
  self->last = tacet_now(kit);
  (void)snprintf(self->woken + used, sizeof(self->woken) - used, "%d:%g@%d ",
                 (int)time.bar, time.beat, (int)self->last);
  self->worst =
      fmax(self->worst, fabs((double)self->last - self->count * self->period));
  ++self->count;
}

static void beats(TacetKit* kit, TacetTask* task)
{
  TACET_BEGIN(task);
  for (;;) {
    TACET_WAIT_BEAT(kit, task, ((Clock*)tacet_instance(kit))->every);
    write_down(kit);
  }
  TACET_END(task);
}

static void bars(TacetKit* kit, TacetTask* task)
{
  TACET_BEGIN(task);
  for (;;) {
    TACET_WAIT_BAR(kit, task, (uint32_t)((Clock*)tacet_instance(kit))->every);
    write_down(kit);
  }
  TACET_END(task);
}

static void lengths(TacetKit* kit, TacetTask* task)
{
  TACET_BEGIN(task);
  for (;;) {
    write_down(kit);
    TACET_WAIT_BEATS(kit, task, ((Clock*)tacet_instance(kit))->every);
  }
  TACET_END(task);
}

static void legato(TacetKit* kit, TacetTask* task)
{
  const Clock* const self = tacet_instance(kit);
  TACET_BEGIN(task);
  for (;;) {
    TACET_WAIT_BEAT(kit, task, self->every);
    write_down(kit);
    TACET_WAIT_BEATS(kit, task, self->every);
  }
  TACET_END(task);
}

static void start(TacetKit* kit, void* instance)
{
  Clock* const self = instance;
  self->task = tacet_spawn(kit, self->func, 0U);
}

static void process(TacetKit* kit, void* self, const TacetBlock* block)
{
  (void)block;
  ((Clock*)self)->seen = tacet_time(kit);
}

static Rig* rig;
static Clock* watch;

static void begin_at(double rate, uint32_t flags, TacetTaskFunc func, double every)
{
  static TacetPlugin plugin = {.uri = "urn:test:time",
                               .name = "Time",
                               .outputs = 1,
                               .size = sizeof(Clock),
                               .start = start,
                               .process = process};
  if (rig) {
    rig_free(rig);
  }
  plugin.flags = flags;
  rig = rig_new(&plugin, rate, 0U);
  watch = rig->self;
  *watch = (Clock){.func = func, .every = every};
  rig->descriptor.lv2.activate(rig->kit);
}

static void begin(TacetTaskFunc func, double every)
{
  begin_at(RATE, TACET_TRANSPORT, func, every);
}

static int end(void** state)
{
  (void)state;
  rig_free(rig);
  rig = NULL;
  return 0;
}

typedef struct {
  const char* key;
  double value;
} Pair;

/// Goes through all four types of number, as hosts do between them.
static void tell(int64_t frame, const Pair* pairs, size_t count)
{
  LV2_Atom_Forge forge = rig->kit->events.forge;
  uint64_t buffer[64];
  LV2_Atom_Forge_Frame object;
  lv2_atom_forge_set_buffer(&forge, (uint8_t*)buffer, sizeof(buffer));
  lv2_atom_forge_object(&forge, &object, 0, rig_map(LV2_TIME__Position));
  for (const Pair* pair = pairs; pair != pairs + count; ++pair) {
    const bool whole = fabs(pair->value) < 1e9 && !(fmod(fabs(pair->value), 1.0) > 0.0);
    lv2_atom_forge_key(&forge, rig_map(pair->key));
    if (whole && !strcmp(pair->key, LV2_TIME__bar)) {
      lv2_atom_forge_long(&forge, (int64_t)pair->value);
    } else if (whole && !strcmp(pair->key, LV2_TIME__beatUnit)) {
      lv2_atom_forge_int(&forge, (int32_t)pair->value);
    } else if (!strcmp(pair->key, LV2_TIME__beat)) {
      lv2_atom_forge_double(&forge, pair->value);
    } else {
      lv2_atom_forge_float(&forge, (float)pair->value);
    }
  }
  const LV2_Atom* const atom = (const LV2_Atom*)buffer;
  rig_append(&rig->score, frame, atom->type, atom + 1, atom->size);
}

#define TELL(frame, ...)                                                               \
  tell(frame, (const Pair[]){__VA_ARGS__}, COUNT(((const Pair[]){__VA_ARGS__})))

static void locate(int64_t frame, double speed, double bar, double beat)
{
  TELL(frame, {LV2_TIME__speed, speed}, {LV2_TIME__bar, bar},
       {LV2_TIME__barBeat, beat});
}

static void expect(uint32_t frames, const char* woken)
{
  rig_play(rig, frames, 0U);
  assert_string_equal(watch->woken, woken);
}

static void run_for(uint64_t frames, uint32_t block)
{
  for (uint64_t done = 0U; done < frames; done += block) {
    rig->position = 0U;
    rig_run(rig, block);
  }
}

static void time_is_steady_without_a_transport(void** state)
{
  (void)state;
  begin(beats, 1.5);
  TELL(100, {LV2_TIME__speed, 0}, {LV2_TIME__frame, 0}); // An idle JACK server
  expect(2800, "0:0@0 0:1.5@750 0:3@1500 1:0@2000 1:1.5@2750 ");
  assert_true(watch->seen.rolling && !watch->seen.from_host);
  assert_near(watch->seen.tempo, 120.0, 1e-9);
}

static void beats_follow_tempo_metre_and_speed(void** state)
{
  (void)state;
  begin(beats, 1);
  locate(0, 1, 7, 2.5);
  TELL(500, {LV2_TIME__beatsPerMinute, 60});
  TELL(1000, {LV2_TIME__beatsPerBar, 2}, {LV2_TIME__bar, 8}, {LV2_TIME__barBeat, 0});
  TELL(2500, {LV2_TIME__speed, 2});
  expect(3300, "7:3@250 8:0@1000 8:1@2000 9:0@2750 9:1@3250 ");
  assert_near(watch->seen.tempo, 120.0, 1e-9);
  assert_near(watch->seen.beats_per_bar, 2.0, 0.0);
}

static void bars_are_counted_from_the_songs_start(void** state)
{
  (void)state;
  begin(bars, 2);
  locate(0, 1, -1, 3);
  TELL(2500, {LV2_TIME__beatsPerBar, 3}, {LV2_TIME__bar, 1}, {LV2_TIME__barBeat, 0});
  expect(7001, "0:0@500 2:0@4000 4:0@7000 ");
}

static void a_loops_seam_is_one_beat(void** state)
{
  (void)state;
  static const char* const woken[] = {"0:0@0 0:1@500 0:0@999 0:1@1499 ",
                                      "0:0@0 0:1@500 0:0@1000 0:1@1500 ",
                                      "0:0@0 0:1@500 0:2@1000 0:1@1501 "};
  for (int late = -1; late <= 1; ++late) {
    begin(beats, 1);
    locate(0, 1, 0, 0);
    locate(1000 + late, 1, 0, 0);
    expect(1600, woken[late + 1]);
  }
}

static void a_jump_wakes_nothing_that_it_passes(void** state)
{
  (void)state;
  begin(beats, 1);
  locate(0, 1, 0, 0.5);
  locate(100, 1, 50, 1.5);
  locate(400, 1, 3, 2.0004);
  expect(1000, "50:2@350 3:2@400 3:3@900 ");
}

static void a_correction_neither_skips_nor_repeats(void** state)
{
  (void)state;
  begin(beats, 1);
  locate(0, 1, 0, 0.5);
  locate(240, 1, 0, 1.04);
  locate(730, 1, 0, 1.96);
  expect(1300, "0:1@240 0:2@720 0:3@1250 ");
}

static void beats_sleep_through_a_stop_and_lengths_do_not(void** state)
{
  (void)state;
  static const struct {
    uint32_t flags;
    TacetTaskFunc func;
    const char* woken;
  } cases[] = {
      {TACET_TRANSPORT, beats, "0:0@0 4:0@1200 4:1@1700 "},
      {TACET_FREE_RUNNING, beats, "0:0@0 0:1@500 0:2@1000 4:0@1200 4:1@1700 "},
      {TACET_MIDI_IN, lengths, "0:0@0 0:0.5@500 4:0@1000 4:0.6@1500 "},
  };
  for (size_t i = 0; i < COUNT(cases); ++i) {
    begin_at(RATE, cases[i].flags, cases[i].func, 1);
    locate(0, 1, 0, 0);
    locate(250, 0, 0, 0.5);
    locate(700, 0, 4, 0);
    rig_play(rig, 1100, 64U);
    assert_true(!watch->seen.rolling && watch->seen.from_host);
    locate(1200, 1, 4, 0);
    expect(1800, cases[i].woken);
  }
}

static void a_length_follows_the_tempo(void** state)
{
  (void)state;
  begin(lengths, 1);
  TELL(250, {LV2_TIME__beatsPerMinute, 60});
  expect(1800, "0:0@0 0:1@750 0:2@1750 ");
}

static void a_frame_or_a_running_beat_gives_the_place(void** state)
{
  (void)state;
  begin(beats, 1);
  TELL(0, {LV2_TIME__speed, 1}, {LV2_TIME__frame, 2400});
  TELL(200, {LV2_TIME__beat, 41.5});
  expect(500, "1:1@100 10:2@450 ");
  rig_run(rig, 1);
  assert_int_equal(watch->seen.frame, 2900);
}

static void no_wait_drifts(void** state)
{
  (void)state;
  static const TacetTaskFunc funcs[] = {beats, lengths, legato};
  for (size_t i = 0; i < 2U * COUNT(funcs); ++i) {
    const double every = i % 2U ? 1.0 / 3 : 0.25;
    begin_at(44100.0, TACET_TRANSPORT, funcs[i / 2U], every);
    watch->period = 22050.0 * every;
    run_for(44100U * 60U, 4410U);
    assert_int_equal(watch->count, lround(120 / every));
    assert_near(watch->worst, 0.0, 0.501);
  }
}

/// In every block, in whole ticks, and with a tempo of quarter notes.
static void a_coarse_host_is_followed_to_the_frame(void** state)
{
  (void)state;
  for (int unit = 4; unit <= 8; unit *= 2) {
    begin_at(RIG_RATE, TACET_TRANSPORT, beats, 1);
    watch->period = RIG_RATE * 60 / 97 * 4 / unit;
    for (uint32_t frame = 0; frame < 480000U; frame += 256U) {
      const double beat = floor(frame / watch->period * 1920) / 1920;
      lv2_atom_sequence_clear(&rig->score.sequence);
      TELL(0, {LV2_TIME__bar, floor(beat / 6)}, {LV2_TIME__barBeat, fmod(beat, 6)},
           {LV2_TIME__beatsPerBar, 6}, {LV2_TIME__beatUnit, unit},
           {LV2_TIME__beatsPerMinute, 97});
      rig->position = 0U;
      rig_play(rig, 256U, 256U);
    }
    assert_int_equal(watch->count, unit == 4 ? 17 : 33);
    assert_near(watch->worst, 0.0, 0.501);
    assert_near(watch->seen.tempo, 97.0 * unit / 4, 1e-9);
  }
}

/// Its word of a new tempo comes a block late, and its parts of a beat are quarters'.
static void ardours_eighths_are_even(void** state)
{
  (void)state;
  begin_at(RIG_RATE, TACET_TRANSPORT, beats, 0.5);
  watch->period = RIG_RATE * 60 / 97 / 4;
  for (uint32_t frame = 0; frame < 480000U; frame += 1024U) {
    const bool first_bar = frame < watch->period * 2;
    const double eighths = frame / watch->period / 2;
    const double part = floor(fmod(eighths, 1.0) * (first_bar ? 1920 : 960)) / 1920;
    const double bar = first_bar ? 0 : floor((eighths + 5) / 6);
    lv2_atom_sequence_clear(&rig->score.sequence);
    TELL(0, {LV2_TIME__bar, bar}, {LV2_TIME__beatsPerBar, first_bar ? 1 : 6},
         {LV2_TIME__barBeat, (first_bar ? 0 : fmod(floor(eighths) + 5, 6)) + part},
         {LV2_TIME__beatUnit, first_bar ? 4 : 8},
         {LV2_TIME__beatsPerMinute, first_bar ? 194 : 97},
         {"http://ardour.org/lv2/time#scale", 1});
    rig->position = 0U;
    rig_play(rig, 1024U, 1024U);
  }
  assert_int_equal(watch->count, 65);
  assert_near(watch->worst, 0.0, 0.501);
}

static void a_late_tempo_is_dated_to_its_beat(void** state)
{
  (void)state;
  begin_at(RIG_RATE, TACET_TRANSPORT, beats, 0.25);
  locate(0, 1, 0, 0.75);
  TELL(6500, {LV2_TIME__barBeat, 1.01}, {LV2_TIME__beatsPerMinute, 60}); // Not 1.0104
  expect(20000, "0:0.75@0 0:1@6000 0:1.25@18000 ");
}

static void senseless_values_are_passed_over(void** state)
{
  (void)state;
  begin(beats, 1);
  static const double values[] = {NAN, INFINITY, -1e30, 1e30};
  for (size_t i = 0; i < COUNT(values); ++i) {
    const double v = values[i];
    TELL(10, {LV2_TIME__speed, v}, {LV2_TIME__frame, v}, {LV2_TIME__bar, v},
         {LV2_TIME__barBeat, v}, {LV2_TIME__beat, v}, {LV2_TIME__beatsPerBar, 0},
         {LV2_TIME__beatUnit, 0}, {LV2_TIME__beatsPerMinute, i ? v : 0});
  }
  expect(600, "0:0@0 0:1@500 ");

  for (size_t i = 0; i < 3U * COUNT(values); ++i) {
    begin(i % 3U ? i % 3U == 1U ? beats : lengths : legato, values[i / 3U]);
    rig_run(rig, 100);
    assert_in_range(watch->count, 1, 100);
  }
}

static void a_waiting_task_can_be_cancelled_or_cleared(void** state)
{
  (void)state;
  begin(beats, 1);
  locate(0, 1, 9, 0);
  rig_play(rig, 100, 64U);
  lv2_atom_sequence_clear(&rig->score.sequence);
  rig_restart(rig);
  rig_play(rig, 600, 64U);
  tacet_cancel(rig->kit, watch->task);
  expect(2000, "9:0@0 0:0@0 0:1@500 ");
}

static void a_stop_lifts_the_pedals(void** state)
{
  (void)state;
  begin_at(RATE, TACET_MIDI_IN, beats, 1);
  locate(0, 0, 0, 0);
  rig_midi(&rig->score, 1, 0xB3, 64, 127);
  rig_midi(&rig->score, 1, 0xB3, 66, 127);
  locate(2, 0, 1, 0);
  locate(3, 1, 1, 0);
  locate(4, 1, 0, 0);
  locate(10, 0, 0, 0);
  for (uint32_t frames = 10U; frames <= 11U; ++frames) {
    rig_play(rig, frames, 64U);
    assert_near(tacet_controller(rig->kit, 3, 64), frames == 10U, 0.0);
    assert_near(tacet_controller(rig->kit, 3, 66), frames == 10U, 0.0);
  }
}

#define TEST(name) cmocka_unit_test_teardown(name, end)

int main(void)
{
  const struct CMUnitTest tests[] = {
      TEST(time_is_steady_without_a_transport),
      TEST(beats_follow_tempo_metre_and_speed),
      TEST(bars_are_counted_from_the_songs_start),
      TEST(a_loops_seam_is_one_beat),
      TEST(a_jump_wakes_nothing_that_it_passes),
      TEST(a_correction_neither_skips_nor_repeats),
      TEST(beats_sleep_through_a_stop_and_lengths_do_not),
      TEST(a_length_follows_the_tempo),
      TEST(a_frame_or_a_running_beat_gives_the_place),
      TEST(no_wait_drifts),
      TEST(a_coarse_host_is_followed_to_the_frame),
      TEST(ardours_eighths_are_even),
      TEST(a_late_tempo_is_dated_to_its_beat),
      TEST(senseless_values_are_passed_over),
      TEST(a_waiting_task_can_be_cancelled_or_cleared),
      TEST(a_stop_lifts_the_pedals),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
