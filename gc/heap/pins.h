// What keeps a shared value's objects alive in the heap that they came from.
//
// Pins are ordinary objects on a list that hangs from a root. So snapshots treat them
// like any other data, and the collector needs to know nothing of sharing.

#ifndef TACET_HEAP_PINS_H
#define TACET_HEAP_PINS_H

#include <tacet/heap.h>

#include <stdbool.h>
#include <stdint.h>

typedef struct Pin Pin;

/// Returns false if the heap is full. Owner only, inside.
bool pins_add(TacetHeap* heap, const void* object, uint64_t version);

/// Drops the pins of dead values, and returns whether there were any. Inside only.
bool pins_prune(TacetHeap* heap);

#endif
