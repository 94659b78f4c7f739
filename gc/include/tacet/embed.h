// For putting a framework or a language runtime on a heap. Plugins need none of it.

#ifndef TACET_EMBED_H
#define TACET_EMBED_H

#include <tacet/attributes.h>
#include <tacet/finalizer.h>
#include <tacet/heap.h>
#include <tacet/status.h>

#include <stdbool.h>
#include <stddef.h>

TACET_BEGIN_DECLS

/// Returns the kind of a heap that someone else made. [any] [realtime]
TACET_API TacetHeapKind tacet_heap_kind(const TacetHeap* heap);

/// Begins what tacet_run() does around its function. The stack below `stack_top` is a
/// root for collections made [inside]. If it is null, no stack is: allocation then
/// never collects, and the heap keeps a reserve for the next block instead. [owner]
/// [realtime]
TACET_API void tacet_enter(TacetHeap* heap, const void* stack_top);

/// Ends a block of `seconds`. Only the roots count from here on. [inside] [realtime]
TACET_API void tacet_leave(TacetHeap* heap, double seconds);

/// Returns whether a collection is due. A runtime whose roots are dear to gather may
/// stay inside until it is. [inside] [realtime]
TACET_API bool tacet_collection_due(TacetHeap* heap);

/// Ends a block of `seconds` without leaving, so that the heap keeps track of time.
/// Returns false instead if a collection or a rehearsal is due: then gather the roots,
/// and end the block with tacet_leave(). [inside] [realtime]
TACET_API bool tacet_stay_inside(TacetHeap* heap, double seconds);

/// Replaces the top of the stack, for code that is about to run on another one, and
/// returns the old top. A suspended stack counts only if it is a root.
/// [inside] [realtime]
TACET_API const void* tacet_swap_stack(TacetHeap* heap, const void* stack_top);

/// Moves the root that begins at `start`. The old range must stay readable until a
/// tacet_remove_root() or tacet_heap_free() on this heap. [inside] [realtime]
TACET_API TacetStatus tacet_move_root(TacetHeap* heap, const void* start,
                                      const void* new_start, size_t new_size);

/// Stops or resumes all reclaiming of memory; the calls do not nest. [inside]
/// [realtime]
TACET_API void tacet_pause_collection(TacetHeap* heap, bool paused);

/// Called on the owner's thread before (`done` is false) and after each collection that
/// the owner makes. It must not allocate.
typedef void (*TacetCollectHook)(void* data, bool done);

/// Sets or, with null, clears the hook. [owner] [realtime]
TACET_API void tacet_set_collect_hook(TacetHeap* heap, TacetCollectHook hook,
                                      void* data);

/// Like tacet_finalizer_new(), but what `object` reaches is finalized only after it.
/// Objects in a cycle wait until the heap is freed. [inside] [realtime]
TACET_API TacetFinalizer* tacet_ordered_finalizer_new(TacetHeap* heap, void* object,
                                                      TacetFinalizerFunc func,
                                                      void* data);

/// Runs the finalizers that are due on an offline heap, which has no collector thread
/// to do it, and returns how many. [inside] [blocking]
TACET_API size_t tacet_run_finalizers(TacetHeap* heap);

typedef struct {
  void* start; ///< Null if there is no object.
  size_t size; ///< As the allocator rounded it.
  TacetSpace space;
} TacetObject;

/// Returns the object that `address` points at or into. [owner] [realtime]
TACET_API TacetObject tacet_find_object(const TacetHeap* heap, const void* address);

typedef struct {
  const void* start;
  size_t size;
} TacetRange;

/// Returns the addresses at which all objects of `space` lie, for as long as the heap
/// lives. Nothing else does. [any] [realtime]
TACET_API TacetRange tacet_space_range(const TacetHeap* heap, TacetSpace space);

/// Finds the static data of the program or library that contains `address`.
/// [any] [blocking]
TACET_API TacetStatus tacet_find_static_data(const void* address, void** start,
                                             size_t* size);

/// Maps in the code and data of the program or library that contains `address`, so that
/// the audio thread takes no page fault there. A debug heap also searches that static
/// data for pointers that no root holds. [owner] [blocking]
TACET_API TacetStatus tacet_prepare_module(TacetHeap* heap, const void* address);

TACET_END_DECLS

#endif
