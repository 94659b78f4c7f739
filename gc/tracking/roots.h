// The ranges from which a heap is traced.
//
// The fields are atomic because the collector thread reads them speculatively. They are
// relaxed, since the heap's sequence tells it whether what it read can be trusted.

#ifndef TACET_TRACKING_ROOTS_H
#define TACET_TRACKING_ROOTS_H

#include "base/bits.h"

#include <tacet/heap.h>

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>

/// The user's, and the heap's own two: its pins, and where buffers are moving.
#define ROOT_CAPACITY (TACET_MAX_ROOTS + 2U)

typedef struct {
  _Atomic(const void*) start;
  atomic_size_t size;
} Root;

typedef struct {
  atomic_size_t count;
  Root ranges[ROOT_CAPACITY];
} Roots;

static inline size_t roots_count(const Roots* roots)
{
  // Acquire: a root may be added between blocks, where the sequence does not cover it.
  return atomic_load_explicit(&roots->count, memory_order_acquire);
}

static inline Words roots_at(const Roots* roots, size_t index)
{
  const Root* const root = &roots->ranges[index];
  return words_in(atomic_load_explicit(&root->start, memory_order_relaxed),
                  atomic_load_explicit(&root->size, memory_order_relaxed));
}

size_t roots_bytes(const Roots* roots);

// These are the owner's, and return false if there is no room or no such root.

bool roots_add(Roots* roots, const void* start, size_t size);
bool roots_move(Roots* roots, const void* start, const void* new_start,
                size_t new_size);

/// The collector thread must be kept away.
bool roots_remove(Roots* roots, const void* start);

/// Forgets all but the first `count`, while the collector thread is kept away.
void roots_truncate(Roots* roots, size_t count);

#endif
