// An owner that has a deadline, and no collector thread to help it.

#include "heap/heap.h"
#include "support/freezer.h"
#include "support/graph.h"
#include "support/list.h"

#define LIST_BYTES (2U * MIB)

/// Blocks so short that any host keeps real time, and no whole collection fits in one.
#define TINY_SECONDS 1e-6

static const TacetHeapKind kinds[] = {TACET_SNAPSHOT_HEAP, TACET_REPLICATED_HEAP,
                                      TACET_IN_PLACE_HEAP};
static void* list;

static Rig* start(TacetHeapOptions options)
{
  Rig* const rig = rig_new(options);
  list_build(rig, &list, LIST_BYTES);
  rig_keep_time(rig);
  freeze_at(STEP_COPYING);
  REPEAT_UNTIL(is_frozen(), {
    rig_enter(rig);
    assert_non_null(tacet_alloc_atomic(rig->heap, 16U * KIB));
    rig_leave_in_time(rig);
  });
  return rig;
}

static void finish(Rig* rig)
{
  list_verify(&list, LIST_BYTES);
  thaw();
  const uint64_t gaps = rig->stats->gap_snapshots;
  REPEAT_UNTIL(rig->stats->gap_snapshots > gaps, rig_idle(rig));
  list_verify(&list, LIST_BYTES);
  assert_int_equal(rig->stats->failed_allocations, 0U);
  rig_free(rig);
}

static void churn(Rig* rig, size_t garbage)
{
  rig_enter(rig);
  list_stir(rig, &list);
  assert_non_null(tacet_alloc(rig->heap, garbage));
  tacet_leave(rig->heap, TINY_SECONDS);
}

static void test_large_heap_is_never_marked_in_one_block(void** state)
{
  (void)state;
  for (size_t i = 0U; i < 6U; ++i) {
    Rig* const rig = start((TacetHeapOptions){
        .kind = kinds[i % 3U], .pointer_bytes = i < 3U ? 0U : 32U * MIB});
    const Marker* const marker = &rig->heap->takeover.trace.marker;
    const uint64_t collections = rig->stats->collections;
    size_t most_marked = 0U;
    REPEAT_UNTIL(rig->stats->collections >= collections + 2U, {
      const uint32_t epoch = marker->epoch;
      const size_t before = marker->n_marked;
      churn(rig, 512U);
      most_marked = max_size(most_marked,
                             marker->n_marked - (epoch == marker->epoch ? before : 0U));
    });
    assert_in_range(most_marked, 1U, LIST_BYTES / 16U / 2U);
    assert_true(rig->stats->parcels > 20U);
    assert_true(rig->stats->spaces[0].peak_in_pages < 31U * MIB);
    finish(rig);
  }
}

static void test_warming_ends_though_the_space_grows_as_fast(void** state)
{
  (void)state;
  Rig* const rig = start((TacetHeapOptions){0});
  REPEAT_UNTIL(rig->heap->takeover.stage > TAKEOVER_WARMING, {
    const uint64_t faults = rig->stats->page_faults;
    churn(rig, 16U * KIB);
    assert_in_range(rig->stats->page_faults - faults, 0U, 64U);
  });
  assert_true(rig->stats->parcels > 20U);
  assert_true(rig->stats->spaces[0].peak_in_pages < 32U * LIST_BYTES);
  finish(rig);
}

static void test_objects_without_pointers_count_towards_a_parcel(void** state)
{
  (void)state;
  static void* leaves[900];
  Rig* const rig = start((TacetHeapOptions){0});
  assert_int_equal(tacet_add_root(rig->heap, leaves, sizeof(leaves)), TACET_SUCCESS);
  rig_enter(rig);
  for (size_t i = 0U; i < sizeof(leaves) / sizeof(*leaves); ++i) {
    leaves[i] = tacet_alloc(rig->heap, 256U);
  }
  tacet_leave(rig->heap, TINY_SECONDS);

  const Marker* const marker = &rig->heap->takeover.trace.marker;
  REPEAT_UNTIL(marker->depth >= 900U, churn(rig, 4U * KIB));
  size_t n_parcels = 0U;
  REPEAT_UNTIL(marker->depth < 10U, (churn(rig, 16U), ++n_parcels));
  assert_true(n_parcels > 4U);
  finish(rig);
}

static void run_block_of(Rig* rig, Graph* graph)
{
  rig_enter(rig);
  graph_run_block(graph);
  list_stir(rig, &list);
  tacet_leave(rig->heap, TINY_SECONDS);
}

static void test_graph_survives_parcels(void** state)
{
  (void)state;
  for (size_t k = 0U; k < 3U; ++k) {
    Rig* const rig = start((TacetHeapOptions){.kind = kinds[k]});
    Graph* const graph = graph_new(rig, 300U + k, 192U * KIB);
    const uint64_t collections = rig->stats->collections;
    REPEAT_UNTIL(rig->stats->collections >= collections + 3U, run_block_of(rig, graph));
    assert_true(rig->stats->parcels > 20U);
    graph_verify(graph);
    finish(rig);
    graph_free(graph);
  }
}

static void test_anything_may_interrupt_them(void** state)
{
  (void)state;
  for (size_t k = 0U; k < 3U; ++k) {
    Rig* const rig = start((TacetHeapOptions){.kind = kinds[k]});
    for (TakeoverStage stage = TAKEOVER_WARM; stage <= TAKEOVER_SWEEPING; ++stage) {
      REPEAT_UNTIL(rig->heap->takeover.stage == stage,
                   churn(rig, rig->heap->in_parcels ? 16U : 16U * KIB));
      if (stage == TAKEOVER_WARM) {
        const void* path = NULL;
        assert_int_equal(tacet_why_alive(rig->heap, list, &path, 1U), 1U);
      } else {
        tacet_collect(rig->heap);
        assert_int_equal(rig->stats->spaces[0].used, LIST_BYTES);
      }
      assert_false(rig->heap->in_parcels);
    }
    REPEAT_UNTIL(rig->heap->takeover.stage == TAKEOVER_TRACING, churn(rig, 4U * KIB));
    thaw();
    rig_free(rig);
  }
}

static void overflow_the_log(Rig* rig)
{
  rig_enter(rig);
  while (rig->heap->mutator.front.log_next != rig->heap->mutator.front.log_end) {
    tacet_stored(rig->heap, &rig->roots[0]);
  }
  list_stir(rig, &list);
  tacet_leave(rig->heap, TINY_SECONDS);
}

static void test_full_log_starts_them_again(void** state)
{
  (void)state;
  Rig* const rig = start(
      (TacetHeapOptions){.kind = TACET_IN_PLACE_HEAP, .pointer_bytes = 16U * MIB});
  REPEAT_UNTIL(rig->heap->takeover.stage == TAKEOVER_TRACING &&
                   rig->heap->takeover.trace.stage == STAGE_ROOTS,
               churn(rig, 4U * KIB));
  const TacetStats before = *rig->stats;
  overflow_the_log(rig);
  REPEAT_UNTIL(rig->stats->collections > before.collections, churn(rig, 64U));
  assert_true(rig->stats->log_overflows > before.log_overflows);

  // If that happens in every block, they give way to a whole collection.
  REPEAT_UNTIL(rig->heap->in_parcels, churn(rig, 4U * KIB));
  REPEAT_UNTIL(!rig->heap->in_parcels, overflow_the_log(rig));
  finish(rig);
}

static void test_the_thread_gets_its_chance_again(void** state)
{
  (void)state;
  Rig* const rig = start((TacetHeapOptions){0});
  REPEAT_UNTIL(rig->heap->takeover.stage == TAKEOVER_TRACING, churn(rig, 4U * KIB));
  churn(rig, 24U * MIB);
  REPEAT_UNTIL(!rig->heap->in_parcels, churn(rig, 16U));
  churn(rig, 4U * KIB);
  assert_false(rig->heap->in_parcels);
  finish(rig);
}

static void test_an_export_collects_all_at_once(void** state)
{
  (void)state;
  Rig* const rig = start((TacetHeapOptions){0});
  REPEAT_UNTIL(mutator_pace(&rig->heap->mutator) == PACE_FLAT_OUT, {
    rig_enter(rig);
    tacet_leave(rig->heap, 100.0);
  });
  const TacetStats before = *rig->stats;
  REPEAT_UNTIL(rig->stats->collections >= before.collections + 2U, {
    rig_enter(rig);
    assert_non_null(tacet_alloc(rig->heap, 64U * KIB));
    tacet_leave(rig->heap, 100.0);
  });
  assert_int_equal(rig->stats->parcels, before.parcels);
  finish(rig);
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(test_large_heap_is_never_marked_in_one_block),
      cmocka_unit_test(test_warming_ends_though_the_space_grows_as_fast),
      cmocka_unit_test(test_objects_without_pointers_count_towards_a_parcel),
      cmocka_unit_test(test_graph_survives_parcels),
      cmocka_unit_test(test_anything_may_interrupt_them),
      cmocka_unit_test(test_full_log_starts_them_again),
      cmocka_unit_test(test_the_thread_gets_its_chance_again),
      cmocka_unit_test(test_an_export_collects_all_at_once),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
