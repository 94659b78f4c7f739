// The process's runtime: the list of realtime heaps, and the threads that serve them.
//
// The collector is a realtime thread, and takes only bounded steps. It alone has a
// timer, since the audio thread can wake nobody. It wakes two ordinary threads: the
// keeper, which readies memory and gives it back, and the janitor, which does all that
// may take long. Those are two so that no finalizer and no large orphan can hold up a
// heap's growth.

#ifndef TACET_RUNTIME_RUNTIME_H
#define TACET_RUNTIME_RUNTIME_H

#include <tacet/heap.h>
#include <tacet/status.h>

#include <stdbool.h>

typedef enum {
  COLLECTOR,
  KEEPER,
  JANITOR,
  N_WORKERS,
} WorkerName;

/// Has the heap served from now on. The first starts the runtime. Logs any failure.
TacetStatus runtime_add(TacetHeap* heap);

/// Returns once every thread has left the heap for good. The last stops the runtime.
void runtime_remove(TacetHeap* heap);

/// Returns once a thread has left the heap, until runtime_let_back().
void runtime_keep_away(TacetHeap* heap, WorkerName name);

void runtime_let_back(TacetHeap* heap, WorkerName name);

/// Realtime.
bool runtime_is_running(void);

#endif
