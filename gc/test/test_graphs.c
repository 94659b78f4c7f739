// Random graphs against an exact model, while the collector thread runs.

#include "support/graph.h"

#define N_SEEDS 2U
#define N_COLLECTIONS 25U

typedef enum {
  WITH_GAPS,
  WITHOUT_GAPS,
  FLAT_OUT,
} Host;

static uint64_t collections_wanted(const TacetStats* stats, Host host)
{
  return host == WITH_GAPS      ? stats->gap_snapshots
         : host == WITHOUT_GAPS ? stats->collections - stats->late_collections
                                : stats->collections;
}

/// With no help from the owner, all comes back but what the inline path has set aside.
static void await_all_memory(Rig* rig, TacetHeapKind kind)
{
  const size_t set_aside = (size_t)2U * TACET_INLINE_CLASSES * 4096U;
  while (kind == TACET_OFFLINE_HEAP && rig_used(rig)) {
    rig_enter(rig);
    tacet_collect(rig->heap);
    (void)tacet_run_finalizers(rig->heap);
    rig_leave(rig);
  }
  REPEAT_UNTIL(rig_used(rig) <= set_aside, rig_idle(rig));
  REPEAT_UNTIL(!rig_used(rig), (tacet_collect(rig->heap), rig_idle(rig)));
}

static void add_count(void* total, TacetSpace space, size_t size, size_t count)
{
  (void)space;
  (void)size;
  *(size_t*)total += count;
}

static bool is_empty(Rig* rig)
{
  size_t total = 0U;
  tacet_census(rig->heap, add_count, &total);
  return !total;
}

static void mutate(TacetHeapOptions options, Host host, uint64_t seed)
{
  options.pointer_bytes = options.atomic_bytes =
      seed / 16U % 2U ? MIB : 0U; // Or it grows
  Rig* const rig = rig_new(options);
  Graph* const graph = graph_new(rig, seed, 256U * KIB);
  graph_set_dawdle(graph, host == WITHOUT_GAPS ? 100U : 0U);

  REPEAT_UNTIL(collections_wanted(rig->stats, host) >= N_COLLECTIONS &&
                   (host != WITHOUT_GAPS || rig->stats->block_snapshots),
               {
                 graph_run_block(graph);
                 if (host == WITH_GAPS) {
                   rig_leave_gap(rig);
                 }
               });
  assert_null(tacet_heap_check(rig->heap));
  graph_verify_census(graph);

  graph_run_block(graph);
  graph_drop_all(graph);
  if (options.flags & TACET_HEAP_DEBUG) { // Its quarantine counts as used
    REPEAT_UNTIL(is_empty(rig), rig_idle(rig));
  } else {
    await_all_memory(rig, options.kind);
  }

  assert_int_equal(rig->stats->debug_reports, 0U);
  rig_free(rig);
  graph_free(graph);
}

static void mutate_under_every_host(TacetHeapKind kind)
{
  for (uint64_t seed = 1U; seed <= N_SEEDS; ++seed) {
    for (Host host = WITH_GAPS; host <= FLAT_OUT; ++host) {
      mutate((TacetHeapOptions){.kind = kind}, host, seed * 16U + host);
    }
  }
}

static void test_snapshot_heap(void** state)
{
  (void)state;
  mutate_under_every_host(TACET_SNAPSHOT_HEAP);
}

static void test_replicated_heap(void** state)
{
  (void)state;
  mutate_under_every_host(TACET_REPLICATED_HEAP);
}

static void test_in_place_heap(void** state)
{
  (void)state;
  mutate_under_every_host(TACET_IN_PLACE_HEAP);
}

static void test_offline_heap(void** state)
{
  (void)state;
  mutate((TacetHeapOptions){.kind = TACET_OFFLINE_HEAP}, FLAT_OUT, 5U);
  mutate((TacetHeapOptions){.kind = TACET_OFFLINE_HEAP}, FLAT_OUT, 21U);
}

static void test_debug_mode_accepts_correct_code(void** state)
{
  (void)state;
  mutate((TacetHeapOptions){.flags = TACET_HEAP_DEBUG}, FLAT_OUT, 6U);
  mutate((TacetHeapOptions){.kind = TACET_REPLICATED_HEAP, .flags = TACET_HEAP_DEBUG},
         FLAT_OUT, 7U);
  mutate((TacetHeapOptions){.kind = TACET_IN_PLACE_HEAP, .flags = TACET_HEAP_DEBUG},
         FLAT_OUT, 24U);
}

static void* mutate_on_thread(void* index)
{
  const size_t i = *(const size_t*)index;
  mutate(
      (TacetHeapOptions){.kind = i % 2U ? TACET_REPLICATED_HEAP : TACET_SNAPSHOT_HEAP},
      (Host)(i % 3U), 100U + i);
  return NULL;
}

static void test_heaps_side_by_side(void** state)
{
  (void)state;
  size_t indices[] = {0U, 1U, 2U, 3U};
  pthread_t threads[4];
  for (size_t i = 0U; i < 4U; ++i) {
    assert_int_equal(pthread_create(&threads[i], NULL, mutate_on_thread, &indices[i]),
                     0);
  }
  for (size_t i = 0U; i < 4U; ++i) {
    assert_int_equal(pthread_join(threads[i], NULL), 0);
  }
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(test_snapshot_heap),
      cmocka_unit_test(test_replicated_heap),
      cmocka_unit_test(test_in_place_heap),
      cmocka_unit_test(test_offline_heap),
      cmocka_unit_test(test_debug_mode_accepts_correct_code),
      cmocka_unit_test(test_heaps_side_by_side),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
