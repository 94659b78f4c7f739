// When to collect and how much to keep ready: the owner's account of its heap.
//
// Each account has a budget, which is how much may be taken between two cycles. The
// collector thread starts one when a budget is spent. The owner steps in only when that
// thread is well behind, or the heap is about to run out.

#ifndef TACET_HEAP_PACING_H
#define TACET_HEAP_PACING_H

#include "tracking/mutator.h"

#include <tacet/heap.h>
#include <tacet/shared.h>
#include <tacet/stats.h>

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define N_RECENT_VALUES 16U

typedef struct {
  uint64_t at_collection; ///< The bytes taken that the last collection saw.
  uint64_t at_slice;
  uint64_t at_handback; ///< When the owner last let the collector thread back.
  size_t demand;        ///< The most that a recent slice took.
  size_t budget;
  size_t peak; ///< Of the bytes in pages, since the last review.
  size_t earlier_peak;
  size_t live;

  double rate; ///< Bytes per second of audio, of late.
} Account;

/// The owner's. Its times are in seconds of audio.
typedef struct {
  double now;
  double next_errand;
  uint64_t slice_limit; ///< The total taken at which allocation itself may collect.
  Account accounts[N_ACCOUNTS];

  uint64_t shared_taken;
  uint64_t recent_values[N_RECENT_VALUES];
  bool wants_entries; ///< Its dead references may be what crowds the registry.

  uint64_t exact_sequence; ///< Of the last collection that ignored the stack.
  double ticks_per_byte;   ///< What the owner's collections cost, by what lives.

} Pacer;

/// For the scheduler. All relaxed: a stale figure only moves the time of a collection.
typedef struct {
  _Atomic uint64_t due_at[N_ACCOUNTS]; ///< The bytes taken at which a cycle is due,
  _Atomic uint64_t out_at[N_ACCOUNTS]; ///< and at which the owner would step in.
  _Atomic uint64_t routine_ms;         ///< The time of its last routine request.
  _Atomic uint64_t stepped_ticks; ///< When the collector last took a cycle further.
  atomic_bool seemed_idle; ///< To the scheduler, which must be told if it is not.
} Pressure;

/// Set by any heap that seemed idle and is not. Relaxed: if the news is missed, that
/// heap's next block repeats it.
extern atomic_bool some_heap_stirred;

typedef enum {
  ADVICE_NONE,
  ADVICE_BEHIND, ///< Collect, as far as the deadline allows.
  ADVICE_SHORT,  ///< Collect now, at any price.
} Advice;

void pacer_init(TacetHeap* heap);

/// Returns the bytes taken that no collection has seen yet.
size_t pacer_fresh(const TacetHeap* heap, unsigned account);

/// Returns what a space can still take before a whole collection is forced.
size_t pacer_room(const TacetHeap* heap, unsigned space);

/// Tells the scheduler that the heap has work for it.
void pacer_stir(Pressure* pressure);

void pacer_note_slice(TacetHeap* heap);
void pacer_note_reference(TacetHeap* heap, const TacetShared* shared);

/// Notes a finished collection that saw the first `taken` bytes of each account.
void pacer_note_collection(TacetHeap* heap, const uint64_t taken[N_ACCOUNTS]);

/// Tells the keeper how much of a space to keep ready.
void pacer_wish_for_room(TacetHeap* heap, unsigned s);

Advice pacer_advise(const TacetHeap* heap);

/// Returns what a whole collection by the owner should cost.
double pacer_collection_ticks(const TacetHeap* heap);

/// Notes that one has cost at least `ticks`.
void pacer_note_cost(TacetHeap* heap, uint64_t ticks);

/// Returns what the owner may spend on a whole collection within this block.
double pacer_spare_ticks(const TacetHeap* heap);

static inline bool pacer_slice_is_long(const Pacer* pacer, const TacetStats* stats)
{
  return stats->spaces[0].allocated + stats->spaces[1].allocated >= pacer->slice_limit;
}

void pacer_extend_slice(TacetHeap* heap);

#endif
