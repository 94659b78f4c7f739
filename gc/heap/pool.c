#include "heap/pool.h"

#include "heap/size_class.h"

#include <string.h>

void pool_init(Pool* pool, Arena* arena, size_t n_pages)
{
  page_set_init(&pool->holes, arena, n_pages);
  page_set_init(&pool->dirty, arena, n_pages);
  pool->n_pages = n_pages;
}

static void set_extent(Pool* pool, size_t extent)
{
  atomic_store_explicit(&pool->extent, extent, memory_order_relaxed); // As it is read
}

size_t pool_find(const Pool* pool, size_t count)
{
  const size_t extent = pool_extent(pool);
  const size_t hole = page_set_find_run(&pool->holes, count, extent);
  return hole == NO_PAGE && count <= pool->n_pages - extent ? extent : hole;
}

void pool_take(Pool* pool, char* memory, size_t first, size_t count)
{
  if (first == pool_extent(pool)) {
    set_extent(pool, first + count);
  } else {
    page_set_remove_run(&pool->holes, first, count);
  }

  for (size_t i = first / WORD_BITS; i < words_for(first + count); ++i) {
    const uint64_t dirty = pool->dirty.words[i] & range_mask(i, first, first + count);
    for (uint64_t rest = dirty; rest; rest &= rest - 1U) {
      memset(memory + (i * WORD_BITS + lowest_bit(rest)) * PAGE_BYTES, 0, PAGE_BYTES);
    }
    if (dirty) {
      page_set_remove_mask(&pool->dirty, i, dirty);
    }
  }
}

void pool_give(Pool* pool, size_t first, size_t count, bool dirty)
{
  if (dirty) {
    page_set_add_run(&pool->dirty, first, count);
  }
  if (first + count == pool_extent(pool)) {
    const size_t n_holes = page_set_run_before(&pool->holes, first);
    page_set_remove_run(&pool->holes, first - n_holes, n_holes);
    set_extent(pool, first - n_holes);
  } else {
    page_set_add_run(&pool->holes, first, count);
  }
}

size_t pool_next_run(const Pool* pool, size_t* first)
{
  const size_t extent = pool_extent(pool);
  while (!pool_is_empty(pool, *first)) {
    ++*first;
  }
  if (*first >= extent) {
    return pool->n_pages - *first;
  }
  size_t end = *first;
  while (pool_is_empty(pool, end)) { // The page below the extent is in use
    ++end;
  }
  return end - *first;
}
