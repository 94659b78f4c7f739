// Weak references.
//
// The collector's timing decides when one is cleared, so sound must not depend on it. A
// target that is stored in some object during every cycle stays, even if that is
// garbage.

#ifndef TACET_WEAK_H
#define TACET_WEAK_H

#include <tacet/attributes.h>
#include <tacet/heap.h>

TACET_BEGIN_DECLS

/// A collected object that points to another without keeping it alive.
typedef struct TacetWeak TacetWeak;

/// Returns a weak reference to `target`, which points at or into an object of `heap`,
/// or null if the heap is full. [inside] [realtime]
TACET_API TacetWeak* tacet_weak_new(TacetHeap* heap, void* target);

/// Returns the target, or null once a collection has found it unreachable. That happens
/// before its finalizer runs. [inside] [realtime]
TACET_API void* tacet_weak_get(TacetWeak* weak);

TACET_END_DECLS

#endif
