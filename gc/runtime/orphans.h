// Heaps that have been freed while values shared from them are still held.

#ifndef TACET_RUNTIME_ORPHANS_H
#define TACET_RUNTIME_ORPHANS_H

#include <tacet/heap.h>

/// Takes a heap that its owner has finished with, and frees all that no value needs.
void orphans_adopt(TacetHeap* heap);

/// Notes that a value has died. Realtime while the runtime runs.
void orphans_note_release(void);

/// Frees what the values that have died since the last call were keeping.
void orphans_reap(void);

#endif
