// What keeps a shared value's objects alive in the heap that they came from.
//
// Pins are ordinary objects on a list that hangs from a root. So snapshots treat them
// like any other data, and the collector needs to know nothing of sharing.

#ifndef TACET_HEAP_PINS_H
#define TACET_HEAP_PINS_H

#include <tacet/heap.h>

#include <stdbool.h>

typedef struct Pin Pin;

/// Drops the pins of dead values, and returns whether there were any. Inside only.
bool pins_prune(TacetHeap* heap);

#endif
