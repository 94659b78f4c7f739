#include "space/pool.h"

#include <string.h>

/// Returns the first page from `page` on whose bit in `used` is as wanted, or `end`.
static size_t next_page(const Pool* pool, size_t page, size_t end, bool used)
{
  for (size_t i = page / WORD_BITS; page < end && i < words_for(end); ++i) {
    const uint64_t word = used ? pool_used(pool, i) : ~pool_used(pool, i);
    const uint64_t matches = word & range_mask(i, page, end);
    if (matches) {
      return i * WORD_BITS + lowest_bit(matches);
    }
  }
  return end;
}

size_t pool_next_used(const Pool* pool, size_t* first, size_t end)
{
  *first = next_page(pool, *first, end, true);
  // The first is counted apart, since another thread may see it go meanwhile.
  return *first < end ? next_page(pool, *first + 1U, end, false) - *first : 0U;
}

void pool_withhold(Pool* pool, size_t first, size_t count)
{
  const PageSet holes = pool_set(pool, SET_HOLES);
  const size_t extent = pool_extent(pool);
  if (first >= extent) {
    page_set_add_run(holes, extent, first - extent);
    pool_set_extent(pool, first + count);
  } else {
    page_set_remove_run(holes, first, count);
  }
}

void pool_take_run(Pool* pool, char* memory, size_t first, size_t count)
{
  pool_withhold(pool, first, count);

  const PageSet set = pool_set(pool, SET_DIRTY);
  for (size_t i = first / WORD_BITS; i < words_for(first + count); ++i) {
    const uint64_t dirty = page_set_word(set, i) & range_mask(i, first, first + count);
    for (uint64_t rest = dirty; rest; rest &= rest - 1U) {
      memset(memory + (i * WORD_BITS + lowest_bit(rest)) * PAGE_BYTES, 0, PAGE_BYTES);
    }
    if (dirty) {
      page_set_remove_mask(set, i, dirty);
    }
  }
}

void pool_take_raw(Pool* pool, size_t first, size_t count)
{
  pool_withhold(pool, first, count);
  page_set_remove_run(pool_set(pool, SET_DIRTY), first, count);
}

bool pool_has_run(const Pool* pool, size_t first, size_t count)
{
  const size_t extent = pool_extent(pool);
  return first == extent
             ? count <= pool->n_pages - first
             : count < extent - first && page_set_run_before(pool_set(pool, SET_HOLES),
                                                             first + count) >= count;
}

void pool_give_run(Pool* pool, size_t first, size_t count, bool dirty)
{
  const PageSet holes = pool_set(pool, SET_HOLES);
  if (dirty) {
    page_set_add_run(pool_set(pool, SET_DIRTY), first, count);
  }
  if (first + count == pool_extent(pool)) {
    const size_t n_holes = page_set_run_before(holes, first);
    page_set_remove_run(holes, first - n_holes, n_holes);
    pool_set_extent(pool, first - n_holes);
  } else {
    page_set_add_run(holes, first, count);
  }
}

size_t pool_next_run(const Pool* pool, size_t* first)
{
  const PageSet holes = pool_set(pool, SET_HOLES);
  const size_t extent = pool_extent(pool);
  while (*first < extent && !page_set_has(holes, *first)) {
    ++*first;
  }
  if (*first >= extent) {
    return pool->n_pages - *first;
  }
  size_t end = *first;
  while (page_set_has(holes, end)) { // The page below the extent is no hole
    ++end;
  }
  return end - *first;
}
