// The copies that the owner makes at the end of a block: snapshots and rehearsals.

#include "heap/heap.h"
#include "tracking/buffer.h"
#include "tracking/snapshot.h"

/// Beside a block this long the clock costs nothing, and a request need not wait for
/// the start of the next one.
#define LONG_BLOCK_NS 20000.0

/// Below this a block is never unusually slow, however quick the others are.
#define SHORT_BLOCK_NS 5000.0

/// Returns whether this block can bear a copy, and adds it to the mean.
static bool can_bear_copy(TacetHeap* heap, uint64_t ticks)
{
  Timing* const timing = &heap->timing;
  const bool slow =
      ticks > 2U * timing->usual && (double)ticks * heap->ns_per_tick > SHORT_BLOCK_NS;
  timing->usual = timing->usual - timing->usual / 4U + ticks / 4U;
  timing->always = (double)timing->usual * heap->ns_per_tick > LONG_BLOCK_NS;
  return !slow &&
         (!timing->paid_sequence || heap_sequence(heap) > timing->paid_sequence + 2U);
}

static bool serve_request(TacetHeap* heap)
{
  // Acquire and release: the buffer passes from the collector to the owner and back.
  SnapshotRequest expected = REQUEST_ASKED;
  if (!snapshot_is_asked(&heap->request) ||
      !atomic_compare_exchange_strong_explicit(&heap->request, &expected,
                                               REQUEST_COPYING, memory_order_acquire,
                                               memory_order_relaxed)) {
    return false;
  }
  Snapshot* const snapshot = &heap->cycle.snapshot;
  (void)snapshot_copy(heap, snapshot, snapshot_used_bytes(heap), heap_sequence(heap));
  snapshot->sequence = heap_sequence(heap);
  snapshot->from_gap = false;
  atomic_store_explicit(&heap->request, REQUEST_COPIED, memory_order_release);
  ++heap->stats.block_snapshots;
  return true;
}

/// Makes a real full snapshot and drops it, so its cost needs no calibration.
static bool rehearse(TacetHeap* heap)
{
  if (!buffer_take_rehearsal_turn(heap)) {
    return false;
  }
  if (!buffer_try_hold()) {
    buffer_end_rehearsal_turn(heap);
    return false;
  }
  Snapshot dropped;
  (void)snapshot_copy(heap, &dropped, snapshot_full_bytes(heap), heap_sequence(heap));
  buffer_let_go();

  // The turn is kept until the next block ends, so that no other heap pays this period.
  Timing* const timing = &heap->timing;
  const double interval = heap->settings.rehearsal;
  timing->has_turn = timing->always = true;
  timing->until_rehearsal = timing->until_rehearsal > -interval / 2.0
                                ? timing->until_rehearsal + interval
                                : interval;
  ++heap->stats.rehearsals;
  return true;
}

void snapshot_end_block(TacetHeap* heap, double seconds)
{
  Timing* const timing = &heap->timing;
  const uint64_t start = os_ticks();
  const uint64_t block_ticks = start - timing->started;
  timing->started = 0U;
  if (timing->has_turn && seconds > 0.0) {
    buffer_end_rehearsal_turn(heap);
    timing->has_turn = false;
  }
  const bool can_bear = can_bear_copy(heap, block_ticks);
  timing->always = timing->always || timing->has_turn;
  if (!can_bear) {
    return;
  }

  const bool served = serve_request(heap);
  if (served || (timing->until_rehearsal <= 0.0 && seconds > 0.0 && rehearse(heap))) {
    const uint64_t ticks = os_ticks() - start;
    timing->paid_sequence = heap_sequence(heap);
    heap->cost_ticks += ticks;
    heap->stats.rehearsal_ns += served ? 0U : heap_ticks_to_ns(heap, ticks);
  }
}
