#include "tracking/roots.h"

#include "heap/heap.h"
#include "runtime/runtime.h"

#include <tacet/embed.h>

static void set_root(Root* root, const void* start, size_t size)
{
  atomic_store_explicit(&root->start, start, memory_order_relaxed);
  atomic_store_explicit(&root->size, size, memory_order_relaxed);
}

static Root* find_root(Roots* roots, const void* start)
{
  for (size_t i = roots_count(roots); i-- > 0U;) {
    if (atomic_load_explicit(&roots->ranges[i].start, memory_order_relaxed) == start) {
      return &roots->ranges[i];
    }
  }
  return NULL;
}

static bool is_range(const void* start, size_t size)
{
  return start && size <= TACET_MAX_SPACE_BYTES &&
         size <= UINTPTR_MAX - (uintptr_t)start;
}

void roots_truncate(Roots* roots, size_t count)
{
  atomic_store_explicit(&roots->count, count, memory_order_relaxed);
}

TacetStatus tacet_add_root(TacetHeap* heap, const void* start, size_t size)
{
  const size_t count = roots_count(&heap->roots);
  if (!is_range(start, size)) {
    return TACET_BAD_ARGUMENT;
  }
  if (count == ROOT_CAPACITY) {
    return TACET_TOO_MANY_ROOTS;
  }
  set_root(&heap->roots.ranges[count], start, size);
  // Release: pairs with roots_count().
  atomic_store_explicit(&heap->roots.count, count + 1U, memory_order_release);
  return TACET_SUCCESS;
}

TacetStatus tacet_move_root(TacetHeap* heap, const void* start, const void* new_start,
                            size_t new_size)
{
  Root* const root = find_root(&heap->roots, start);
  if (!root) {
    return TACET_NOT_FOUND;
  }
  if (!is_range(new_start, new_size)) {
    return TACET_BAD_ARGUMENT;
  }
  set_root(root, new_start, new_size);
  return TACET_SUCCESS;
}

TacetStatus tacet_remove_root(TacetHeap* heap, const void* start)
{
  Root* const root = find_root(&heap->roots, start);
  if (!root) {
    return TACET_NOT_FOUND;
  }

  // The collector thread may be copying the range, whose memory is about to go.
  runtime_keep_away(heap);
  const size_t count = roots_count(&heap->roots) - 1U;
  const Root* const last = &heap->roots.ranges[count];
  set_root(root, atomic_load_explicit(&last->start, memory_order_relaxed),
           atomic_load_explicit(&last->size, memory_order_relaxed));
  roots_truncate(&heap->roots, count);
  runtime_let_back(heap);
  return TACET_SUCCESS;
}
