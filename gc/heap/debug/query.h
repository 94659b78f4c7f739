// What fills a heap.

#ifndef TACET_HEAP_DEBUG_QUERY_H
#define TACET_HEAP_DEBUG_QUERY_H

#include <tacet/debug.h>

/// Reports the taken slots, by space and rising size.
void heap_count_objects(const TacetHeap* heap, TacetCensusFunc func, void* data);

#endif
