#include "tracking/replica.h"

#include "base/probe.h"
#include "base/unchecked.h"
#include "heap/heap.h"

#include <tacet/barrier.h>

#include <string.h>

/// Each half of the log takes this share of the pointer space's size.
#define HALF_LOG_DIVISOR 8U

/// The owner changes halves this early if it can, so that the log stays in the cache.
#define CHANGE_AFTER_RECORDS 1024U

#define PREFETCH_RECORDS 16U

static TacetStoreRecord* half_at(const StoreLog* log, uint64_t position)
{
  return log->records + position / log->half_size % 2U * log->half_size;
}

static void start_half(TacetHeap* heap, uint64_t position)
{
  heap->log.half_start = position;
  heap->front.log_next = half_at(&heap->log, position);
  heap->front.log_end = heap->front.log_next + heap->log.half_size - 1U;
}

void replica_init(TacetHeap* heap, Arena* arena, size_t bytes)
{
  StoreLog* const log = &heap->log;
  log->half_size = bytes / HALF_LOG_DIVISOR / sizeof(TacetStoreRecord);
  log->records = arena_take(arena, 2U * log->half_size, sizeof(TacetStoreRecord));
  heap->replica.memory = arena_take(arena, 1U, bytes);
  if (log->records) {
    start_half(heap, 0U);
  }
}

static void declare_loss(StoreLog* log)
{
  // This must follow the position. A collector that saw the loss first would go on to
  // replay records from before it over its fresh copy.

  atomic_fetch_add_explicit(&log->losses, 1U, memory_order_release);
}

void store_log_publish(TacetHeap* heap)
{
  // A half's last record is never used, so that a position always names its own half.
  StoreLog* const log = &heap->log;
  size_t count =
      log->half_size - 1U - (size_t)(heap->front.log_end - heap->front.log_next);
  const bool full = heap->front.log_next == heap->front.log_end;
  heap->stats.log_overflows += full && !log->full;
  log->full = full;

  // Acquire: the collector has finished with the other half before it is written again.
  if (count >= min_size(CHANGE_AFTER_RECORDS, log->half_size / 4U) &&
      atomic_load_explicit(&log->read, memory_order_acquire) >= log->half_start) {
    log->filled[log->half_start / log->half_size % 2U] = count;
    start_half(heap, log->half_start + log->half_size);
    log->earlier_stores += count;
    log->full = false;
    count = 0U;
  }
  if (store_log_stores(log) != log->earlier_stores + count) {
    scheduler_note_activity(&heap->pressure);
  }
  atomic_store_explicit(&log->stores, log->earlier_stores + count,
                        memory_order_relaxed);
  // Release: pairs with store_log_position().
  atomic_store_explicit(&log->written, log->half_start + count, memory_order_release);
  if (full) {
    declare_loss(log);
  }
}

void store_log_renew(TacetHeap* heap)
{
  store_log_publish(heap);
  declare_loss(&heap->log);
}

void tacet_copy(TacetHeap* heap, void* to, const void* from, size_t size)
{
  if (!size) {
    return;
  }
  memmove(to, from, size);
  if (heap->front.log_end) {
    const Words words = words_in(to, size);
    for (size_t i = 0U; i < words.count; ++i) {
      tacet_stored(heap, &words.first[i]);
    }
  }
}

/// Relaxed: only the caller writes it.
static uint64_t read_position(const StoreLog* log)
{
  return atomic_load_explicit(&log->read, memory_order_relaxed);
}

static void set_read_position(StoreLog* log, uint64_t position)
{
  // Release: pairs with store_log_publish().
  atomic_store_explicit(&log->read, position, memory_order_release);
}

uint64_t replica_backlog(const StoreLog* log)
{
  return store_log_position(log) - read_position(log);
}

static void replay_records(TacetHeap* heap, const TacetStoreRecord* records,
                           size_t first, size_t end)
{
  Replica* const replica = &heap->replica;
  const uintptr_t memory = (uintptr_t)heap_memory(heap);
  const size_t size = heap->settings.bytes[TACET_POINTER_SPACE];
  for (size_t i = first; i < end; ++i) {
    const size_t ahead =
        (uintptr_t)records[min_size(i + PREFETCH_RECORDS, end - 1U)].slot - memory;
    __builtin_prefetch(replica->memory + (ahead < size ? ahead : 0U), 1);

    // The barrier may be used on roots and locals too.
    const size_t offset = (uintptr_t)records[i].slot - memory;
    if (offset <= size - sizeof(Word)) {
      memcpy(replica->memory + offset, &records[i].value, sizeof(Word));
      replica->extent = max_size(replica->extent, offset + sizeof(Word));
    }
  }
}

void replica_replay(TacetHeap* heap, uint64_t position)
{
  StoreLog* const log = &heap->log;
  for (uint64_t read = read_position(log); read < position;) {
    const uint64_t half = read / log->half_size;
    const bool last = half == position / log->half_size;
    replay_records(heap, half_at(log, read), (size_t)(read % log->half_size),
                   last ? (size_t)(position % log->half_size) : log->filled[half % 2U]);
    read = last ? position : (half + 1U) * log->half_size;
    set_read_position(log, read);
  }
}

bool replica_catch_up(TacetHeap* heap, size_t budget)
{
  Replica* const replica = &heap->replica;
  const uint64_t losses = store_log_losses(&heap->log);
  const uint64_t position = store_log_position(&heap->log);
  if (losses != replica->losses) {
    // The copy will see all that the log holds so far, and all that it lost.
    set_read_position(&heap->log, position);
    replica->losses = losses;
    replica->copied = 0U;
    replica->extent = max_size(round_up(replica->extent, PAGE_BYTES),
                               pool_extent(&heap->spaces[0].pool) * PAGE_BYTES);
    replica->to_copy = replica->extent;
  }
  replica_replay(heap, position);

  const size_t size = min_size(budget, replica->to_copy - replica->copied);
  if (size) {
    probe(STEP_SYNCING);
    unchecked_copy(replica->memory + replica->copied,
                   heap_memory(heap) + replica->copied, size);
    replica->copied += size;
  }
  return replica->copied == replica->to_copy;
}
