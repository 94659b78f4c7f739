// The inside of a heap: the parts from the layers below, grouped by who writes them.

#ifndef TACET_HEAP_HEAP_H
#define TACET_HEAP_HEAP_H

#include "cycle/cell.h"
#include "cycle/cycle.h"
#include "cycle/handover.h"
#include "cycle/takeover.h"
#include "cycle/verdict.h"
#include "heap/block_copy.h"
#include "heap/errands.h"
#include "heap/mover.h"
#include "heap/pacing.h"
#include "heap/pins.h"
#include "heap/settings.h"
#include "heap/warnings.h"
#include "os/reservation.h"
#include "space/space.h"
#include "tracking/tracker.h"

#include <tacet/embed.h>
#include <tacet/stats.h>

#include <stdalign.h>
#include <stdbool.h>
#include <stdint.h>

/// Collections in vain in one slice: enough to drop something and ask again, twice.
#define MAX_VAIN_RESORTS 3U

/// The runtime's record of a heap: see runtime/member.h.
typedef struct Member Member;

/// Debug mode's records: see heap/debug/debug_mode.h.
typedef struct Debug Debug;

/// The account of a collection in parcels.
typedef struct {
  uint64_t ticks;       ///< Spent so far.
  uint64_t paid_for[2]; ///< The bytes taken from each space that have paid their share.
} Parcels;

struct TacetHeap {
  Mutator mutator;

  // The owner's, used in every block.
  alignas(CACHE_LINE) const void* stack_top;
  uint64_t cost_ticks; ///< Spent on collection in this block.
  uint32_t n_refills;  ///< Allocations off the inline path since the last safe point.
  bool paused;
  bool starved; ///< An allocation has failed since the last exact collection.
  uint8_t vain_resorts[2]; ///< Times in this slice that allocation collected in vain.
  double seconds;          ///< Of this block, or of the last if that is not known yet.
  double ns_per_tick;
  const void* last_run; ///< Of slots that the last block took, or null.
  bool always_attended; ///< Every safe point has work: debug, or a store log.
  bool in_parcels;
  bool has_buffers;
  Debug* debug; ///< Null unless in debug mode.
  Timing timing;
  Pacer pacer;
  TacetStats stats;

  // Written by both, but seldom, so that the owner finds the line in its cache.
  alignas(CACHE_LINE) Handover handover;
  Request request;
  Cells cells;

  // Written by the owner for the other threads.
  alignas(CACHE_LINE) Pressure pressure;
  Incidents incidents;

  alignas(CACHE_LINE) Space spaces[2];
  Verdict verdict;
  Errands errands;
  Takeover takeover;
  Parcels parcels;
  Pin* pins;
  uint64_t allocated_at_share;
  bool finalizing;
  TacetCollectHook hook;
  void* hook_data;

  // Constant.
  alignas(CACHE_LINE) Settings settings;
  Reservation reservation; ///< All of the heap's memory, this struct included.

  Member* member; ///< Null unless the runtime's threads serve it.
  TacetHeap* next_orphan;

  // The other threads'.
  alignas(CACHE_LINE) Cycle cycle;
  Tracker tracker;
  Warned warned;

  alignas(CACHE_LINE) Mover mover;
  alignas(CACHE_LINE) Roots roots; ///< The owner's.
};

/// Returns a heap that no other thread knows of yet, or null, and logs why.
TacetHeap* heap_map(Settings settings);

void heap_unmap(TacetHeap* heap);

/// Does all the keeper's work that is waiting. The keeper must be kept away.
void heap_make_ready(TacetHeap* heap);

/// Brings up to date the statistics that the lower layers count for themselves.
void heap_gather_stats(TacetHeap* heap);

static inline bool heap_is_inside(const TacetHeap* heap)
{
  return mutator_is_inside(&heap->mutator);
}

static inline uint64_t heap_ticks_to_ns(const TacetHeap* heap, uint64_t ticks)
{
  // Signed, since converting unsigned numbers takes branches.
  return (uint64_t)(int64_t)((double)(int64_t)ticks * heap->ns_per_tick);
}

static inline double heap_ticks_in(const TacetHeap* heap, double seconds)
{
  return seconds * 1e9 / heap->ns_per_tick;
}

static inline TacetSpace heap_space_of(const TacetHeap* heap, const void* address)
{
  return (uintptr_t)address >= (uintptr_t)heap->spaces[TACET_ATOMIC_SPACE].memory
             ? TACET_ATOMIC_SPACE
             : TACET_POINTER_SPACE;
}

/// Allocates one object of a class outside the inline path.
void* heap_alloc(TacetHeap* heap, TacetSpace space, unsigned size_class, size_t size);

/// Allocates as tacet_alloc_aligned() does outside debug mode.
void* heap_alloc_slot(TacetHeap* heap, TacetSpace space, size_t size, size_t alignment);

/// Frees the slots that the inline path has set aside. Only during a takeover.
void heap_return_cursors(TacetHeap* heap);

/// Returns null if the heap is full.
Cell* heap_new_cell(TacetHeap* heap, CellState state, void* target,
                    TacetFinalizerFunc func, void* data);

#endif
