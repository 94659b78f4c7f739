// The searches that debug mode makes between marking and sweeping.

#ifndef TACET_HEAP_DEBUG_DEBUG_MODE_H
#define TACET_HEAP_DEBUG_DEBUG_MODE_H

#include "heap/collect.h"

#include <tacet/heap.h>

/// Reports pointers to garbage that the marker could not see, and unlogged stores.
void debug_inspect(TacetHeap* heap, Reach reach);

/// Brings a debug heap's replica up to date, after a collection.
void debug_renew_replica(TacetHeap* heap);

#endif
