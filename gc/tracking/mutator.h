// What the collector thread can see of the owner as it runs.

#ifndef TACET_TRACKING_MUTATOR_H
#define TACET_TRACKING_MUTATOR_H

#include "tracking/roots.h"

#include <tacet/front.h>

#include <stdalign.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

/// What a collection can reclaim: the bytes of the two spaces, and what references
/// hold.
enum {
  SHARED_ACCOUNT = 2,
  N_ACCOUNTS
};

typedef enum {
  PACE_UNKNOWN,
  PACE_REALTIME,
  PACE_FLAT_OUT, ///< Far faster than real time, so there is no deadline.
} Pace;

typedef struct {
  TacetFront front;

  /// Odd while the owner is inside. The collector trusts what it read at one even
  /// value.
  alignas(CACHE_LINE) _Atomic uint64_t sequence;

  // Relaxed: hints, unless they are read under the sequence.
  _Atomic uint64_t taken[N_ACCOUNTS]; ///< Bytes ever taken, as of the last safe point.
  _Atomic(Pace) pace;
  atomic_bool declines; ///< It would overtake any cycle that it made a copy for.

  Roots* roots;
} Mutator;

/// Relaxed: the owner alone writes the sequence, and to the scheduler it is a hint.
static inline uint64_t mutator_sequence(const Mutator* mutator)
{
  return atomic_load_explicit(&mutator->sequence, memory_order_relaxed);
}

static inline bool mutator_is_inside(const Mutator* mutator)
{
  return mutator_sequence(mutator) & 1U;
}

/// Tells the collector thread that the heap is about to change.
static inline void mutator_open(Mutator* mutator)
{
  atomic_store_explicit(&mutator->sequence, mutator_sequence(mutator) + 1U,
                        memory_order_relaxed);
  // Whoever sees a later store and then passes an acquire fence sees the odd sequence.
  atomic_thread_fence(memory_order_release);
}

static inline void mutator_close(Mutator* mutator)
{
  // Release: whoever sees the even sequence sees all of the block's stores.
  atomic_store_explicit(&mutator->sequence, mutator_sequence(mutator) + 1U,
                        memory_order_release);
}

/// Returns whether all that was read since the sequence was `sequence` can be trusted.
static inline bool mutator_is_still(const Mutator* mutator, uint64_t sequence)
{
  // Pairs with the fence in mutator_open(): had any earlier read seen a store of a
  // later block, this load would see that block's sequence.
  atomic_thread_fence(memory_order_acquire);
  return mutator_sequence(mutator) == sequence;
}

static inline uint64_t mutator_taken(const Mutator* mutator, unsigned account)
{
  return atomic_load_explicit(&mutator->taken[account], memory_order_relaxed);
}

static inline Pace mutator_pace(const Mutator* mutator)
{
  return atomic_load_explicit(&mutator->pace, memory_order_relaxed);
}

static inline bool mutator_declines(const Mutator* mutator)
{
  return atomic_load_explicit(&mutator->declines, memory_order_relaxed);
}

#endif
