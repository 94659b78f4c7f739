// The interface of Kjetil Matheussen's Rollendurchmesserzeitsammler, on Tacet.
//
// The tags are explained in <tacet/attributes.h>.

#ifndef TACET_ROLLENDURCHMESSERZEITSAMMLER_H
#define TACET_ROLLENDURCHMESSERZEITSAMMLER_H

#include <tacet/alloc.h>
#include <tacet/attributes.h>

#include <stdbool.h>
#include <stdlib.h>

TACET_BEGIN_DECLS

// The symbols have names of their own, so that they never meet the original's.
#define TACET_TAR(name)                                                                \
  __asm__("tacet_tar_" #name) __attribute__((visibility("hidden")))

/// The beginning of a heap, which inline allocation reads. The fields are private.
typedef struct {
  TacetHeap* open_heap; ///< Null from tar_start_gc() until the heap is used again.
} tar_heap_t;

/// Sets the options of the heaps that are created from now on. Sizes are in bytes, and
/// each heap gets an atomic heap of its own. A size of 0 lets that heap grow. Objects
/// may exceed `max_mem_size`. The audio thread rehearses a full snapshot only if no gap
/// could hold one, and with a negative time never.
/// [any] [blocking], but not during tar_create_heap()
void tar_init(int atomic_heap_size, int heap_size, int max_mem_size,
              int audio_priority_setting, float time_between_full_snapshot)
    TACET_TAR(init);

/// Returns a new heap, or null after printing the cause. [any] [blocking]
tar_heap_t* tar_create_heap(void) TACET_TAR(create_heap);

/// Frees a heap that is no longer used, whether or not others are. [owner] [blocking]
void tar_delete_heap(tar_heap_t* heap, bool audio_is_running) TACET_TAR(delete_heap);

/// Does tar_delete_heap(). [owner] [blocking]
static inline void tar_delete(tar_heap_t* heap)
{
  tar_delete_heap(heap, false);
}

/// Begins a block of `duration` seconds, for all heaps. [any] [realtime]
void tar_init_block(float duration) TACET_TAR(init_block);

/// Begins the use of `heap` in this block. It never waits. [owner] [realtime]
void tar_before_using_heap(tar_heap_t* heap) TACET_TAR(before_using_heap);

/// Ends the use of `heap` in this block. If the result is true, add all the roots and
/// call tar_start_gc(). [owner] [realtime]
bool tar_after_using_heap(tar_heap_t* heap) TACET_TAR(after_using_heap);

/// Has the next tar_after_using_heap() return false, for a block that is running long.
/// [owner] [realtime]
void tar_dont_gc_now(tar_heap_t* heap) TACET_TAR(dont_gc_now);

/// Copies the memory between two addresses, given in either order, as a root of the
/// next collection. [owner] [realtime]
void tar_add_root(tar_heap_t* heap, void* start, void* end) TACET_TAR(add_root);

/// Like tar_add_root(), but leaves the copying to the collector. The memory must not
/// change until the heap is used again, and must stay readable until it is deleted.
/// [owner] [realtime]
void tar_add_root_concurrently(tar_heap_t* heap, void* start, void* end)
    TACET_TAR(add_root_concurrently);

/// Lets the collector free what the roots added since the last call do not reach.
/// [owner] [realtime]
void tar_start_gc(tar_heap_t* heap) TACET_TAR(start_gc);

/// Does tar_start_gc(). [owner] [realtime]
static inline void tar_run_gc(tar_heap_t* heap)
{
  tar_start_gc(heap);
}

/// Returns the heap to allocate from. Not for direct use.
static inline TacetHeap* tacet_tar_open(tar_heap_t* heap)
{
  if (__builtin_expect(!heap->open_heap, 0)) {
    tar_before_using_heap(heap);
  }
  return heap->open_heap;
}

/// Returns zeroed memory for any data, or null if the heap is full. [owner] [realtime]
static inline void* tar_alloc(tar_heap_t* heap, size_t size)
{
  return tacet_alloc(tacet_tar_open(heap), size);
}

/// Like tar_alloc(), for data without pointers into the heap. [owner] [realtime]
static inline void* tar_alloc_atomic(tar_heap_t* heap, size_t size)
{
  return tacet_alloc_atomic(tacet_tar_open(heap), size);
}

/// Returns the bytes from tar_alloc() that are not yet reclaimed. [owner] [realtime]
size_t tar_get_used_mem(tar_heap_t* heap) TACET_TAR(get_used_mem);

/// Returns the same for tar_alloc_atomic(). [owner] [realtime]
size_t tar_get_used_atomic_mem(tar_heap_t* heap) TACET_TAR(get_used_atomic_mem);

/// Finds the global variables of the program or library that contains `pointer`.
/// Returns 0 if there is none. [any] [blocking]
int tar_get_dynamic_roots_for(char* pointer, char** start, char** end)
    TACET_TAR(get_dynamic_roots_for);

/// Maps in the caller's code and data again. The heap's own pages need no touching.
/// [owner] [blocking]
void tar_touch_heaps(tar_heap_t* heap) TACET_TAR(touch_heaps);

/// Prints the heap's peak use and what collection has cost to stderr. [owner]
/// [blocking]
void tar_bench_print(tar_heap_t* heap) TACET_TAR(bench_print);

/// Prints to stderr how much of the pages in use no object fills. [owner] [blocking]
void tar_end_fragmentation_analysis(tar_heap_t* heap)
    TACET_TAR(end_fragmentation_analysis);

/// The name by which the original declares the function above. [owner] [blocking]
static inline void end_fragmentation_analysis(tar_heap_t* heap)
{
  tar_end_fragmentation_analysis(heap);
}

TACET_END_DECLS

#endif
