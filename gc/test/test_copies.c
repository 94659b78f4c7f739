// Who copies a heap and when: rehearsals, turns, and the change to dirty pages.

#include "heap/heap.h"
#include "os/memory.h"
#include "support/freezer.h"
#include "support/graph.h"
#include "support/list.h"
#include "tracking/turn.h"

#define OUTGROWN "outgrown the gaps"

/// Blocks so short that any host keeps real time.
#define TINY_SECONDS 1e-6

static void test_collector_rehearses_where_there_are_gaps(void** state)
{
  (void)state;
  Rig* const rig = rig_new((TacetHeapOptions){.pointer_bytes = 256U * KIB});
  Rig* const never = rig_new((TacetHeapOptions){.rehearsal = -1.0});
  REPEAT_UNTIL(
      rig->stats->rehearsals && never->stats->collections,
      (rig_run_empty(never, 0.002), rig_run_empty(rig, 0.002), sleep_us(2000U)));
  assert_int_equal(rig->stats->rehearsal_ns, 0U);
  assert_int_equal(never->stats->rehearsals, 0U);
  rig_free(rig);
  rig_free(never);
}

/// Leaves no gap at all, and keeps real time.
static void run_without_gap(Rig* rig, size_t garbage)
{
  assert_non_null(tacet_alloc_atomic(rig->heap, garbage));
  sleep_us(300U);
  tacet_leave(rig->heap, 300e-6);
  rig_enter(rig);
}

static void test_owner_rehearses_where_there_are_none(void** state)
{
  (void)state;
  Rig* const rig = rig_new(
      (TacetHeapOptions){.pointer_bytes = MIB, .flags = TACET_HEAP_NO_DIRTY_PAGES});
  rig_enter(rig);
  REPEAT_UNTIL(rig->stats->rehearsal_ns, run_without_gap(rig, 4U * KIB));
  assert_int_not_equal(rig->stats->rehearsals, 0U);
  rig_free(rig);
}

static void test_unconditional_rehearsals_keep_time(void** state)
{
  (void)state;
  Rig* const rigs[] = {rig_new((TacetHeapOptions){.rehearsal = 100.0}),
                       rig_new((TacetHeapOptions){.rehearsal = 50.0})};
  for (size_t i = 0U; i < 2U; ++i) {
    for (size_t block = 0U; block < 1040U; ++block) {
      rig_run_empty(rigs[i], 1.0); // Flat out, so it needs no turn
    }
    assert_int_equal(rigs[i]->stats->rehearsals, 10U * (i + 1U));
    assert_true(rigs[i]->stats->rehearsal_ns > 0U);
    rig_free(rigs[i]);
  }
}

static void test_no_copy_twice_in_a_row_or_after_a_slow_block(void** state)
{
  (void)state;
  Rig* const rig = rig_new((TacetHeapOptions){.rehearsal = 1e-9});
  bool paid_last = false;
  REPEAT_UNTIL(rig->stats->rehearsals >= 100U, {
    const uint64_t before = rig->stats->rehearsals;
    rig_run_empty(rig, 10.0);
    const bool paid = rig->stats->rehearsals > before;
    assert_false(paid && paid_last);
    paid_last = paid;
  });

  rig_run_empty(rig, 10.0);
  const uint64_t before = rig->stats->rehearsals;
  const double usual_us =
      (double)rig->heap->timing.usual * rig->heap->ns_per_tick / 1000.0;
  rig_enter(rig);
  sleep_us(1000U + 3U * (unsigned)usual_us);
  tacet_leave(rig->heap, 10.0);
  assert_int_equal(rig->stats->rehearsals, before);
  rig_free(rig);
}

static void test_a_turn_ends_by_itself(void** state)
{
  (void)state;
  _Atomic uint64_t end = 0U;
  assert_true(turn_take(&end, 1000U, 10U, 100U));
  assert_false(turn_take(&end, 1009U, 10U, 100U));
  assert_true(turn_take(&end, 1010U, 10U, 100U));
  end = UINT64_MAX; // Damage
  assert_true(turn_take(&end, 1011U, 10U, 100U));
}

static void test_heaps_take_turns(void** state)
{
  (void)state;
  Rig* const rigs[] = {rig_new((TacetHeapOptions){.rehearsal = 1e-9}),
                       rig_new((TacetHeapOptions){.rehearsal = 1e-9})};
  const uint64_t period = (uint64_t)heap_ticks_in(rigs[0]->heap, 0.001);
  uint64_t last_began = 0U;
  size_t i = 0U;
  REPEAT_UNTIL(rigs[0]->stats->rehearsals >= 5U && rigs[1]->stats->rehearsals >= 5U, {
    Rig* const rig = rigs[++i / 3U % 2U];
    const uint64_t before = rig->stats->rehearsals;
    sleep_us(i % 3U ? 500U : 1100U); // Twice as fast as real time at most
    const uint64_t began = os_ticks();
    rig_run_empty(rig, 0.001);
    if (rig->stats->rehearsals > before) {
      assert_true(os_ticks() - last_began >= 2U * period);
      last_began = began;
    }
  });
  rig_free(rigs[0]);
  rig_free(rigs[1]);
}

static Progress work_for_ever(void* mutator, uint64_t sequence, size_t budget)
{
  (void)budget;
  ((Mutator*)mutator)->sequence = sequence + 2U; // A block comes between any two steps
  return PROGRESS_MORE;
}

static bool never(void* data)
{
  (void)data;
  return false;
}

static void test_a_copy_that_every_block_spoils_is_given_up(void** state)
{
  (void)state;
  static Mutator mutator;
  const StillJob job = {work_for_ever, never, &mutator};
  GapSearch search = {.deadline_ns = 1U};
  unsigned n_steps = 0U;
  while (gap_try(&search, &mutator, &job) == PROGRESS_MORE) {
    assert_in_range(++n_steps, 1U, 8U);
  }
}

static bool kernel_has_dirty_pages(void)
{
  const Block page = os_map_lazy(PAGE_BYTES);
  OsWatch watch;
  const bool offered = os_watch_start(&watch, page);
  os_watch_stop(&watch);
  os_unmap(page);
  return offered;
}

#define LIST_BYTES (12U * MIB)

static void* list;

static void run_block_of(Rig* rig, Graph* graph, unsigned gap_us)
{
  rig_enter(rig);
  graph_run_block(graph);
  assert_non_null(tacet_alloc_atomic(rig->heap, 2U * KIB));
  if (list) {
    list_stir(rig, &list);
  }
  tacet_leave(rig->heap, TINY_SECONDS);
  if (gap_us) {
    sleep_us(gap_us);
  }
}

static atomic_bool has_protected;

static void note_protection(Step step)
{
  if (step == STEP_PROTECTED) {
    has_protected = true;
  }
}

/// Makes a large heap, and leaves short gaps until it has changed its way or said why
/// not.
static Rig* outgrow(uint32_t flags, Graph** graph)
{
  Rig* const rig = rig_new((TacetHeapOptions){.flags = flags, .rehearsal = -1.0});
  *graph = graph_new(rig, 500U + flags, 192U * KIB);
  list_build(rig, &list, LIST_BYTES);
  rig_keep_time(rig);
  has_protected = false;
  collector_probe = note_protection;
  graph_set_dawdle(*graph, 200U);
  REPEAT_UNTIL(has_protected || rig_logged(rig, OUTGROWN),
               run_block_of(rig, *graph, 200U));
  graph_set_dawdle(*graph, 0U);
  return rig;
}

static void finish(Rig* rig, Graph* graph)
{
  graph_verify(graph);
  rig_free(rig);
  graph_free(graph);
}

static void expect_advice(Rig* rig, Graph* graph, const char* advice)
{
  graph_set_dawdle(graph, 200U);
  REPEAT_UNTIL(rig->stats->block_snapshots >= 2U, run_block_of(rig, graph, 0U));
  assert_false(has_protected);
  assert_int_equal(rig_logged(rig, OUTGROWN), 1U);
  assert_int_equal(rig_logged(rig, advice), 1U);
  list_verify(&list, LIST_BYTES);
  finish(rig, graph);
}

static void test_outgrown_heap_says_once_what_to_do(void** state)
{
  (void)state;
  Graph* graph = NULL;
  Rig* const rig = outgrow(TACET_HEAP_NO_DIRTY_PAGES, &graph);
  expect_advice(rig, graph, "turn dirty pages back on");
}

/// Frozen with pages protected, it costs the owner faults and nothing else.
static void overtake_at(Step step, Rig* rig, Graph* graph)
{
  freeze_at(step);
  REPEAT_UNTIL(is_frozen(), run_block_of(rig, graph, 20U));
  for (size_t i = 0U; i < 200U; ++i) {
    run_block_of(rig, graph, 0U);
  }
  tacet_collect(rig->heap);
  thaw();
  const uint64_t dirty = rig->stats->dirty_snapshots;
  REPEAT_UNTIL(rig->stats->dirty_snapshots > dirty, run_block_of(rig, graph, 500U));
  list_verify(&list, LIST_BYTES);
  graph_verify(graph);
}

static void test_outgrown_heap_changes_to_dirty_pages_and_back(void** state)
{
  (void)state;
  Graph* graph = NULL;
  Rig* const rig = outgrow(0U, &graph);
  if (!kernel_has_dirty_pages()) {
    expect_advice(rig, graph, "Linux 6.7");
    return;
  }
  size_t n = 0U;
  REPEAT_UNTIL(rig->stats->dirty_snapshots >= 4U,
               run_block_of(rig, graph, ++n % 8U ? 0U : 2000U));
  assert_int_equal(rig_logged(rig, OUTGROWN), 0U);
  graph_verify(graph);

  overtake_at(STEP_PROTECTED, rig, graph);
  overtake_at(STEP_RELEASING, rig, graph);

  rig_enter(rig);
  list = NULL;
  rig_leave(rig);
  graph_drop_all(graph);
  tacet_collect(rig->heap);
  const uint64_t plain = rig->stats->gap_snapshots - rig->stats->dirty_snapshots;
  REPEAT_UNTIL(rig->stats->gap_snapshots - rig->stats->dirty_snapshots > plain,
               run_block_of(rig, graph, 500U));
  finish(rig, graph);
}

static const Tracker* watched_tracker;
static atomic_uint n_releases;
static atomic_uint n_begun;
static atomic_bool began_protected;

static void note_releases(Step step)
{
  n_releases += step == STEP_RELEASING;
  if (step == STEP_BEGUN) {
    began_protected = began_protected || watched_tracker->protected_pages;
    ++n_begun;
  }
}

/// Cancels a cycle before its last pass, and returns in how many steps it let go.
static unsigned count_releases(Rig* rig, Graph* graph)
{
  freeze_at(STEP_COPYING);
  REPEAT_UNTIL(is_frozen(), run_block_of(rig, graph, 500U));
  tacet_collect(rig->heap);
  n_releases = n_begun = 0U;
  collector_probe = note_releases;
  thaw();
  REPEAT_UNTIL(n_begun, run_block_of(rig, graph, 500U));
  collector_probe = (ProbeFunc)0;
  assert_false(began_protected);
  return n_releases;
}

static void test_pages_are_released_in_steps_even_by_a_cancelled_cycle(void** state)
{
  (void)state;
  Graph* graph = NULL;
  Rig* const rig = outgrow(0U, &graph);
  watched_tracker = &rig->heap->tracker;
  // On a busy machine the heap may have gone back to plain snapshots for a while.
  REPEAT_UNTIL(!kernel_has_dirty_pages() ||
                   count_releases(rig, graph) >= LIST_BYTES / MIB,
               run_block_of(rig, graph, 500U));
  finish(rig, graph);
}

static void test_one_scan_finds_a_bounded_part(void** state)
{
  (void)state;
  const Block pages = os_map_ready(4U * OS_MAX_WRITTEN_BYTES);
  OsWatch watch;
  OsWritten written;
  if (os_watch_start(&watch, pages)) {
    assert_true(os_take_written(&watch, pages, &written));
    assert_int_equal(written.searched, OS_MAX_WRITTEN_BYTES);
    assert_true(os_take_written(&watch, pages, &written));
    assert_ptr_equal(written.runs[0].start, pages.start + OS_MAX_WRITTEN_BYTES);
  }
  os_watch_stop(&watch);
  os_unmap(pages);
}

static void test_owner_makes_no_large_copy_after_an_export(void** state)
{
  (void)state;
  Rig* const rig = rig_new((TacetHeapOptions){.rehearsal = -1.0});
  list_build(rig, &list, LIST_BYTES);
  rig_enter(rig);
  REPEAT_UNTIL(mutator_pace(&rig->heap->mutator) == PACE_FLAT_OUT &&
                   rig->stats->block_snapshots,
               {
                 assert_non_null(tacet_alloc_atomic(rig->heap, 4U * KIB));
                 sleep_us(100U);
                 tacet_leave(rig->heap, 0.1);
                 rig_enter(rig);
               });

  // Now the host keeps time, with gaps too short for the copy.
  const uint64_t copies = rig->stats->block_snapshots;
  const uint64_t gaps = rig->stats->gap_snapshots;
  REPEAT_UNTIL(rig->stats->gap_snapshots > gaps || rig_logged(rig, OUTGROWN), {
    sleep_us(500U);
    assert_non_null(tacet_alloc_atomic(rig->heap, 16U * KIB));
    tacet_leave(rig->heap, 400e-6);
    sleep_us(800U);
    rig_enter(rig);
  });
  assert_true(rig->stats->block_snapshots <= copies + 1U || !kernel_has_dirty_pages());
  list_verify(&list, LIST_BYTES);
  rig_free(rig);
}

static atomic_uint n_protections;
static atomic_uint n_answered;

/// Lets the owner write all over the heap after each part is protected.
static void wait_for_writes(Step step)
{
  if (step == STEP_PROTECTED) {
    const unsigned count = ++n_protections;
    for (size_t i = 0U; i < 5000U && n_answered < count; ++i) {
      sleep_us(100U);
    }
  }
}

static void test_an_owner_that_writes_everywhere_is_left_alone(void** state)
{
  (void)state;
  Graph* graph = NULL;
  Rig* const rig = outgrow(0U, &graph);
  collector_probe = wait_for_writes;
  REPEAT_UNTIL(rig_logged(rig, OUTGROWN), {
    const unsigned count = n_protections;
    rig_enter(rig);
    for (size_t offset = MIB; offset < 5U * MIB; offset += PAGE_BYTES) {
      volatile char* const byte = rig->heap->spaces[0].memory + offset;
      *byte = *byte; // The list lies there, so no other thread writes to it
    }
    tacet_leave(rig->heap, TINY_SECONDS);
    n_answered = count;
    run_block_of(rig, graph, 100U);
  });
  collector_probe = (ProbeFunc)0;
  assert_int_equal(rig_logged(rig, "fewer pages"), kernel_has_dirty_pages());
  finish(rig, graph);
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(test_collector_rehearses_where_there_are_gaps),
      cmocka_unit_test(test_owner_rehearses_where_there_are_none),
      cmocka_unit_test(test_unconditional_rehearsals_keep_time),
      cmocka_unit_test(test_no_copy_twice_in_a_row_or_after_a_slow_block),
      cmocka_unit_test(test_a_turn_ends_by_itself),
      cmocka_unit_test(test_heaps_take_turns),
      cmocka_unit_test(test_a_copy_that_every_block_spoils_is_given_up),
      cmocka_unit_test(test_outgrown_heap_says_once_what_to_do),
      cmocka_unit_test(test_outgrown_heap_changes_to_dirty_pages_and_back),
      cmocka_unit_test(test_pages_are_released_in_steps_even_by_a_cancelled_cycle),
      cmocka_unit_test(test_one_scan_finds_a_bounded_part),
      cmocka_unit_test(test_owner_makes_no_large_copy_after_an_export),
      cmocka_unit_test(test_an_owner_that_writes_everywhere_is_left_alone),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
