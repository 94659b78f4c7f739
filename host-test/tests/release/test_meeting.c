// Bundles of the released commit and of this one meet in one process, in every order.

#include "cast.h"
#include "testing.h"

#include "check/process.h"

#include <lv2/midi/midi.h>

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define TONE_BYTES 88200U

// The sampler plays tone.wav's 500 Hz on key 60, and these one key higher.
#define EQUAL_HZ 529.732
#define WIDE_HZ 561.231

typedef struct {
  const char* giver; ///< Offers a value,
  const char* taker; ///< which this one must find.
  bool giver_loads_first;
  bool giver_goes_first;
} Meeting;

static double frequency(const Take* take)
{
  double first = 0.0;
  double last = 0.0;
  unsigned rises = 0;
  for (uint32_t i = take->frames / 4U; i < take->frames; ++i) {
    const double before = take->samples[i - 1U];
    const double after = take->samples[i];
    if (before < 0.0 && after >= 0.0) {
      last = i + before / (before - after);
      first = rises++ ? first : last;
    }
  }
  return rises > 1U ? (rises - 1U) * RIG_RATE / (last - first) : 0.0;
}

static void expect_pitch(Rig* sampler, double hertz)
{
  Score score = score_new(RIG_RATE, 0.4, INPUT_SILENCE);
  score_add_midi(&score, 0.01, LV2_MIDI_MSG_NOTE_ON, 61U, 100U);
  score_add_midi(&score, 0.4, LV2_MIDI_MSG_CONTROLLER, LV2_MIDI_CTL_ALL_SOUNDS_OFF, 0U);
  Take take = rig_play(sampler, score);
  if (fabs(frequency(&take) - hertz) > 0.1) {
    trial_fail("the sampler plays %.2f Hz, not %.2f Hz", frequency(&take), hertz);
  }
  take_free(&take);
}

static size_t bytes_read(void)
{
  char line[64] = "";
  FILE* const file = fopen("/proc/self/io", "re");
  if (!file || !fgets(line, sizeof(line), file) || strncmp(line, "rchar:", 6U) != 0) {
    trial_fail("cannot read /proc/self/io");
  }
  (void)fclose(file);
  return strtoul(line + 6, NULL, 10);
}

/// Starts a sampler, which either reads its file or finds the sample in the registry.
static void start_sampler(Rig* sampler, bool reads)
{
  const size_t before = bytes_read();
  rig_start(sampler);
  const size_t count = bytes_read() - before;
  if (reads ? count < TONE_BYTES : count > TONE_BYTES / 4U) {
    trial_fail("a sampler that should %s its file has read %zu bytes",
               reads ? "read" : "share", count);
  }
  expect_pitch(sampler, EQUAL_HZ);
}

static void instantiate(const Meeting* meeting, const Subject subjects[2], Rig* rigs[2])
{
  const size_t first = meeting->giver_loads_first ? 0U : 1U;
  rigs[first] = rig_new(&subjects[first], (Habits){0});
  rigs[1U - first] = rig_new(&subjects[1U - first], (Habits){0});
}

static void expect_nothing_left(void)
{
  process_expect_threads(1U);
  if (process_mapped_files(".lv2/")) {
    trial_fail("%u libraries stay loaded", process_mapped_files(".lv2/"));
  }
}

static void follow_tuning(const void* data)
{
  const Meeting* const meeting = data;
  const Subject subjects[] = {cast_member(meeting->giver), cast_member(meeting->taker)};
  Rig* rigs[2];
  instantiate(meeting, subjects, rigs);
  start_sampler(rigs[1], true);
  rig_start(rigs[0]);
  expect_pitch(rigs[1], WIDE_HZ);

  trial_scene("after one has gone and come back");
  const size_t leaver = meeting->giver_goes_first ? 0U : 1U;
  rig_free(rigs[leaver]);
  if (meeting->giver_goes_first) {
    expect_pitch(rigs[1], EQUAL_HZ);
  }
  rigs[leaver] = rig_open(&subjects[leaver], (Habits){0});
  expect_pitch(rigs[1], WIDE_HZ);

  rig_free(rigs[leaver]);
  rig_free(rigs[1U - leaver]);
  expect_nothing_left();
}

static void share_sample(const void* data)
{
  const Meeting* const meeting = data;
  const Subject subjects[] = {cast_member(meeting->giver), cast_member(meeting->taker)};
  Rig* rigs[2];
  instantiate(meeting, subjects, rigs);
  start_sampler(rigs[0], true);
  start_sampler(rigs[1], false);

  trial_scene("after one has gone and come back");
  const size_t leaver = meeting->giver_goes_first ? 0U : 1U;
  rig_free(rigs[leaver]);
  expect_pitch(rigs[1U - leaver], EQUAL_HZ);
  rigs[leaver] = rig_new(&subjects[leaver], (Habits){0});
  start_sampler(rigs[leaver], false);

  trial_scene("after the other has gone too");
  rig_free(rigs[1U - leaver]);
  expect_pitch(rigs[leaver], EQUAL_HZ);
  rig_free(rigs[leaver]);
  expect_nothing_left();
}

/// Each order has a process of its own, since what was loaded first may stay in charge.
static void meet(TrialFunc scene, const char* giver, const char* taker)
{
  unsigned failures = 0;
  for (unsigned order = 0; order < 4U; ++order) {
    const Meeting meeting = {giver, taker, order & 1U, order & 2U};
    const Verdict verdict = trial_run(scene, &meeting, 120.0);
    if (verdict.outcome != OUTCOME_PASSED) {
      printf("%s loads first, and %s goes first: %s\n%s",
             meeting.giver_loads_first ? giver : taker,
             meeting.giver_goes_first ? giver : taker, verdict.text, verdict.details);
      ++failures;
    }
  }
  assert_int_equal(failures, 0);
}

static void test_an_old_bundle_follows_a_new_tuning(void** state)
{
  (void)state;
  meet(follow_tuning, "tuning", CAST_RELEASED "sampler");
}

static void test_a_new_bundle_follows_an_old_tuning(void** state)
{
  (void)state;
  meet(follow_tuning, CAST_RELEASED "tuning", "sampler");
}

static void test_an_old_sampler_plays_what_a_new_one_read(void** state)
{
  (void)state;
  meet(share_sample, "sampler", CAST_RELEASED "sampler");
}

static void test_a_new_sampler_plays_what_an_old_one_read(void** state)
{
  (void)state;
  meet(share_sample, CAST_RELEASED "sampler", "sampler");
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(test_an_old_bundle_follows_a_new_tuning),
      cmocka_unit_test(test_a_new_bundle_follows_an_old_tuning),
      cmocka_unit_test(test_an_old_sampler_plays_what_a_new_one_read),
      cmocka_unit_test(test_a_new_sampler_plays_what_an_old_one_read),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
