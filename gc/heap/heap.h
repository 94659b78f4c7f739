// The inside of a heap, grouped by which thread writes it.

#ifndef TACET_HEAP_HEAP_H
#define TACET_HEAP_HEAP_H

#include "cycle/cycle.h"
#include "cycle/handover.h"
#include "cycle/verdict.h"
#include "cycle/weak.h"
#include "heap/pacing.h"
#include "heap/pins.h"
#include "heap/settings.h"
#include "marker/marker.h"
#include "runtime/scheduler.h"
#include "runtime/warnings.h"
#include "space/space.h"
#include "tracking/replica.h"
#include "tracking/roots.h"
#include "tracking/snapshot.h"

#include <tacet/embed.h>
#include <tacet/front.h>
#include <tacet/stats.h>

#include <stdalign.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

#define MAX_WATCHED_MODULES 8U

struct TacetHeap {
  TacetFront front;

  // The owner's, used in every block.
  const void* stack_top;
  uint64_t cost_ticks; ///< Spent on collection in this block.
  uint32_t n_refills;  ///< Allocations off the inline path since the last safe point.
  bool paused;
  bool starved; ///< An allocation has failed since the last exact collection.
  uint8_t vain_resorts[2]; ///< Times in this slice that allocation collected in vain.
  bool always_attended;    ///< Every safe point has work: debug, or a store log.
  Timing timing;
  Pacer pacer;
  TacetStats stats;

  /// Odd while the owner is inside. The collector trusts a copy made at one even value.
  alignas(CACHE_LINE) _Atomic uint64_t sequence;

  // Written by both, but seldom, so that the owner finds the line in its cache.
  alignas(CACHE_LINE) Handover handover;
  _Atomic(SnapshotRequest) request;
  atomic_bool snapshot_wanted;
  atomic_bool finalizers_due;
  _Atomic(Sentence) sentence;

  // Written by the owner for the collector.
  alignas(CACHE_LINE) Pressure pressure;
  Incidents incidents;

  alignas(CACHE_LINE) Space spaces[2];
  StoreLog log;
  Verdict verdict;
  Marker owner_marker;
  Pin* pins;
  bool finalizing;
  TacetCollectHook hook;
  void* hook_data;
  Words watched[MAX_WATCHED_MODULES]; ///< Static data that debug mode searches.
  size_t n_watched;

  // Constant.
  alignas(CACHE_LINE) Settings settings;
  Block mapping; ///< All of the heap's memory, this struct included.
  Block scratch; ///< The part that holds nothing between collections.
  double ns_per_tick;

  // The collector thread's.
  alignas(CACHE_LINE) Cycle cycle;
  Replica replica;
  Turn turn;
  Warned warned;

  alignas(CACHE_LINE) Roots roots; ///< The owner's. Last, so that the rest is one page.
};

/// Relaxed: the owner alone writes the sequence, and to the scheduler it is a hint.
static inline uint64_t heap_sequence(const TacetHeap* heap)
{
  return atomic_load_explicit(&heap->sequence, memory_order_relaxed);
}

static inline bool heap_is_inside(const TacetHeap* heap)
{
  return heap_sequence(heap) & 1U;
}

/// Tells the collector thread that the heap is about to change.
static inline void heap_open(TacetHeap* heap)
{
  atomic_store_explicit(&heap->sequence, heap_sequence(heap) + 1U,
                        memory_order_relaxed);
  // Whoever sees a later store and then passes an acquire fence sees the odd sequence.
  atomic_thread_fence(memory_order_release);
}

static inline void heap_close(TacetHeap* heap)
{
  // Release: whoever sees the even sequence sees all of the block's stores.
  atomic_store_explicit(&heap->sequence, heap_sequence(heap) + 1U,
                        memory_order_release);
}

static inline uint64_t heap_ticks_to_ns(const TacetHeap* heap, uint64_t ticks)
{
  // Signed, since converting unsigned numbers takes branches.
  return (uint64_t)(int64_t)((double)(int64_t)ticks * heap->ns_per_tick);
}

/// The start of the pointer space, which the atomic space follows directly.
static inline char* heap_memory(const TacetHeap* heap)
{
  return heap->spaces[TACET_POINTER_SPACE].memory;
}

static inline TacetSpace heap_space_of(const TacetHeap* heap, const void* address)
{
  return (uintptr_t)address >= (uintptr_t)heap->spaces[TACET_ATOMIC_SPACE].memory
             ? TACET_ATOMIC_SPACE
             : TACET_POINTER_SPACE;
}

/// Allocates one object of a class outside the inline path.
void* heap_alloc(TacetHeap* heap, TacetSpace space, unsigned size_class, size_t size);

/// Frees the slots that the inline path has set aside. Only during a takeover.
void heap_return_cursors(TacetHeap* heap);

#endif
