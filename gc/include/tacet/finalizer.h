// Finalizers.

#ifndef TACET_FINALIZER_H
#define TACET_FINALIZER_H

#include <tacet/attributes.h>
#include <tacet/heap.h>

#include <stdbool.h>

TACET_BEGIN_DECLS

/// A collected object that stands for one pending call. It need not be kept.
typedef struct TacetFinalizer TacetFinalizer;

/// Releases what `object` owns outside the heap. The object and all that it reaches are
/// intact, for as long as it reaches them. It runs on an ordinary thread of the runtime
/// or in tacet_heap_free(), so it must not allocate, change an object that is still in
/// use, or create or free a realtime heap. On an offline heap it runs on the owner's
/// thread instead, and may use the heap.
typedef void (*TacetFinalizerFunc)(void* object, void* data);

/// Has `func` called once, after `object` becomes unreachable or when the heap is
/// freed, in no particular order. `data` is kept alive until then. Returns null if the
/// heap is full. [inside] [realtime]
TACET_API TacetFinalizer* tacet_finalizer_new(TacetHeap* heap, void* object,
                                              TacetFinalizerFunc func, void* data);

/// Prevents the call, and returns false if it is too late for that. [inside] [realtime]
TACET_API bool tacet_finalizer_cancel(TacetFinalizer* finalizer);

TACET_END_DECLS

#endif
