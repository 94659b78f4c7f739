// The searches that debug mode makes between marking and sweeping.

#ifndef TACET_HEAP_DEBUG_DEBUG_MODE_H
#define TACET_HEAP_DEBUG_DEBUG_MODE_H

#include "cycle/in_place.h"

#include <tacet/heap.h>

/// Repeated, it is an address that faults and a float of -1.2e17.
#define POISON_BYTE 0xDB

/// Reports pointers to garbage that the marker could not see, and unlogged stores.
void debug_inspect(TacetHeap* heap, Reach reach);

#endif
