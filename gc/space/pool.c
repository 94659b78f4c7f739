#include "space/pool.h"

#include "space/size_class.h"

#include <string.h>

void pool_init(Pool* pool, Arena* arena, size_t n_pages)
{
  page_set_init(&pool->holes, arena, n_pages);
  page_set_init(&pool->dirty, arena, n_pages);
  pool->n_pages = n_pages;
}

void pool_take_run(Pool* pool, char* memory, size_t first, size_t count)
{
  if (first == pool_extent(pool)) {
    pool_set_extent(pool, first + count);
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

void pool_give_run(Pool* pool, size_t first, size_t count, bool dirty)
{
  if (dirty) {
    page_set_add_run(&pool->dirty, first, count);
  }
  if (first + count == pool_extent(pool)) {
    const size_t n_holes = page_set_run_before(&pool->holes, first);
    page_set_remove_run(&pool->holes, first - n_holes, n_holes);
    pool_set_extent(pool, first - n_holes);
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
