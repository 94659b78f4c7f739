// Adding and moving roots, and copying memory that holds pointers.

#include "heap/heap.h"

#include <tacet/barrier.h>

#include <string.h>

static bool is_range(const void* start, size_t size)
{
  return start && size <= TACET_MAX_SPACE_BYTES &&
         size <= UINTPTR_MAX - (uintptr_t)start;
}

TacetStatus tacet_add_root(TacetHeap* heap, const void* start, size_t size)
{
  if (!is_range(start, size)) {
    return TACET_BAD_ARGUMENT;
  }
  return roots_add(&heap->roots, start, size) ? TACET_SUCCESS : TACET_TOO_MANY_ROOTS;
}

TacetStatus tacet_move_root(TacetHeap* heap, const void* start, const void* new_start,
                            size_t new_size)
{
  if (!is_range(new_start, new_size)) {
    return TACET_BAD_ARGUMENT;
  }
  return roots_move(&heap->roots, start, new_start, new_size) ? TACET_SUCCESS
                                                              : TACET_NOT_FOUND;
}

void tacet_copy(TacetHeap* heap, void* to, const void* from, size_t size)
{
  if (!size) {
    return;
  }
  memmove(to, from, size);
  if (heap->mutator.front.log_end) {
    const Words words = words_in(to, size);
    for (size_t i = 0U; i < words.count; ++i) {
      tacet_stored(heap, &words.first[i]);
    }
  }
}
