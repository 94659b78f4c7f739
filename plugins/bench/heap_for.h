// Lets the DSP blocks, which take a TacetHeap, allocate from any manager.

#ifndef TACET_BENCH_HEAP_FOR_H
#define TACET_BENCH_HEAP_FOR_H

#include "manager.h"

#include <tacet/heap.h>
#include <tacet/stats.h>

TacetHeap* heap_for(Manager* manager);

/// Returns the heap's statistics, which for a peer are all zero.
const TacetStats* stats_for(Manager* manager);

#endif
