// Heaps that grow and shrink.

#include "heap/heap.h"
#include "runtime/runtime.h"
#include "support/freezer.h"
#include "support/graph.h"

#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#define PIECE (64U * KIB)

static void add_piece(Rig* rig, size_t root)
{
  void** const link = tacet_alloc(rig->heap, 2U * sizeof(void*));
  void* const piece = tacet_alloc_atomic(rig->heap, PIECE);
  assert_non_null(link);
  assert_true(piece && is_filled(piece, PIECE, 0U));
  TACET_STORE(rig->heap, link[0], rig->roots[root]);
  TACET_STORE(rig->heap, link[1], memset(piece, 0xA5, PIECE));
  rig->roots[root] = link;
}

static void add_pieces(Rig* rig, size_t root, size_t bytes)
{
  for (size_t i = 0U; i < bytes / PIECE; ++i) {
    rig_enter(rig);
    add_piece(rig, root);
    rig_leave(rig);
  }
}

static void verify_pieces(void* const* link, size_t bytes)
{
  for (; link; link = link[0], bytes -= PIECE) {
    assert_true(is_filled(link[1], PIECE, 0xA5U));
  }
  assert_int_equal(bytes, 0U);
}

static void drop(Rig* rig, size_t root)
{
  rig_enter(rig);
  rig->roots[root] = NULL;
  rig_leave(rig);
}

static size_t resident_bytes(const Rig* rig)
{
  const size_t page = (size_t)sysconf(_SC_PAGESIZE);
  static unsigned char states[128U * MIB / 4096U];
  assert_int_equal(mincore(rig->heap->spaces[1].memory, 128U * MIB, states), 0);
  size_t bytes = 0U;
  for (size_t i = 0U; i < 128U * MIB / page; ++i) {
    bytes += (states[i] & 1U) * page;
  }
  return bytes;
}

static bool has_ready(const Rig* rig, size_t bytes)
{
  return supply_figure(&rig->heap->spaces[1].supply.full_at) * PAGE_BYTES >=
         rig->stats->spaces[1].in_pages + bytes;
}

static void test_a_keeper_that_keeps_up_spares_every_fault(void** state)
{
  (void)state;
  Rig* const rig = rig_new((TacetHeapOptions){0});
  assert_in_range(rig->stats->footprint, 384U * KIB, 640U * KIB);
  for (size_t i = 0U; i < 8U * MIB / PIECE; ++i) {
    REPEAT_UNTIL(has_ready(rig, PIECE), sleep_us(100U));
    add_pieces(rig, 0U, PIECE);
  }
  assert_int_equal(rig->heap->spaces[1].supply.n_faults, 0U);
  verify_pieces(rig->roots[0], 8U * MIB);
  rig_free(rig);
}

static void test_what_is_asked_for_is_ready_at_once_and_again(void** state)
{
  (void)state;
  Rig* const rig = rig_new((TacetHeapOptions){.atomic_ready = 6U * MIB});
  for (size_t i = 0U; i < 4U; ++i) {
    assert_true(resident_bytes(rig) >= (i + 1U) * 6U * MIB);
    rig_enter(rig);
    assert_non_null(rig->roots[i] = tacet_alloc_atomic(rig->heap, 6U * MIB));
    assert_non_null(rig->roots[i + 4U] = tacet_alloc_atomic(rig->heap, 0U));
    tacet_leave(rig->heap, 0.0);
    assert_in_range(rig->stats->page_faults, 0U, i + 1U); // The small one's
    tacet_prepare(rig->heap);
  }
  rig_free(rig);
}

static void test_grows_with_no_other_thread_and_counts_the_faults(void** state)
{
  (void)state;
  freeze_at(STEP_BEGUN); // The collector thread wakes the keeper
  Rig* const rig = rig_new((TacetHeapOptions){0});
  add_pieces(rig, 1U, MIB);
  REPEAT_UNTIL(is_frozen(), rig_idle(rig));
  add_pieces(rig, 0U, 48U * MIB);
  verify_pieces(rig->roots[0], 48U * MIB);
  assert_in_range(rig->stats->page_faults, 30U * MIB / PAGE_BYTES,
                  50U * MIB / PAGE_BYTES);
  thaw();
  rig_free(rig);
}

static void test_garbage_does_not_make_it_grow(void** state)
{
  (void)state;
  freeze_at(STEP_BEGUN);
  Rig* const rig = rig_new((TacetHeapOptions){0});
  for (size_t i = 0U; i < 40000U; ++i) {
    rig_enter(rig);
    assert_non_null(tacet_alloc_in(rig->heap, i % 2U, 4U * KIB));
    rig_leave(rig);
  }
  assert_true(rig->stats->spaces[0].peak_in_pages +
                  rig->stats->spaces[1].peak_in_pages <
              10U * MIB);
  thaw();
  rig_free(rig);
}

static void test_gives_back_around_a_survivor(void** state)
{
  (void)state;
  for (TacetHeapKind kind = TACET_SNAPSHOT_HEAP; kind <= TACET_REPLICATED_HEAP;
       ++kind) {
    Rig* const rig = rig_new((TacetHeapOptions){.kind = kind});
    add_pieces(rig, 0U, 48U * MIB);
    add_pieces(rig, 1U, PIECE);
    assert_true(resident_bytes(rig) >= 48U * MIB);
    drop(rig, 0U);
    REPEAT_UNTIL(rig->stats->footprint < 4U * MIB && resident_bytes(rig) < 3U * MIB,
                 rig_idle(rig));
    verify_pieces(rig->roots[1], PIECE);

    add_pieces(rig, 0U, 8U * MIB);
    verify_pieces(rig->roots[0], 8U * MIB);
    rig_free(rig);
  }
}

static void make_garbage(void* data)
{
  for (size_t i = 0U; i < 96U * MIB / PIECE; ++i) {
    memset(tacet_alloc_atomic(((Rig*)data)->heap, PIECE), 1, PIECE);
  }
}

static void test_set_up_garbage_is_bounded_and_given_back(void** state)
{
  (void)state;
  Rig* const rig = rig_new((TacetHeapOptions){0});
  rig_keep_time(rig); // Restoring a state comes after audio, too
  runtime_keep_away(rig->heap, KEEPER);
  tacet_run(rig->heap, 0.0, make_garbage, rig);
  tacet_prepare(rig->heap);
  assert_in_range(rig->stats->spaces[1].peak_in_pages, 8U * MIB, 20U * MIB);
  assert_true(rig->stats->footprint > 8U * MIB);
  REPEAT_UNTIL(resident_bytes(rig) < 3U * MIB, rig_idle(rig));
  rig_free(rig);
}

static void test_a_long_verdict_does_not_let_garbage_pile_up(void** state)
{
  (void)state;
  Rig* const rig = rig_new((TacetHeapOptions){0});
  rig_enter(rig);
  for (size_t i = 0U; i < 8192U; ++i) {
    assert_non_null(tacet_alloc(rig->heap, 4U * KIB));
  }
  rig->heap->paused = true; // Only until this block has ended
  rig_leave(rig);
  rig->heap->paused = false;
  REPEAT_UNTIL(handover_is_posted(&rig->heap->handover), sleep_us(200U));

  size_t taken = 0U;
  for (; !rig->stats->collections; taken += PIECE) {
    rig_enter(rig);
    assert_non_null(tacet_alloc_atomic(rig->heap, PIECE));
    tacet_leave(rig->heap, 1e-6);
  }
  assert_in_range(taken, PIECE, 16U * MIB);
  rig_free(rig);
}

static void test_pages_on_loan_are_not_used(void** state)
{
  (void)state;
  Rig* const rig = rig_new((TacetHeapOptions){0});
  add_pieces(rig, 0U, 16U * MIB);
  drop(rig, 0U);
  freeze_at(STEP_DISCARDING);
  REPEAT_UNTIL(is_frozen(), rig_idle(rig));
  add_pieces(rig, 0U, 24U * MIB);
  assert_null(tacet_heap_check(rig->heap));
  thaw();
  REPEAT_UNTIL(!supply_is_shrinking(&rig->heap->spaces[1].supply), rig_idle(rig));
  verify_pieces(rig->roots[0], 24U * MIB);
  rig_free(rig);
}

static void test_graph_survives_growing_and_shrinking(void** state)
{
  (void)state;
  static const TacetHeapKind kinds[] = {TACET_SNAPSHOT_HEAP, TACET_REPLICATED_HEAP,
                                        TACET_IN_PLACE_HEAP};
  for (size_t k = 0U; k < 3U; ++k) {
    Rig* const rig = rig_new((TacetHeapOptions){.kind = kinds[k]});
    Graph* const graph = graph_new(rig, 77U + k, 192U * KIB);
    void* ballast[2] = {NULL, NULL};
    assert_int_equal(tacet_add_root(rig->heap, ballast, sizeof(ballast)),
                     TACET_SUCCESS);
    for (size_t round = 0U; round < 4U; ++round) {
      rig_enter(rig);
      for (TacetSpace s = TACET_POINTER_SPACE; s <= TACET_ATOMIC_SPACE; ++s) {
        ballast[s] = round % 2U ? NULL : tacet_alloc_in(rig->heap, s, 12U * MIB);
      }
      tacet_leave(rig->heap, 0.0);
      const uint64_t gaps = rig->stats->gap_snapshots;
      REPEAT_UNTIL(rig->stats->gap_snapshots > gaps + 1U &&
                       (rig->stats->ready[0] + rig->stats->ready[1] < 10U * MIB) ==
                           round % 2U,
                   (graph_run_block(graph), rig_idle(rig)));
      graph_verify(graph);
    }
    graph_verify_census(graph);
    rig_free(rig);
    graph_free(graph);
  }
}

static void test_a_log_that_overflows_grows(void** state)
{
  (void)state;
  Rig* const rig = rig_new((TacetHeapOptions){.kind = TACET_IN_PLACE_HEAP});
  uint64_t overflows = UINT64_MAX;
  REPEAT_UNTIL(overflows == rig->stats->log_overflows && !rig->heap->tracker.log.full, {
    overflows = rig->stats->log_overflows;
    rig_enter(rig);
    for (size_t i = 0U; i < 30000U; ++i) {
      tacet_stored(rig->heap, &rig->roots[0]);
    }
    rig_leave_in_time(rig);
  });
  assert_int_not_equal(overflows, 0U);
  rig_free(rig);
}

static void fill_to_the_ceiling(void* data)
{
  Rig* const rig = data;
  for (void** link = NULL; (link = tacet_alloc(rig->heap, 4U * KIB));
       rig->roots[0] = link) {
    *link = rig->roots[0];
  }
}

static void drop_every_other_and_ask(void* data)
{
  Rig* const rig = data;
  for (void** link = rig->roots[0]; link && *link; link = *link) {
    *link = *(void**)*link;
  }
  rig->roots[1] = tacet_alloc(rig->heap, 3U * MIB);
}

static void test_ceiling_stops_a_leak_and_fragments_stop_nothing(void** state)
{
  (void)state;
  for (int grows = 0; grows < 2; ++grows) {
    Rig* const rig = rig_new((TacetHeapOptions){.pointer_bytes = grows ? 0U : 8U * MIB,
                                                .ceiling_bytes = 8U * MIB});
    tacet_run(rig->heap, BLOCK_SECONDS, fill_to_the_ceiling, rig);
    assert_int_equal(rig->stats->spaces[0].used, 8U * MIB);
    REPEAT_UNTIL(rig_logged(rig, "is full"), sleep_us(200U));
    assert_int_equal(rig_logged(rig, "ceiling of 8192 KiB is full"), grows);
    assert_int_equal(rig_logged(rig, "TACET_RIG_CEILING=16384K") > 0U, grows);

    tacet_run(rig->heap, BLOCK_SECONDS, drop_every_other_and_ask, rig);
    assert_int_equal(rig->roots[1] != NULL, grows);
    rig_free_heap(rig);
    assert_int_equal(rig_logged(rig, "because of fragmentation"), !grows);
    rig_free(rig);
  }
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(test_a_keeper_that_keeps_up_spares_every_fault),
      cmocka_unit_test(test_what_is_asked_for_is_ready_at_once_and_again),
      cmocka_unit_test(test_grows_with_no_other_thread_and_counts_the_faults),
      cmocka_unit_test(test_garbage_does_not_make_it_grow),
      cmocka_unit_test(test_gives_back_around_a_survivor),
      cmocka_unit_test(test_set_up_garbage_is_bounded_and_given_back),
      cmocka_unit_test(test_a_long_verdict_does_not_let_garbage_pile_up),
      cmocka_unit_test(test_pages_on_loan_are_not_used),
      cmocka_unit_test(test_graph_survives_growing_and_shrinking),
      cmocka_unit_test(test_a_log_that_overflows_grows),
      cmocka_unit_test(test_ceiling_stops_a_leak_and_fragments_stop_nothing),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
