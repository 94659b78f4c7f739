// The cell behind a TacetBuffer, as the owner uses it.

#ifndef TACET_HEAP_BUFFER_H
#define TACET_HEAP_BUFFER_H

#include "heap/heap.h"

/// Relaxed: the owner alone changes it.
static inline char* buffer_data(const Cell* buffer)
{
  return atomic_load_explicit(&buffer->contents, memory_order_relaxed);
}

/// Returns the low bits of this block's sequence. A false match only delays a move.
static inline uint32_t buffer_block(const TacetHeap* heap)
{
  return (uint32_t)mutator_sequence(&heap->mutator);
}

static inline Place buffer_place(const TacetHeap* heap, const Cell* buffer)
{
  return space_locate(&heap->spaces[TACET_ATOMIC_SPACE], buffer_data(buffer));
}

void buffer_set_data(TacetHeap* heap, Cell* buffer, char* data);

/// Returns the buffer whose handle is at `address`, or null. It may be any address.
Cell* buffer_at(const TacetHeap* heap, void* address);

/// Returns the first cell from `*offset` in the atomic space, if that is a buffer, and
/// moves past it. `*offset` becomes SIZE_MAX after the last.
Cell* buffer_next(const TacetHeap* heap, size_t* offset);

#endif
