// Debug mode: guards around objects, a quarantine for dead ones, and searches for
// pointers that the marker cannot see. All of it is for the owner, and none is
// realtime.

#ifndef TACET_HEAP_DEBUG_DEBUG_MODE_H
#define TACET_HEAP_DEBUG_DEBUG_MODE_H

#include "heap/collect.h"
#include "tracking/roots.h"

#include <tacet/debug.h>
#include <tacet/embed.h>

/// Sets `heap->debug`, or returns false if malloc() fails.
bool debug_open(TacetHeap* heap);

/// Makes the last checks, and turns the heap into an ordinary one, if it is not that.
void debug_close(TacetHeap* heap);

/// Adds static data to what is searched.
void debug_watch(TacetHeap* heap, Words words);

/// Takes the place of an allocation.
void* debug_alloc(TacetHeap* heap, TacetSpace space, size_t size, size_t alignment);

/// Whether TACET_REFUSE fails the request in hand. If so, it is counted.
bool debug_refuses(TacetHeap* heap, TacetSpace space);

/// Exempts `count` allocations from that until the next safe point: their caller has
/// been told that they fit.
void debug_promise(TacetHeap* heap, TacetSpace space, size_t count);

/// The slot that debug_alloc() takes for an object.
size_t debug_padded_size(size_t size);

/// Cuts a slot down to its object, or to nothing if that is dead.
TacetObject debug_object(const TacetHeap* heap, TacetObject slot);

/// Reports the living objects by the sizes that were asked for.
void debug_count_objects(const TacetHeap* heap, TacetCensusFunc func, void* data);

/// Takes the place of all pacing.
void debug_safe_point(TacetHeap* heap);

/// Between marking and sweeping: reports mistakes, and keeps the quarantine's slots.
void debug_inspect(TacetHeap* heap, Reach reach);

/// Brings the replica up to date, after a collection.
void debug_renew_replica(TacetHeap* heap);

#endif
