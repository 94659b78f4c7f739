// A collector thread that stops, heaps that fill, and heaps that go in mid-collection.

#include "support/freezer.h"
#include "support/graph.h"

#include <string.h>

static const TacetHeapKind kinds[] = {TACET_SNAPSHOT_HEAP, TACET_REPLICATED_HEAP,
                                      TACET_IN_PLACE_HEAP};

#define N_KINDS (sizeof(kinds) / sizeof(kinds[0]))

static void run_until_frozen(Rig* rig, Graph* graph, Step step)
{
  freeze_at(step);
  graph_set_dawdle(graph, step == STEP_ASKED ? 2000U : 0U);
  REPEAT_UNTIL(is_frozen(), {
    graph_run_block(graph);
    if (step == STEP_SYNCING) {
      tacet_collect(rig->heap);
    }
    if (step != STEP_ASKED) {
      sleep_us(50U);
    }
  });
  graph_set_dawdle(graph, 0U);
}

static void for_every_step(void (*check)(Rig*, Graph*))
{
  for (size_t k = 0U; k < N_KINDS; ++k) {
    for (Step step = 0; step <= STEP_FINALIZING; ++step) {
      if (step == STEP_PROTECTED || step == STEP_RELEASING ||
          (step == STEP_SYNCING && kinds[k] != TACET_REPLICATED_HEAP)) {
        continue; // See test_copies.c. No other kind has a replica
      }
      Rig* const rig = rig_new((TacetHeapOptions){
          .kind = kinds[k], .pointer_bytes = 768U * KIB, .atomic_bytes = 768U * KIB});
      Graph* const graph = graph_new(rig, 1000U + k * N_STEPS + step, 192U * KIB);
      run_until_frozen(rig, graph, step);
      check(rig, graph);
      rig_free(rig);
      graph_free(graph);
    }
  }
}

static void run_on_and_thaw(Rig* rig, Graph* graph)
{
  const uint64_t collections = rig->stats->collections;
  REPEAT_UNTIL(rig->stats->collections >= collections + 4U, graph_run_block(graph));
  assert_true(is_frozen());
  graph_verify(graph);

  // The stale cycle now finishes its step on a heap that has been through three others.
  thaw();
  const uint64_t gaps = rig->stats->gap_snapshots;
  REPEAT_UNTIL(rig->stats->gap_snapshots >= gaps + 2U,
               (graph_run_block(graph), rig_leave_gap(rig)));
  graph_verify_census(graph);
}

static void test_frozen_at_every_step(void** state)
{
  (void)state;
  for_every_step(run_on_and_thaw);
}

static void* thaw_soon(void* unused)
{
  sleep_us(3000U);
  thaw();
  return unused;
}

static void free_meanwhile(Rig* rig, Graph* graph)
{
  (void)graph;
  pthread_t thread;
  assert_int_equal(pthread_create(&thread, NULL, thaw_soon, NULL), 0);
  rig_free_heap(rig);
  assert_false(is_frozen());
  assert_int_equal(pthread_join(thread, NULL), 0);
}

static void test_freed_at_every_step(void** state)
{
  (void)state;
  for_every_step(free_meanwhile);
}

static void test_frozen_collector_withholds_only_its_claim(void** state)
{
  (void)state;
  Rig* const rig = rig_new((TacetHeapOptions){.atomic_bytes = 8U * MIB});
  freeze_at(STEP_CLAIMED_GARBAGE);
  rig_enter(rig);
  memset(tacet_alloc_atomic(rig->heap, 2U * MIB), 0xFF, 2U * MIB);
  rig_leave(rig);
  REPEAT_UNTIL(is_frozen(), rig_idle(rig));

  tacet_collect(rig->heap);
  assert_int_equal(rig_used(rig), 16U * KIB);
  rig_enter(rig);
  const size_t size = 8U * MIB - 16U * KIB;
  rig->roots[0] = tacet_alloc_atomic(rig->heap, size);
  assert_true(is_filled(rig->roots[0], size, 0U));
  memset(rig->roots[0], 0xAB, size);
  rig_leave(rig);

  thaw();
  REPEAT_UNTIL(rig_used(rig) == size, rig_idle(rig));
  assert_true(is_filled(rig->roots[0], size, 0xABU));
  rig_free(rig);
}

typedef struct Link {
  struct Link* next;
  size_t value;
} Link;

typedef struct {
  Rig* rig;
  size_t count;
} Job;

static Link* build_list(TacetHeap* heap, size_t limit, size_t* count)
{
  Link* list = NULL;
  Link* link = NULL;
  for (*count = 0U; *count < limit && (link = TACET_NEW(heap, Link)); ++*count) {
    TACET_STORE(heap, link->next, list);
    link->value = *count;
    list = link;
  }
  return list;
}

static void fill(void* data)
{
  Job* const job = data;
  job->rig->roots[0] = build_list(job->rig->heap, SIZE_MAX, &job->count);
}

static void ask_in_vain(void* data)
{
  for (size_t i = 0U; i < 100U; ++i) {
    assert_null(tacet_alloc(((Job*)data)->rig->heap, 48U));
  }
}

static void ask_drop_and_ask_again(void* data)
{
  Rig* const rig = ((Job*)data)->rig;
  assert_null(tacet_alloc(rig->heap, 48U));
  Link* link = rig->roots[0];
  while (link->value > 3000U) {
    link = link->next;
  }
  TACET_STORE(rig->heap, link->next, NULL);
  assert_non_null(tacet_alloc(rig->heap, 48U));
}

static void release(void* data)
{
  ((Job*)data)->rig->roots[0] = NULL;
}

static void test_full_heap_recovers(void** state)
{
  (void)state;
  for (size_t k = 0U; k < N_KINDS; ++k) {
    Rig* const rig = rig_new(
        (TacetHeapOptions){.kind = kinds[k], .name = "my-synth", .pointer_bytes = MIB});
    Job job = {rig, 0U};
    tacet_run(rig->heap, BLOCK_SECONDS, fill, &job);
    assert_int_equal(job.count, MIB / sizeof(Link));
    assert_int_equal(rig->stats->failed_allocations, 1U);

    const uint64_t collections = rig->stats->late_collections;
    tacet_run(rig->heap, BLOCK_SECONDS, ask_in_vain, &job);
    assert_int_equal(rig->stats->failed_allocations, 101U);
    assert_in_range(rig->stats->late_collections - collections, 3U, 4U);

    tacet_run(rig->heap, BLOCK_SECONDS, ask_drop_and_ask_again, &job);
    tacet_run(rig->heap, BLOCK_SECONDS, release, &job);
    REPEAT_UNTIL(!rig_used(rig), rig_idle(rig));
    tacet_run(rig->heap, BLOCK_SECONDS, fill, &job);
    assert_int_equal(job.count, MIB / sizeof(Link));

    rig_free_heap(rig);
    assert_int_equal(rig_logged(rig, "is full"), 1U);
    assert_int_not_equal(rig_logged(rig, "TACET_MY_SYNTH_POINTER_HEAP=2048K"), 0U);
    rig_free(rig);
  }
}

static void churn_within_one_block(void* data)
{
  // Only this function's variables hold the list.
  TacetHeap* const heap = ((Rig*)data)->heap;
  size_t count = 0U;
  const Link* const list = build_list(heap, 20000U, &count);
  for (size_t i = 0U; i < 2000U; ++i) {
    void* const garbage = tacet_alloc(heap, 4000U);
    assert_non_null(garbage);
    memset(garbage, 0xEE, 4000U);
  }
  for (const Link* link = list; link; link = link->next) {
    assert_int_equal(link->value, --count);
  }
  assert_int_equal(count, 0U);
}

static void test_one_block_may_allocate_many_heaps_full(void** state)
{
  (void)state;
  for (size_t k = 0U; k < N_KINDS; ++k) {
    Rig* const rig =
        rig_new((TacetHeapOptions){.kind = kinds[k], .pointer_bytes = MIB});
    tacet_run(rig->heap, BLOCK_SECONDS, churn_within_one_block, rig);
    assert_int_equal(rig->stats->failed_allocations, 0U);
    assert_true(rig->stats->late_collections >= 7U);
    rig_free(rig);
  }
}

static void test_reserve_serves_an_owner_without_a_stack(void** state)
{
  (void)state;
  Rig* const rig = rig_new((TacetHeapOptions){.pointer_bytes = MIB});
  freeze_at(STEP_BEGUN);
  uint64_t seed = 9U;
  for (size_t block = 0U; block < 300U; ++block) {
    size_t count = 0U;
    const size_t wanted = random_below(&seed, 300U * KIB / sizeof(Link));
    rig_enter(rig);
    rig->roots[0] = build_list(rig->heap, wanted, &count);
    rig_leave(rig);
    assert_int_equal(count, wanted);
  }
  thaw();
  rig_free(rig);
}

static void overflow_the_log(TacetHeapKind kind)
{
  Rig* const rig = rig_new((TacetHeapOptions){.kind = kind, .pointer_bytes = 4U * MIB});
  const size_t length = 40000U; // More stores than half of the log holds
  for (size_t round = 0U; round < 3U; ++round) {
    size_t count = 0U;
    rig_enter(rig);
    rig->roots[0] = build_list(rig->heap, length, &count);
    rig_leave(rig);
    REPEAT_UNTIL(rig_used(rig) < length * sizeof(Link) + 8U * KIB &&
                     rig->stats->gap_snapshots > round,
                 rig_idle(rig));
    for (const Link* link = rig->roots[0]; link; link = link->next) {
      assert_int_equal(link->value, --count);
    }
    assert_int_equal(count, 0U);
  }
  assert_int_equal(rig->stats->log_overflows, 3U);
  assert_int_equal(rig->stats->late_collections, 0U);
  rig_free(rig);
}

static void test_full_store_log_loses_nothing(void** state)
{
  (void)state;
  overflow_the_log(TACET_REPLICATED_HEAP);
  overflow_the_log(TACET_IN_PLACE_HEAP);
}

static void ask_for_arrays(void* data)
{
  for (size_t i = 0U; i < 16U; ++i) {
    assert_null(tacet_array_new(((Rig*)data)->heap, 480000U, sizeof(float)));
  }
}

static void test_arrays_that_do_not_fit_cost_three_collections(void** state)
{
  (void)state;
  Rig* const rig = rig_new((TacetHeapOptions){.atomic_bytes = 4U * MIB});
  rig_enter(rig);
  assert_non_null(rig->roots[0] = tacet_array_new(rig->heap, 700000U, sizeof(float)));
  rig_leave(rig);
  const TacetStats before = *rig->stats;
  tacet_run(rig->heap, BLOCK_SECONDS, ask_for_arrays, rig);
  assert_in_range(rig->stats->late_collections - before.late_collections, 3U, 4U);
  assert_int_equal(rig->stats->spaces[1].allocated, before.spaces[1].allocated);
  assert_int_equal(rig->stats->failed_allocations, 16U);
  rig_free(rig);
}

static void make_garbage(void* data)
{
  for (size_t i = 0U; i < 990U; ++i) {
    assert_non_null(tacet_alloc(((Rig*)data)->heap, 4U * KIB));
  }
}

static void allocate_a_little(void* data)
{
  assert_non_null(tacet_alloc(((Rig*)data)->heap, 200U * KIB));
}

static void test_garbage_of_the_set_up_is_not_late(void** state)
{
  (void)state;
  freeze_at(STEP_BEGUN);
  Rig* const rig = rig_new((TacetHeapOptions){.pointer_bytes = MIB});
  tacet_run(rig->heap, 0.0, make_garbage, rig);
  tacet_run(rig->heap, BLOCK_SECONDS, allocate_a_little, rig);
  assert_int_equal(rig->stats->late_collections, 0U);
  thaw();
  rig_free_heap(rig);
  assert_int_equal(rig_logged(rig, "late"), 0U);
  rig_free(rig);
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(test_frozen_at_every_step),
      cmocka_unit_test(test_freed_at_every_step),
      cmocka_unit_test(test_frozen_collector_withholds_only_its_claim),
      cmocka_unit_test(test_full_heap_recovers),
      cmocka_unit_test(test_one_block_may_allocate_many_heaps_full),
      cmocka_unit_test(test_reserve_serves_an_owner_without_a_stack),
      cmocka_unit_test(test_full_store_log_loses_nothing),
      cmocka_unit_test(test_arrays_that_do_not_fit_cost_three_collections),
      cmocka_unit_test(test_garbage_of_the_set_up_is_not_late),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
