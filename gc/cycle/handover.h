// The one word through which the owner and the collector thread take turns at a heap.
//
// The collector never changes the allocator. It posts a verdict, which the owner
// applies. It writes to the heap only within a small range that it has claimed here. So
// the owner can take over at any moment without waiting: it cancels the cycle, after
// which no claim or post succeeds, and it spares the one range already claimed.
//
// Every access is acquire or release or both. Each side must see what the other did to
// the heap before it gave up its turn, and see it before doing anything itself.

#ifndef TACET_CYCLE_HANDOVER_H
#define TACET_CYCLE_HANDOVER_H

#include <tacet/front.h>

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/// The most that the collector claims at once, and so all that it withholds if frozen.
#define MAX_CLAIM_BYTES ((size_t)16384)

#define HANDOVER_POSTED UINT64_C(1)    ///< A verdict waits for the owner.
#define HANDOVER_CANCELLED UINT64_C(2) ///< What the collector knows is out of date.
#define HANDOVER_TAKEN UINT64_C(4)     ///< The owner is collecting.
#define HANDOVER_FLAGS UINT64_C(7)
#define CLAIM_SIZE_SHIFT 8U
#define CLAIM_OFFSET_SHIFT 24U

typedef struct {
  _Atomic uint64_t word;
} Handover;

/// A range of the heap's memory.
typedef struct {
  size_t offset;
  size_t size;
} Claim;

static inline uint64_t handover_load(const Handover* handover)
{
  return atomic_load_explicit(&handover->word, memory_order_acquire);
}

static inline bool handover_change(Handover* handover, uint64_t from, uint64_t to)
{
  return atomic_compare_exchange_strong_explicit(
      &handover->word, &from, to, memory_order_acq_rel, memory_order_acquire);
}

static inline void handover_clear(Handover* handover, uint64_t bits)
{
  atomic_fetch_and_explicit(&handover->word, ~bits, memory_order_release);
}

// The collector's side.

static inline bool handover_is_open(const Handover* handover)
{
  return !(handover_load(handover) & (HANDOVER_POSTED | HANDOVER_TAKEN));
}

/// Starts afresh, unless the owner is collecting or has a verdict to apply.
static inline bool handover_begin(Handover* handover)
{
  const uint64_t word = handover_load(handover);
  return !word || (word == HANDOVER_CANCELLED && handover_change(handover, word, 0U));
}

static inline bool handover_is_cancelled(const Handover* handover)
{
  return handover_load(handover) & HANDOVER_CANCELLED;
}

static inline bool handover_claim(Handover* handover, Claim claim)
{
  return handover_change(handover, 0U,
                         (uint64_t)claim.offset << CLAIM_OFFSET_SHIFT |
                             (uint64_t)claim.size << CLAIM_SIZE_SHIFT);
}

static inline void handover_unclaim(Handover* handover)
{
  handover_clear(handover, ~HANDOVER_FLAGS);
}

static inline bool handover_post(Handover* handover)
{
  return handover_change(handover, 0U, HANDOVER_POSTED);
}

// The owner's side.

static inline bool handover_is_posted(const Handover* handover)
{
  return handover_load(handover) & HANDOVER_POSTED;
}

/// A plain store will do, since the collector leaves a posted word alone. A locked
/// instruction would wait for all of the block's stores.
static inline void handover_accept(Handover* handover)
{
  atomic_store_explicit(&handover->word, handover_load(handover) & ~HANDOVER_POSTED,
                        memory_order_release);
}

/// Cancels the cycle, and returns the range that the collector may still be writing to.
static inline Claim handover_take(Handover* handover)
{
  const uint64_t word = atomic_fetch_or_explicit(
      &handover->word, HANDOVER_CANCELLED | HANDOVER_TAKEN, memory_order_acq_rel);
  return (Claim){(size_t)(word >> CLAIM_OFFSET_SHIFT),
                 (uint16_t)(word >> CLAIM_SIZE_SHIFT)};
}

static inline void handover_give_back(Handover* handover)
{
  handover_clear(handover, HANDOVER_TAKEN);
}

#endif
