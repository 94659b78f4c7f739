// Heaps that have been freed while values shared from them are still held.

#ifndef TACET_RUNTIME_ORPHANS_H
#define TACET_RUNTIME_ORPHANS_H

#include <tacet/heap.h>

#include <stdbool.h>

/// Takes a heap that its owner has finished with, and frees all that no value needs.
void orphans_adopt(TacetHeap* heap);

/// A hint, for any thread.
bool orphans_exist(void);

/// Frees what the values that have died were keeping, or has another caller do it.
void orphans_reap(void);

void orphans_after_fork(void);

#endif
