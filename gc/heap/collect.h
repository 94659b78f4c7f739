// The owner's part in collection: applying verdicts, and stepping in. All [inside].

#ifndef TACET_HEAP_COLLECT_H
#define TACET_HEAP_COLLECT_H

#include <tacet/heap.h>

#include <stdbool.h>
#include <stddef.h>

typedef enum {
  ROOTS_ONLY, ///< At a safe point.
  WITH_STACK, ///< Anywhere else.
} Reach;

/// Applies up to `quota` spans of a verdict, and returns false if none waits.
bool heap_apply_verdict(TacetHeap* heap, size_t quota);

/// Makes a whole collection, unless collection is paused.
void heap_collect(TacetHeap* heap, Reach reach);

/// The same, counted as what the collector thread should have done in time.
void heap_collect_late(TacetHeap* heap, Reach reach);

/// For a slice that has allocated a great deal: collects, unless that would take long.
void heap_collect_in_slice(TacetHeap* heap);

/// At a safe point: collects at once if the block can bear that, and else in parcels.
void heap_step_in(TacetHeap* heap);

/// Does this block's share of the collection under way. At the end of a block.
void heap_pay_parcel(TacetHeap* heap);

/// Finishes it if it is marked, and else drops it. Need not be inside.
void heap_end_parcels(TacetHeap* heap);

#endif
