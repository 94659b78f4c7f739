// How a collection clears weak references.
//
// The owner may read one after the snapshot, and so get hold of an object that the
// snapshot calls garbage, and of all that it reaches. Clearing any reference to those
// would be wrong. So the collector condemns the cells first, and one atomic step then
// decides for all of them: it commits, or a read of a condemned cell reprieves them.

#ifndef TACET_CYCLE_WEAK_H
#define TACET_CYCLE_WEAK_H

#include "marker/marker.h"

#include <tacet/heap.h>

#include <stdbool.h>

/// What becomes of the condemned cells. Sequentially consistent, as it is seldom used.
typedef enum {
  SENTENCE_REPRIEVED,
  SENTENCE_PENDING,
  SENTENCE_COMMITTED,
} Sentence;

// The collector's, which return false if the cycle was cancelled.

/// Forgets which cells have been read, just before a snapshot.
bool weak_forget_reads(TacetHeap* heap);

/// Clears the cells whose targets are garbage, and marks what the others may yield.
bool weak_settle(TacetHeap* heap, Marker* marker);

/// Clears the cells whose targets are garbage. Only during a takeover.
void weak_settle_in_place(TacetHeap* heap, Marker* marker);

#endif
