// Root ranges that come and go on the audio thread.
//
// Removing a root from a heap may block, so a range that is dropped is only moved to an
// empty place, and its slot serves the next one.

#ifndef TACET_COMPAT_ROOT_SET_H
#define TACET_COMPAT_ROOT_SET_H

#include <tacet/heap.h>
#include <tacet/status.h>

#include <stddef.h>

typedef struct {
  const char* start; ///< The slot's own address while it is vacant.
  size_t size;
} RootSlot;

/// Zeroed, it is empty. It must not move.
typedef struct {
  size_t count; ///< Slots that the heap knows of, vacant ones included.
  RootSlot slots[TACET_MAX_ROOTS];
} RootSet;

/// Adds a range, or extends the one that has its start. [inside] [realtime]
TacetStatus tacet_root_set_add(RootSet* set, TacetHeap* heap, const void* start,
                               size_t size);

/// Drops the ranges that lie wholly between `low` and `high`. [inside] [realtime]
void tacet_root_set_drop(RootSet* set, TacetHeap* heap, const void* low,
                         const void* high);

/// Drops every range. [inside] [realtime]
void tacet_root_set_clear(RootSet* set, TacetHeap* heap);

/// Gives the slots back to the heap. [owner] [blocking]
void tacet_root_set_release(RootSet* set, TacetHeap* heap);

#endif
