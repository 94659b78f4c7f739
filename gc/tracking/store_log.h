// The log of pointer stores, which the barrier writes and the collector thread reads.
//
// It has two halves, since the inline barrier needs one straight run to write to. A
// position counts records as if every half had been filled. When a half fills up,
// stores go unrecorded and the owner counts a loss.
//
// While the owner marks in parcels, it diverts the barrier to a third part of its own.

#ifndef TACET_TRACKING_STORE_LOG_H
#define TACET_TRACKING_STORE_LOG_H

#include "marker/marker.h"
#include "space/supply.h"

#include <tacet/front.h>

#include <stdalign.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
  const TacetStoreRecord* first;
  size_t count;
} Records;

typedef struct {
  // Constant.
  TacetStoreRecord* parts[3];
  TacetFront* front;
  const Supply* supply;
  size_t per_page; ///< Records in a part, for each ready page of the pointer space.
  size_t extra;
  size_t half_size; ///< The most that a half can ever hold.

  // The owner's.
  uint64_t half_start;     ///< The position at which its half begins.
  uint64_t earlier_stores; ///< In the halves before it.
  uint64_t* n_overflows;   ///< The heap's count.
  bool full;
  TacetStoreRecord* resume_at; ///< Null unless the barrier is diverted.
  size_t n_diverted_read;
  size_t n_diverted_seen; ///< Written at the last reading.

  alignas(CACHE_LINE) _Atomic uint64_t written;
  _Atomic uint64_t losses;
  _Atomic uint64_t stores;   ///< Records ever written, which gives the rate.
  atomic_size_t least_pages; ///< It is as long as if this many were ready. Relaxed.
  size_t filled[2];          ///< Of each half, once the owner has left it.

  alignas(CACHE_LINE) _Atomic uint64_t read;
} StoreLog;

void store_log_init(StoreLog* log, Layout* layout, Supply* supply, size_t per_page);

/// Points the barrier at the log, once that has memory.
void store_log_start(StoreLog* log, TacetFront* front);

/// Returns how many records a half can hold at present.
size_t store_log_capacity(const StoreLog* log);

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

// The owner's side.

/// Hands the records so far to the collector, and returns whether there were new ones.
bool store_log_publish(StoreLog* log);

void store_log_divert(StoreLog* log);

/// Marks the values of the diverted records: all, or enough that a backlog shrinks.
/// Returns false if some were lost.
bool store_log_mark_diverted(StoreLog* log, Marker* marker, bool all);

/// Ends any diversion, and declares that the heap has changed in ways not logged.
void store_log_renew(StoreLog* log);

// The reader's side: the collector thread's, or in debug mode the owner's.

/// Relaxed: only the caller writes it.
static inline uint64_t store_log_read(const StoreLog* log)
{
  return atomic_load_explicit(&log->read, memory_order_relaxed);
}

/// Lets the owner write over the records before `position`.
static inline void store_log_release(StoreLog* log, uint64_t position)
{
  // Release: pairs with store_log_publish().
  atomic_store_explicit(&log->read, position, memory_order_release);
}

/// Returns about a millisecond's worth of records before `end`, and moves past them.
Records store_log_next(const StoreLog* log, uint64_t* position, uint64_t end);

void store_log_mark(Marker* marker, Records records);

#endif
