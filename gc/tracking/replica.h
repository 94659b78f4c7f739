// A replicated heap's second copy, and the log of stores that keeps it current.
//
// The log has two halves, since the inline barrier needs one straight run to write to.
// A position counts records as if every half had been filled.
//
// When a half fills up, stores go unrecorded and the owner counts a loss. The collector
// then copies the whole pointer space while the owner runs on. That copy is blurred,
// but every word that changed under it is in the log, so a replay makes it exact.

#ifndef TACET_TRACKING_REPLICA_H
#define TACET_TRACKING_REPLICA_H

#include "base/arena.h"

#include <tacet/front.h>
#include <tacet/heap.h>

#include <stdalign.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
  TacetStoreRecord* records;
  size_t half_size;
  uint64_t half_start;     ///< The position at which the owner's half begins.
  uint64_t earlier_stores; ///< In the halves before it.
  bool full;

  alignas(CACHE_LINE) _Atomic uint64_t written;
  _Atomic uint64_t losses;
  _Atomic uint64_t stores; ///< Records ever written, which gives the rate.
  size_t filled[2];        ///< Of each half, once the owner has left it.

  alignas(CACHE_LINE) _Atomic uint64_t read;
} StoreLog;

typedef struct {
  char* memory;
  uint64_t losses; ///< Those that have been made good, or are being.
  size_t copied;   ///< How far the copy that does so has come.
  size_t to_copy;
  size_t extent; ///< All is zero beyond this.
} Replica;

void replica_init(TacetHeap* heap, Arena* arena, size_t bytes);

/// Acquire: pairs with store_log_publish(), so that the records can be read.
static inline uint64_t store_log_position(const StoreLog* log)
{
  return atomic_load_explicit(&log->written, memory_order_acquire);
}

/// Acquire: pairs with declare_loss(), so that a copy sees what went unrecorded.
static inline uint64_t store_log_losses(const StoreLog* log)
{
  return atomic_load_explicit(&log->losses, memory_order_acquire);
}

/// Relaxed: a stale figure only moves the time at which the collector wakes.
static inline uint64_t store_log_stores(const StoreLog* log)
{
  return atomic_load_explicit(&log->stores, memory_order_relaxed);
}

/// Hands the records so far to the collector. Owner only.
void store_log_publish(TacetHeap* heap);

/// Declares that the heap has changed in ways that the log does not show. Owner only.
void store_log_renew(TacetHeap* heap);

// The rest is the collector's, or in debug mode the owner's.

/// Returns how many positions wait to be replayed.
uint64_t replica_backlog(const StoreLog* log);

/// Replays the log up to `position`.
void replica_replay(TacetHeap* heap, uint64_t position);

/// Replays the log, copies up to `budget` bytes if there has been a loss, and returns
/// whether none is left to copy.
bool replica_catch_up(TacetHeap* heap, size_t budget);

#endif
