// Hosts that are hard to tell apart: exports, long periods, and gaps that barely do.

#include "heap/heap.h"
#include "os/time.h"
#include "support/freezer.h"
#include "support/list.h"
#include "tracking/way.h"

#include <math.h>

static Pace pace_of(const Rig* rig)
{
  return mutator_pace(&rig->heap->mutator);
}

static void test_a_long_period_in_short_blocks_is_no_export(void** state)
{
  (void)state;
  Rig* const rig = rig_new((TacetHeapOptions){0});
  REPEAT_UNTIL(pace_of(rig) == PACE_FLAT_OUT, rig_run_empty(rig, 0.1));
  for (size_t period = 0U; period < 6U; ++period) {
    sleep_us(125000U);
    for (size_t i = 0U; i < 64U; ++i) {
      rig_run_empty(rig, 0.125 / 64.0);
      assert_true(!period || pace_of(rig) != PACE_FLAT_OUT);
    }
  }
  assert_int_equal(pace_of(rig), PACE_REALTIME);
  rig_free(rig);
}

/// Runs a block of an export that takes `share` of the audio's length. That is so long
/// that the real time does not count.
static void export_at(Rig* rig, double share)
{
  TacetHeap* const heap = rig->heap;
  const double seconds = 100.0;
  heap->pacer.next_errand = (double)INFINITY;
  atomic_store(&heap->mutator.pace, PACE_FLAT_OUT);
  heap->timing.ended = os_ticks() - (uint64_t)heap_ticks_in(heap, share * seconds);
  rig_run_empty(rig, seconds);
}

static void test_owner_copies_in_a_slow_export_but_not_once_it_has_ended(void** state)
{
  (void)state;
  Rig* const rig = rig_new((TacetHeapOptions){.rehearsal = -1.0});
  freeze_at(STEP_ASKED);
  rig_enter(rig);
  REPEAT_UNTIL(is_frozen() && gap_is_asked(&rig->heap->request), {
    assert_non_null(tacet_alloc_atomic(rig->heap, 4U * KIB));
    tacet_safe_point(rig->heap);
    sleep_us(1000U);
  });
  rig_leave(rig); // It began before the request, so it is not timed and does not serve

  for (size_t i = 0U; i < 8U; ++i) {
    export_at(rig, 1.0);
  }
  assert_int_equal(rig->stats->block_snapshots, 0U);
  REPEAT_UNTIL(rig->stats->block_snapshots, export_at(rig, 0.8));
  thaw();
  rig_free(rig);
}

static _Atomic(TacetHeap*) spoilt_heap;
static atomic_bool gaps_hold_a_piece;

/// Has every plain recheck outlast its gap, while snapshots fit.
static void spoil_rechecks(Step step)
{
  TacetHeap* const heap = spoilt_heap;
  if (step == STEP_COPYING && heap->tracker.errand.marker &&
      heap->tracker.way == &snapshot_way) {
    heap->tracker.saw_gap = gaps_hold_a_piece;
    const uint64_t sequence = heap->tracker.search.sequence;
    while (collector_probe && mutator_sequence(&heap->mutator) == sequence) {
      sleep_us(100U);
    }
  }
}

static void test_weak_references_clear_where_only_snapshots_fit_a_gap(void** state)
{
  (void)state;
  static void* list;
  for (size_t i = 0U; i < 2U; ++i) {
    Rig* const rig = rig_new((TacetHeapOptions){.rehearsal = -1.0});
    list_build(rig, &list, 384U * KIB);
    rig_keep_time(rig);
    spoilt_heap = rig->heap;
    gaps_hold_a_piece = i;
    collector_probe = spoil_rechecks;

    rig_enter(rig);
    rig->roots[0] = tacet_weak_new(rig->heap, tacet_alloc_atomic(rig->heap, 256U));
    REPEAT_UNTIL(!tacet_weak_get(rig->roots[0]), {
      assert_non_null(tacet_alloc_atomic(rig->heap, 2U * KIB));
      rig_leave_in_time(rig);
      rig_enter(rig);
    });
    rig_leave(rig);
    collector_probe = (ProbeFunc)0;
    list_verify(&list, 384U * KIB);
    rig_free(rig);
  }
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(test_a_long_period_in_short_blocks_is_no_export),
      cmocka_unit_test(test_owner_copies_in_a_slow_export_but_not_once_it_has_ended),
      cmocka_unit_test(test_weak_references_clear_where_only_snapshots_fit_a_gap),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
