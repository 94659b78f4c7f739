// Collection by the owner, which takes the heap over from the collector thread.

#ifndef TACET_CYCLE_IN_PLACE_H
#define TACET_CYCLE_IN_PLACE_H

#include <tacet/heap.h>

typedef enum {
  ROOTS_ONLY, ///< At a safe point.
  WITH_STACK, ///< Anywhere else.
} Reach;

/// Collects, unless collection is paused. The owner must be inside.
void collect_in_place(TacetHeap* heap, Reach reach);

/// The same, counted as what the collector thread should have done in time.
void collect_late(TacetHeap* heap, Reach reach);

#endif
