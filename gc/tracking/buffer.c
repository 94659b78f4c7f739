#include "tracking/buffer.h"

#include "os/os.h"

#include <stdatomic.h>

/// Enough for the roots of most heaps. The collector thread adds more on demand.
#define ROOT_BYTES ((size_t)64 << 10U)

#define RETRY_NS 50000U

static struct {
  // A ticket lock, so that the collector thread cannot keep a resize waiting for ever.
  atomic_uint next_ticket;
  atomic_uint serving;
  Block memory;

  size_t fitted; ///< The size that buffer_fit() last gave it.
  _Atomic(const TacetHeap*) rehearsing;
} buffer;

// Acquire on `serving` and release on letting go order one holder after the last. The
// tickets only need to be distinct.

bool buffer_try_hold(void)
{
  unsigned ticket = atomic_load_explicit(&buffer.serving, memory_order_acquire);
  return atomic_compare_exchange_strong_explicit(&buffer.next_ticket, &ticket,
                                                 ticket + 1U, memory_order_relaxed,
                                                 memory_order_relaxed);
}

void buffer_hold(void)
{
  const unsigned ticket =
      atomic_fetch_add_explicit(&buffer.next_ticket, 1U, memory_order_relaxed);
  while (atomic_load_explicit(&buffer.serving, memory_order_acquire) != ticket) {
    os_sleep_ns(RETRY_NS);
  }
}

void buffer_let_go(void)
{
  atomic_fetch_add_explicit(&buffer.serving, 1U, memory_order_release);
}

Block buffer_memory(void)
{
  return buffer.memory;
}

static bool resize(size_t size)
{
  size = os_mapping_size(size);
  char* const start = os_map(size);
  if (start) {
    os_unmap(buffer.memory.start, buffer.memory.size);
    (void)os_lock(start, size); // A limit too low for this is reported for the heaps
    buffer.memory = (Block){start, size};
  }
  return start;
}

bool buffer_grow(size_t size)
{
  return size <= buffer.memory.size || resize(size + ROOT_BYTES);
}

bool buffer_fit(size_t heap_bytes)
{
  const size_t size = heap_bytes + ROOT_BYTES;
  if (size == buffer.fitted) {
    return true;
  }
  buffer_hold();
  const bool fits = resize(size) || size <= buffer.memory.size;
  buffer_let_go();
  if (fits) {
    buffer.fitted = size;
  }
  return fits;
}

void buffer_free(void)
{
  os_unmap(buffer.memory.start, buffer.memory.size);
  buffer.memory = (Block){NULL, 0U};
  buffer.fitted = 0U;
}

// Relaxed: the turn guards no data. It only spreads the rehearsals in time.

bool buffer_take_rehearsal_turn(const TacetHeap* heap)
{
  const TacetHeap* nobody = NULL;
  return !atomic_load_explicit(&buffer.rehearsing, memory_order_relaxed) &&
         atomic_compare_exchange_strong_explicit(&buffer.rehearsing, &nobody, heap,
                                                 memory_order_relaxed,
                                                 memory_order_relaxed);
}

void buffer_end_rehearsal_turn(const TacetHeap* heap)
{
  if (atomic_load_explicit(&buffer.rehearsing, memory_order_relaxed) == heap) {
    (void)atomic_compare_exchange_strong_explicit(
        &buffer.rehearsing, &heap, NULL, memory_order_relaxed, memory_order_relaxed);
  }
}

const TacetHeap* buffer_rehearsal_turn(void)
{
  return atomic_load_explicit(&buffer.rehearsing, memory_order_relaxed);
}
