#include "tracking/roots.h"

static void set_root(Root* root, const void* start, size_t size)
{
  atomic_store_explicit(&root->start, start, memory_order_relaxed);
  atomic_store_explicit(&root->size, size, memory_order_relaxed);
}

size_t roots_bytes(const Roots* roots)
{
  size_t n_words = 0U;
  for (size_t i = 0U; i < roots_count(roots); ++i) {
    n_words += roots_at(roots, i).count;
  }
  return n_words * sizeof(Word);
}

bool roots_add(Roots* roots, const void* start, size_t size)
{
  const size_t count = roots_count(roots);
  if (count == ROOT_CAPACITY) {
    return false;
  }
  set_root(&roots->ranges[count], start, size);
  // Release: pairs with roots_count().
  atomic_store_explicit(&roots->count, count + 1U, memory_order_release);
  return true;
}

bool roots_move(Roots* roots, const void* start, const void* new_start, size_t new_size)
{
  for (size_t i = roots_count(roots); i-- > 0U;) {
    if (atomic_load_explicit(&roots->ranges[i].start, memory_order_relaxed) == start) {
      set_root(&roots->ranges[i], new_start, new_size);
      return true;
    }
  }
  return false;
}

bool roots_remove(Roots* roots, const void* start)
{
  const size_t count = roots_count(roots) - 1U;
  const Root* const last = &roots->ranges[count];
  const bool found =
      roots_move(roots, start, atomic_load_explicit(&last->start, memory_order_relaxed),
                 atomic_load_explicit(&last->size, memory_order_relaxed));
  if (found) {
    roots_truncate(roots, count);
  }
  return found;
}

void roots_truncate(Roots* roots, size_t count)
{
  atomic_store_explicit(&roots->count, count, memory_order_relaxed);
}
