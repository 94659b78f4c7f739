// The process's runtime: the list of realtime heaps, and the thread that collects them.

#ifndef TACET_RUNTIME_RUNTIME_H
#define TACET_RUNTIME_RUNTIME_H

#include <tacet/heap.h>
#include <tacet/status.h>

#include <stdbool.h>

/// Has the heap collected from now on. The first starts the runtime. Logs any failure.
TacetStatus runtime_add(TacetHeap* heap);

/// Returns once the collector thread has left the heap for good. The last stops it.
void runtime_remove(TacetHeap* heap);

/// Returns once the collector thread has left the heap, until runtime_let_back().
void runtime_keep_away(TacetHeap* heap);

void runtime_let_back(TacetHeap* heap);

/// Realtime.
bool runtime_is_running(void);

#endif
