// Bundles of different releases meet in one process.

#include "cast.h"
#include "testing.h"

#include "check/process.h"

#include <math.h>
#include <string.h>

#define EQUAL_HZ 277.183 // Note 61,
#define WIDE_HZ 293.665  // and the same with the steps of wide.scl.
#define THREADS_PER_RUNTIME 3U

/// Plays through several times its heap, and expects every sample to tell `hertz`.
static void expect_testimony(Rig* witness, double hertz)
{
  Take take = rig_play(witness, score_new(RIG_RATE, 0.01, INPUT_SILENCE));
  take_free(&take);

  const double collections = rig_meter(witness, "collections");
  take = rig_play(witness, score_new(RIG_RATE, 5.0, INPUT_SILENCE));
  for (uint32_t i = 0; i < take.frames; ++i) {
    const double told = 1000.0 * (double)take.samples[i];
    if (fabs(told - hertz) > 0.01) {
      trial_fail("the witness tells %.3f Hz, not %.3f Hz", told, hertz);
    }
  }
  take_free(&take);
  if (rig_meter(witness, "collections") <= collections) {
    trial_fail("the witness's heap is not collected");
  }
}

static void expect_runtimes(unsigned count)
{
  process_expect_threads(1U + count * THREADS_PER_RUNTIME);
  const unsigned collectors = process_mapped_files("/libtacet-");
  const unsigned registries = process_mapped_files("/libtacet.so");
  if (collectors != count || registries != (count > 0U)) {
    trial_fail("%u collectors and %u registries are loaded, for %u runtimes",
               collectors, registries, count);
  }
}

static void meet(const char* name, bool same_level, bool witness_first,
                 bool witness_stays)
{
  trial_scene("the witness comes %s and goes %s", witness_first ? "first" : "second",
              witness_stays ? "second" : "first");
  const Subject ours = cast_member("tuning");
  const Subject theirs = cast_member(name);

  Rig* const first = rig_open(witness_first ? &theirs : &ours, (Habits){0});
  Rig* const second = rig_open(witness_first ? &ours : &theirs, (Habits){0});
  Rig* const witness = witness_first ? first : second;
  Rig* tuning = witness_first ? second : first;
  expect_runtimes(same_level ? 1U : 2U);
  expect_testimony(witness, WIDE_HZ);

  rig_free(witness_stays ? tuning : witness);
  expect_runtimes(1U);
  if (witness_stays) {
    expect_testimony(witness, EQUAL_HZ);
    tuning = rig_open(&ours, (Habits){0});
    expect_testimony(witness, WIDE_HZ);
    rig_free(witness);
  }
  Take take = rig_play_music(tuning, 0.1);
  take_expect_sound(&take);
  rig_free(tuning);
  expect_runtimes(0U);
}

static void meet_in_every_order(const void* name)
{
  for (unsigned order = 0; order < 4U; ++order) {
    meet(name, !strcmp(name, "witness-newer"), order & 1U, order & 2U);
  }
}

static void test_a_release_of_this_level_shares_the_runtime(void** state)
{
  (void)state;
  assert_true(cast_trial(meet_in_every_order, "witness-newer"));
}

static void test_a_release_with_more_functions_shares_the_registry(void** state)
{
  (void)state;
  assert_true(cast_trial(meet_in_every_order, "witness-next"));
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(test_a_release_of_this_level_shares_the_runtime),
      cmocka_unit_test(test_a_release_with_more_functions_shares_the_registry),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
