// Bundles are loaded and unloaded in every order, and leave nothing behind.

#include "cast.h"
#include "testing.h"

#include "check/process.h"

typedef struct {
  Subject subjects[CAST_SIZE];
  unsigned count;
  uint64_t round;
  uint64_t stride; ///< From the number of one pair of orders to the next.
} Company;

/// Writes the order with this number, and returns the number's unused part.
static uint64_t permute(uint64_t number, unsigned count, unsigned* order)
{
  for (unsigned i = 0; i < count; ++i) {
    const unsigned place = (unsigned)(number % (i + 1U));
    number /= i + 1U;
    order[i] = i;
    order[i] = order[place];
    order[place] = i;
  }
  return number;
}

static void play_briefly(Rig* rig)
{
  Score score = score_new(RIG_RATE, 0.003, INPUT_TONES);
  score_add_midi(&score, 0.0, 0x90U, 60U, 100U);
  Take take = rig_play(rig, score);
  take_expect_sane(&take);
}

static void load_and_unload(void* data)
{
  Company* const company = data;
  const unsigned count = company->count;
  unsigned loading[CAST_SIZE];
  unsigned unloading[CAST_SIZE];
  permute(permute(company->round++ * company->stride, count, loading), count,
          unloading);

  Rig* rigs[CAST_SIZE] = {NULL};
  for (unsigned i = 0; i < count; ++i) {
    rigs[loading[i]] = rig_open(&company->subjects[loading[i]], (Habits){0});
  }
  for (unsigned i = 0; i < count; ++i) {
    play_briefly(rigs[unloading[i]]); // After those before it have gone.
    rig_free(rigs[unloading[i]]);
  }
}

static void expect_nothing_left(Company* company, unsigned rounds)
{
  process_expect_no_leak(load_and_unload, company, rounds);
  if (process_mapped_files(".lv2/")) {
    trial_fail("a library stays loaded");
  }
}

/// Three bundles have 36 pairs of orders.
/// One of them publishes, one follows, and one shares a file.
static void reload_three(const void* unused)
{
  (void)unused;
  Company company = {
      .subjects = {cast_member("tuning"), cast_member("poly"), cast_member("sampler")},
      .count = 3U,
      .stride = 1U};
  expect_nothing_left(&company, 1000U);
}

static void reload_all(const void* unused)
{
  (void)unused;
  Company company = {.count = CAST_SIZE, .stride = 81377395813U};
  for (unsigned i = 0; i < CAST_SIZE; ++i) {
    company.subjects[i] = cast_member(cast_names[i]);
  }
  expect_nothing_left(&company, 12U);
}

static void test_a_thousand_times_in_every_order(void** state)
{
  (void)state;
  assert_true(cast_trial(reload_three, "three bundles"));
}

static void test_all_bundles_in_mixed_orders(void** state)
{
  (void)state;
  assert_true(cast_trial(reload_all, "all bundles"));
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(test_a_thousand_times_in_every_order),
      cmocka_unit_test(test_all_bundles_in_mixed_orders),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
