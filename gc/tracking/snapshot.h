// Snapshots: in the gap between two blocks if possible, else at the end of a block.

#ifndef TACET_TRACKING_SNAPSHOT_H
#define TACET_TRACKING_SNAPSHOT_H

#include "base/hints.h"
#include "os/os.h"
#include "tracking/roots.h"

#include <tacet/front.h>
#include <tacet/heap.h>

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/// A heap at the end of one block. The memory is in the runtime's snapshot buffer.
typedef struct {
  uint64_t sequence;
  TacetFront front;
  uint64_t bytes_taken[2];
  uint64_t log_position;
  uint64_t log_losses;
  Words roots;
  size_t needed; ///< If not 0, nothing was copied: the buffer must grow to this.
  bool from_gap;
} Snapshot;

/// How the collector lends the snapshot buffer to an owner that leaves it no gap.
typedef enum {
  REQUEST_NONE,
  REQUEST_ASKED,   ///< By the collector, which may withdraw it.
  REQUEST_COPYING, ///< By the owner.
  REQUEST_COPIED,  ///< By the owner.
} SnapshotRequest;

/// What the owner needs to choose the blocks that pay for a copy.
typedef struct {
  uint64_t started; ///< The ticks at the start of this block, or 0 if it is not timed.
  uint64_t usual;   ///< A running mean of the timed blocks' ticks.
  uint64_t paid_sequence; ///< Of the last block that paid.
  double until_rehearsal;
  bool always; ///< Every block is timed.
  bool has_turn;
} Timing;

/// Relaxed: a hint, which the exchange that takes up the request confirms.
static inline bool snapshot_is_asked(const _Atomic(SnapshotRequest)* request)
{
  return atomic_load_explicit(request, memory_order_relaxed) == REQUEST_ASKED;
}

/// The clock costs more than the rest of an idle block, so most blocks go untimed.
static inline void timing_start(Timing* timing, bool asked)
{
  if (RARELY(asked || timing->always || timing->until_rehearsal <= 0.0)) {
    timing->started = os_ticks();
  }
}

/// Takes a snapshot into the buffer, which the caller holds. Collector only.
bool snapshot_take(TacetHeap* heap, Snapshot* snapshot, bool urgent);

/// Copies the heap now, or rehearses that, if it is due and the block can bear it.
/// Owner only, at the end of a timed block.
void snapshot_end_block(TacetHeap* heap, double seconds);

/// Copies the roots and the first `heap_bytes` of the pointer space into the buffer,
/// which the caller holds. Returns false once the sequence is no longer `sequence`.
bool snapshot_copy(TacetHeap* heap, Snapshot* snapshot, size_t heap_bytes,
                   uint64_t sequence);

/// Returns the size of the part of the pointer space that a snapshot needs.
size_t snapshot_used_bytes(const TacetHeap* heap);

/// Returns the most that snapshot_used_bytes() can be.
size_t snapshot_full_bytes(const TacetHeap* heap);

#endif
