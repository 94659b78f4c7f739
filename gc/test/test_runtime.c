// The runtime's threads, and its warnings.

#include "heap/heap.h"
#include "runtime/runtime.h"
#include "support/freezer.h"
#include "support/rig.h"

#include <dirent.h>
#include <sched.h>
#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>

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

static void test_threads_from_first_heap_to_last(void** state)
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
  REPEAT_UNTIL(count_threads() + N_WORKERS == running, sleep_us(200U));
}

typedef struct {
  atomic_bool seen;
  sigset_t blocked;
  int policy;
  struct sched_param parameters;
} Sighting;

static Sighting collector;
static Sighting janitor;

static void look_around(Step step)
{
  Sighting* const sighting = step == STEP_BEGUN ? &collector : &janitor;
  if ((step == STEP_BEGUN || step == STEP_FINALIZING) && !sighting->seen) {
    pthread_sigmask(SIG_BLOCK, NULL, &sighting->blocked);
    pthread_getschedparam(pthread_self(), &sighting->policy, &sighting->parameters);
    sighting->seen = true;
  }
}

static void do_nothing(void* object, void* data)
{
  (void)object;
  (void)data;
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
  collector_probe = look_around;
  rig_enter(rig);
  assert_non_null(
      tacet_finalizer_new(rig->heap, tacet_alloc(rig->heap, 16U), do_nothing, NULL));
  rig_leave(rig);
  REPEAT_UNTIL(janitor.seen, rig_idle(rig));
  rig_free(rig);
  collector_probe = (ProbeFunc)0;

  sigset_t own;
  pthread_sigmask(SIG_BLOCK, NULL, &own);
  assert_true(sigismember(&collector.blocked, SIGINT) && !sigismember(&own, SIGINT));
  assert_int_equal(collector.parameters.sched_priority, may_be_realtime(9) ? 9 : 0);
  assert_true(sigismember(&janitor.blocked, SIGINT));
  assert_int_equal(janitor.policy, SCHED_OTHER);
}

static void test_a_heap_that_seemed_idle_stirs_the_collector(void** state)
{
  (void)state;
  Rig* const rig = rig_new((TacetHeapOptions){.kind = TACET_REPLICATED_HEAP});
  runtime_remove(rig->heap); // So that only this thread clears the flag
  for (unsigned block = 0U; block < 3U; ++block) {
    some_heap_stirred = false;
    rig->heap->pressure.seemed_idle = true;
    rig_enter(rig);
    if (block == 1U) {
      rig->roots[0] = tacet_alloc(rig->heap, 16U);
    } else if (block == 2U) {
      TACET_STORE(rig->heap, *(void**)rig->roots[0], NULL);
    }
    rig_leave(rig);
    assert_int_equal(some_heap_stirred, block > 0U);
  }

  // So does its asking for a routine cycle, until one has seen what it allocated.
  for (unsigned collected = 0U; collected < 2U; ++collected) {
    some_heap_stirred = false;
    rig->heap->pressure.seemed_idle = true;
    atomic_store(&rig->heap->mutator.pace, PACE_REALTIME);
    rig_enter(rig);
    tacet_leave(rig->heap, 2.0);
    assert_int_equal(some_heap_stirred, !collected);
    tacet_collect(rig->heap);
  }
  rig_free(rig);
}

static atomic_uint n_steps;

static void count_steps(Step step)
{
  n_steps += step == STEP_MARKING;
}

static void test_a_large_heap_holds_up_no_other(void** state)
{
  (void)state;
  Rig* const large = rig_new((TacetHeapOptions){0});
  runtime_remove(large->heap); // This thread plays the collector
  rig_enter(large);
  for (size_t i = 0U; i < 32U * MIB / 16U; ++i) {
    void** const link = tacet_alloc(large->heap, 16U);
    *link = large->roots[0];
    large->roots[0] = link;
  }
  rig_leave(large);
  (void)tables_want(&large->heap->spaces[0].supply.tables,
                    large->heap->tracker.own_image);
  tacet_prepare(large->heap);

  // No step marks more than a part, so the scheduler gets to choose between them.
  collector_probe = count_steps;
  unsigned n_choices = 0U;
  for (CycleResult result = CYCLE_CONTINUES; result != CYCLE_POSTED; ++n_choices) {
    result = cycle_step(&large->heap->cycle);
  }
  collector_probe = (ProbeFunc)0;
  assert_true(n_steps > 100U && n_choices > 4U);
  rig_free(large);
}

/// Returns 0 if the child could go on with the heap, and free it.
static int use_in_child(Rig* rig)
{
  alarm(30U);
  for (size_t i = 0U; i < 4000U; ++i) {
    rig_enter(rig);
    rig->roots[0] = tacet_alloc(rig->heap, 8U * KIB);
    rig_leave(rig);
  }
  const bool sound = !rig->stats->failed_allocations && !tacet_heap_check(rig->heap);
  tacet_heap_free(rig->heap);
  return !sound;
}

static void test_forked_child_can_use_and_free_a_heap(void** state)
{
  (void)state;
  Rig* const rig = rig_new((TacetHeapOptions){.pointer_bytes = 4U * MIB});
  freeze_at(STEP_CLAIMED_GARBAGE);
  rig_enter(rig);
  assert_non_null(tacet_alloc(rig->heap, 300U * KIB));
  rig_leave(rig);
  REPEAT_UNTIL(is_frozen(), rig_idle(rig));

  const pid_t child = fork();
  if (!child) {
    _exit(use_in_child(rig));
  }
  int status = -1;
  assert_int_equal(waitpid(child, &status, 0), child);
  assert_int_equal(status, 0);
  thaw();
  REPEAT_UNTIL(!rig_used(rig), rig_idle(rig));
  rig_free(rig);
}

static void test_warnings_say_what_to_change_once(void** state)
{
  (void)state;
  Rig* const rig = rig_new((TacetHeapOptions){
      .name = "pad", .pointer_bytes = MIB, .atomic_bytes = 4U * MIB});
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
      cmocka_unit_test(test_threads_from_first_heap_to_last),
      cmocka_unit_test(test_thread_takes_no_signals_and_stays_below_audio),
      cmocka_unit_test(test_a_heap_that_seemed_idle_stirs_the_collector),
      cmocka_unit_test(test_a_large_heap_holds_up_no_other),
      cmocka_unit_test(test_forked_child_can_use_and_free_a_heap),
      cmocka_unit_test(test_warnings_say_what_to_change_once),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
