#include "ring.h"

#include <stddef.h>

static uint32_t put(Ring* ring, uint32_t at, const void* data, uint32_t size)
{
  for (uint32_t i = 0; i < size; ++i) {
    ring->bytes[(at + i) % RING_SIZE] = ((const uint8_t*)data)[i];
  }
  return at + size;
}

static uint32_t get(const Ring* ring, uint32_t at, void* data, uint32_t size)
{
  for (uint32_t i = 0; i < size; ++i) {
    ((uint8_t*)data)[i] = ring->bytes[(at + i) % RING_SIZE];
  }
  return at + size;
}

// Each side loads its own counter relaxed.  It stores it with release and loads the
// other's with acquire, so that bytes are whole before they are read or reused.

bool ring_write(Ring* ring, uint32_t size, const void* data)
{
  uint32_t at = atomic_load_explicit(&ring->written, memory_order_relaxed);
  const uint32_t used = at - atomic_load_explicit(&ring->read, memory_order_acquire);
  if ((uint64_t)used + sizeof(size) + size > RING_SIZE) {
    return false;
  }
  at = put(ring, at, &size, sizeof(size));
  at = put(ring, at, data, size);
  atomic_store_explicit(&ring->written, at, memory_order_release);
  return true;
}

const void* ring_read(Ring* ring, uint32_t* size)
{
  uint32_t at = atomic_load_explicit(&ring->read, memory_order_relaxed);
  if (at == atomic_load_explicit(&ring->written, memory_order_acquire)) {
    return NULL;
  }
  at = get(ring, at, size, sizeof(*size));
  at = get(ring, at, ring->message, *size);
  atomic_store_explicit(&ring->read, at, memory_order_release);
  return ring->message;
}
