// The scheduler's rule, on heaps that are only figures.

#include "runtime/scheduler.h"
#include "support/rig.h"

#include <math.h>

#define MS UINT64_C(1000000)
#define N_FAKES 40U

/// A heap that has taken `taken` bytes in the first 20 ms.
static Reading reading_of(size_t taken, size_t budget, size_t limit)
{
  Reading reading = {.can_start = true};
  for (unsigned a = 0U; a < N_ACCOUNTS; ++a) {
    reading.gauges[a].taken = a ? 0U : taken;
    reading.gauges[a].to_due = (double)budget - (double)reading.gauges[a].taken;
    reading.gauges[a].to_out = (double)limit - (double)reading.gauges[a].taken;
  }
  return reading;
}

static Urgency judge(Reading reading)
{
  return scheduler_judge(&(Schedule){.window_ns = 0U}, &reading, 1U, 20U * MS);
}

static void test_due_once_a_budget_is_spent(void** state)
{
  (void)state;
  assert_false(judge(reading_of(MIB - 1U, MIB, 4U * MIB)).due);
  assert_true(judge(reading_of(MIB, MIB, 4U * MIB)).due);
}

static void test_deadline_is_the_time_to_exhaustion(void** state)
{
  (void)state;
  assert_true(fabs(judge(reading_of(MIB, MIB, 4U * MIB)).deadline_ns - 60e6) < 1.0);
  // Fuller, but slower.
  assert_true(judge(reading_of(64U * KIB, KIB, 320U * KIB)).deadline_ns > 60e6);

  Reading exported = reading_of(MIB, MIB, MIB);
  exported.flat_out = true;
  assert_true(judge(exported).deadline_ns > 900e6);
}

static void test_sleep_ends_when_a_heap_is_due(void** state)
{
  (void)state;
  assert_true(fabs(judge(reading_of(2U * MIB, 3U * MIB, 4U * MIB)).sleep_ns - 10e6) <
              1.0);
  assert_true(judge(reading_of(0U, MIB, 4U * MIB)).sleep_ns >= MAX_SLEEP_NS);
  assert_true(judge(reading_of(1U, MIB, 4U * MIB)).sleep_ns <= 20e6);
}

static void test_none_starves(void** state)
{
  (void)state;
  // All but the last are running out at every look. That one only asked for a routine.
  static Schedule schedules[N_FAKES];
  uint64_t last_turn = 0U;
  for (uint64_t now = MS; now < 5000U * MS; now += MS) {
    size_t chosen = 0U;
    double least = (double)INFINITY;
    Reading reading;
    for (size_t i = 0U; i < N_FAKES; ++i) {
      reading = reading_of(i + 1U < N_FAKES ? now : 0U, 1U, 1U);
      reading.routine_ms = now / MS;
      const Urgency urgency = scheduler_judge(&schedules[i], &reading, N_FAKES, now);
      if (urgency.due && urgency.deadline_ns < least) {
        least = urgency.deadline_ns;
        chosen = i;
      }
    }
    scheduler_note_step(&schedules[chosen], &reading, CYCLE_POSTED, 0U, now);
    last_turn = chosen + 1U == N_FAKES ? now : last_turn;
    assert_in_range(now - last_turn, 0U, (1002U + N_FAKES) * MS);
  }
}

static void test_routines_stay_within_their_duty(void** state)
{
  (void)state;
  static const struct {
    size_t taken;
    size_t n_heaps;
    uint64_t due_ms;
  } cases[] = {{16U, 1U, 100U}, {16U, 8U, 800U}, {0U, 1U, 5000U}, {0U, 20U, 30000U}};
  for (size_t i = 0U; i < sizeof(cases) / sizeof(cases[0]); ++i) {
    Schedule schedule = {.cost_ns = MS};
    Reading reading = reading_of(cases[i].taken, MIB, 4U * MIB);
    reading.routine_ms = cases[i].due_ms - 1U;
    assert_false(scheduler_judge(&schedule, &reading, cases[i].n_heaps, MS).due);
    reading.routine_ms += 2U;
    assert_true(scheduler_judge(&schedule, &reading, cases[i].n_heaps, MS).due);
  }
}

static void test_a_dropped_cycle_is_followed_by_a_rest(void** state)
{
  (void)state;
  Schedule schedule = {.window_ns = 0U};
  const Reading reading = reading_of(MIB, MIB, 4U * MIB);
  scheduler_note_step(&schedule, &reading, CYCLE_DROPPED, 0U, MS);
  const Urgency resting = scheduler_judge(&schedule, &reading, 1U, MS + 1U);
  assert_false(resting.due);
  assert_true(resting.sleep_ns <= 1e6);
  assert_true(scheduler_judge(&schedule, &reading, 1U, 2U * MS).due);
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(test_due_once_a_budget_is_spent),
      cmocka_unit_test(test_deadline_is_the_time_to_exhaustion),
      cmocka_unit_test(test_sleep_ends_when_a_heap_is_due),
      cmocka_unit_test(test_none_starves),
      cmocka_unit_test(test_routines_stay_within_their_duty),
      cmocka_unit_test(test_a_dropped_cycle_is_followed_by_a_rest),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
