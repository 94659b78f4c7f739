// The collector thread, its choice of heap, rehearsals and warnings.

#include "heap/heap.h"
#include "runtime/runtime.h"
#include "support/freezer.h"
#include "support/rig.h"

#include <dirent.h>
#include <sched.h>
#include <signal.h>

static size_t count_threads(void)
{
  DIR* const folder = opendir("/proc/self/task");
  assert_non_null(folder);
  size_t count = 0U;
  for (const struct dirent* entry = NULL; (entry = readdir(folder));) {
    count += entry->d_name[0] != '.';
  }
  closedir(folder);
  return count;
}

static void test_one_thread_from_first_heap_to_last(void** state)
{
  (void)state;
  rig_free(rig_new(
      (TacetHeapOptions){0})); // A sanitizer starts its own thread with the first
  Rig* const first = rig_new((TacetHeapOptions){0});
  Rig* const second = rig_new((TacetHeapOptions){.pointer_bytes = 3U * MIB});
  sleep_us(20000U); // A joined thread stays listed for a moment
  const size_t running = count_threads();
  rig_free(first);
  REPEAT_UNTIL(second->stats->collections, rig_idle(second));
  rig_free(second);
  REPEAT_UNTIL(count_threads() < running, sleep_us(200U));
}

static struct {
  atomic_bool seen;
  sigset_t blocked;
  int policy;
  struct sched_param parameters;
} collector;

static void look_around(void* object, void* data)
{
  (void)object;
  (void)data;
  pthread_sigmask(SIG_BLOCK, NULL, &collector.blocked);
  pthread_getschedparam(pthread_self(), &collector.policy, &collector.parameters);
  collector.seen = true;
}

static bool may_be_realtime(int priority)
{
  const bool allowed = !pthread_setschedparam(pthread_self(), SCHED_FIFO,
                                              &(struct sched_param){priority});
  pthread_setschedparam(pthread_self(), SCHED_OTHER, &(struct sched_param){0});
  return allowed;
}

static void test_thread_takes_no_signals_and_stays_below_audio(void** state)
{
  (void)state;
  Rig* const rig = rig_new((TacetHeapOptions){.audio_priority = 10});
  rig_enter(rig);
  assert_non_null(
      tacet_finalizer_new(rig->heap, tacet_alloc(rig->heap, 16U), look_around, NULL));
  rig_leave(rig);
  REPEAT_UNTIL(collector.seen, rig_idle(rig));
  rig_free(rig);

  sigset_t own;
  pthread_sigmask(SIG_BLOCK, NULL, &own);
  assert_true(sigismember(&collector.blocked, SIGINT) && !sigismember(&own, SIGINT));
  assert_int_equal(collector.parameters.sched_priority, may_be_realtime(9) ? 9 : 0);
}

#define N_FAKES 40U

/// Heaps as the scheduler sees them: all urgent, each fuller than the one before.
static TacetHeap* fake_heaps(void)
{
  static TacetHeap heaps[N_FAKES];
  for (size_t i = 0U; i < N_FAKES; ++i) {
    heaps[i].settings.bytes[0] = heaps[i].settings.bytes[1] = MIB;
    heaps[i].pressure.taken[i % 2U] = MIB / 4U + i * 16U * KIB;
    heaps[i].turn = (Turn){.next = i + 1U < N_FAKES ? &heaps[i + 1U] : NULL};
  }
  return heaps;
}

static void test_fullest_goes_first_and_none_starves(void** state)
{
  (void)state;
  TacetHeap* const heaps = fake_heaps();
  assert_ptr_equal(scheduler_choose(heaps, N_FAKES, 1U).heap, &heaps[N_FAKES - 1U]);

  // They all stay as full as they were, so only waiting brings the emptiest its turn.
  size_t last_turn[N_FAKES] = {0U};
  for (size_t round = 1U; round < 1000U; ++round) {
    last_turn[scheduler_choose(heaps, N_FAKES, round + 1U).heap - heaps] = round;
    for (size_t i = 0U; i < N_FAKES; ++i) {
      assert_in_range(round - last_turn[i], 0U, N_FAKES + 32U);
    }
  }
}

static void test_idle_heaps_are_left_alone(void** state)
{
  (void)state;
  TacetHeap* const heaps = fake_heaps();
  for (size_t i = 0U; i < N_FAKES; ++i) {
    heaps[i].pressure.taken[i % 2U] = 0U;
  }
  const Choice choice = scheduler_choose(heaps, N_FAKES, 1000000U);
  assert_null(choice.heap);
  assert_int_equal(choice.sleep_ns, MAX_SLEEP_NS);
}

static void test_allocation_or_a_store_ends_the_naps(void** state)
{
  (void)state;
  Rig* const rig = rig_new((TacetHeapOptions){.kind = TACET_REPLICATED_HEAP});
  runtime_remove(rig->heap); // So that only this thread makes choices
  for (unsigned block = 0U; block < 3U; ++block) {
    (void)scheduler_choose(rig->heap, 128U, os_now_ns());
    assert_int_equal(scheduler_choose(rig->heap, 128U, os_now_ns()).n_naps, 32U);
    rig_enter(rig);
    if (block == 1U) {
      rig->roots[0] = tacet_alloc(rig->heap, 16U);
    } else if (block == 2U) {
      TACET_STORE(rig->heap, *(void**)rig->roots[0], NULL);
    }
    rig_leave(rig);
    assert_int_equal(scheduler_may_nap(), block == 0U);
    assert_int_equal(scheduler_choose(rig->heap, 128U, os_now_ns()).n_naps,
                     block ? 0U : 32U);
  }
  assert_int_equal(runtime_add(rig->heap), TACET_SUCCESS);
  rig_free(rig);
}

static void test_leisure_waits_until_the_heap_has_doubled(void** state)
{
  (void)state;
  static TacetHeap heap = {.settings.bytes = {64U * MIB, MIB}};
  heap.pressure.live[0] = 2U * MIB;
  heap.pressure.taken[0] = 2U * MIB - 1U;
  assert_null(scheduler_choose(&heap, 1U, 1U).heap);
  heap.pressure.taken[0] = 2U * MIB;
  assert_ptr_equal(scheduler_choose(&heap, 1U, 2U).heap, &heap);
}

static void test_owner_that_paid_twice_is_left_alone_for_a_while(void** state)
{
  (void)state;
  static const struct {
    uint32_t gapless;
    CycleResult result;
    uint64_t cycle_ns;
    uint64_t rest_ns;
  } cases[] = {
      {1U, CYCLE_DROPPED, 1000U, 32000U},
      {1U, CYCLE_DROPPED, 1000000000U, MAX_SLEEP_NS},
      {0U, CYCLE_DROPPED, 1000U, 0U},
      {1U, CYCLE_POSTED, 1000U, 0U},
  };
  for (size_t i = 0U; i < sizeof(cases) / sizeof(cases[0]); ++i) {
    TacetHeap* const heap = &fake_heaps()[N_FAKES - 1U];
    heap->cycle.gapless = cases[i].gapless;
    heap->cycle.cpu_ns = cases[i].cycle_ns;
    scheduler_note_step(heap, cases[i].result, 1U);
    assert_true(!cases[i].rest_ns ||
                !scheduler_choose(heap, 1U, cases[i].rest_ns).heap);
    assert_ptr_equal(scheduler_choose(heap, 1U, cases[i].rest_ns + 1U).heap, heap);
  }
}

static void run_block(Rig* rig, double seconds)
{
  rig_enter(rig);
  tacet_leave(rig->heap, seconds);
}

/// Keeps the collector thread from the snapshot buffer, which rehearsals need too.
static void freeze_outside_the_buffer(Rig* rig)
{
  freeze_at(STEP_BEGUN);
  tacet_enter(rig->heap, __builtin_frame_address(0));
  assert_non_null(tacet_alloc(rig->heap, 256U * KIB)); // Enough to be urgent
  tacet_leave(rig->heap, 0.0);
  REPEAT_UNTIL(is_frozen(), sleep_us(200U));
}

static void test_rehearsals_keep_time_and_take_turns(void** state)
{
  (void)state;
  Rig* const rigs[] = {rig_new((TacetHeapOptions){0}), rig_new((TacetHeapOptions){0}),
                       rig_new((TacetHeapOptions){.rehearsal = 0.5}),
                       rig_new((TacetHeapOptions){.rehearsal = -1.0})};
  freeze_outside_the_buffer(rigs[0]);
  uint64_t total = 0U;
  for (size_t period = 0U; period < 10400U; ++period) {
    const uint64_t before = total;
    total = 0U;
    for (size_t i = 0U; i < 4U; ++i) {
      run_block(rigs[i], 0.001);
      total += rigs[i]->stats->rehearsals;
    }
    assert_in_range(total - before, 0U, 1U);
  }
  thaw();

  static const uint64_t expected[] = {10U, 10U, 20U, 0U};
  for (size_t i = 0U; i < 4U; ++i) {
    assert_int_equal(rigs[i]->stats->rehearsals, expected[i]);
    assert_int_equal(rigs[i]->stats->rehearsal_ns > 0U, expected[i] > 0U);
    rig_free(rigs[i]);
  }
}

static void test_bypassed_heap_does_not_keep_the_turn(void** state)
{
  (void)state;
  Rig* const bypassed = rig_new((TacetHeapOptions){0});
  Rig* const playing = rig_new((TacetHeapOptions){0});
  REPEAT_UNTIL(bypassed->stats->rehearsals, run_block(bypassed, 0.01));
  REPEAT_UNTIL(playing->stats->rehearsals, rig_idle(playing));
  rig_free(bypassed);
  rig_free(playing);
}

static void test_no_copy_twice_in_a_row_or_after_a_slow_block(void** state)
{
  (void)state;
  Rig* const rig = rig_new((TacetHeapOptions){.rehearsal = 1e-9});
  freeze_outside_the_buffer(rig);
  bool paid_last = false;
  REPEAT_UNTIL(rig->stats->rehearsals >= 100U, {
    const uint64_t before = rig->stats->rehearsals;
    run_block(rig, 0.001);
    const bool paid = rig->stats->rehearsals > before;
    assert_false(paid && paid_last);
    paid_last = paid;
  });

  run_block(rig, 0.001);
  const uint64_t before = rig->stats->rehearsals;
  const double usual_us =
      (double)rig->heap->timing.usual * rig->heap->ns_per_tick / 1000.0;
  rig_enter(rig);
  sleep_us(1000U + 3U * (unsigned)usual_us);
  rig_leave(rig);
  assert_int_equal(rig->stats->rehearsals, before);
  thaw();
  rig_free(rig);
}

static void test_warnings_say_what_to_change_once(void** state)
{
  (void)state;
  Rig* const rig = rig_new((TacetHeapOptions){.name = "pad"});
  for (size_t round = 0U; round < 3U; ++round) {
    rig_enter(rig);
    rig->roots[0] = tacet_alloc(rig->heap, 696U * KIB);
    tacet_collect(rig->heap);
    assert_int_equal(rig->heap->incidents.counts[INCIDENT_CROWDED][0], round);
    rig->roots[1] = tacet_alloc(rig->heap, 24U * KIB);
    tacet_collect(rig->heap);
    rig->roots[0] = rig->roots[1] = NULL;
    tacet_collect(rig->heap);
    assert_non_null(tacet_alloc_atomic(rig->heap, 4U * MIB));
    rig_leave(rig);
    REPEAT_UNTIL(rig_logged(rig, "late collection"), sleep_us(200U));
  }
  rig_free_heap(rig);
  assert_int_equal(rig_logged(rig, "pad: live data fills 70% of the pointer heap"), 1U);
  assert_int_equal(rig_logged(rig, "TACET_PAD_POINTER_HEAP=2048K"), 1U);
  assert_int_equal(rig_logged(rig, "TACET_PAD_ATOMIC_HEAP=8192K"), 1U);
  rig_free(rig);
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(test_one_thread_from_first_heap_to_last),
      cmocka_unit_test(test_thread_takes_no_signals_and_stays_below_audio),
      cmocka_unit_test(test_fullest_goes_first_and_none_starves),
      cmocka_unit_test(test_idle_heaps_are_left_alone),
      cmocka_unit_test(test_allocation_or_a_store_ends_the_naps),
      cmocka_unit_test(test_leisure_waits_until_the_heap_has_doubled),
      cmocka_unit_test(test_owner_that_paid_twice_is_left_alone_for_a_while),
      cmocka_unit_test(test_rehearsals_keep_time_and_take_turns),
      cmocka_unit_test(test_bypassed_heap_does_not_keep_the_turn),
      cmocka_unit_test(test_no_copy_twice_in_a_row_or_after_a_slow_block),
      cmocka_unit_test(test_warnings_say_what_to_change_once),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
