// The empty pages of a space. The lowest go first, which keeps the used part compact.

#ifndef TACET_SPACE_POOL_H
#define TACET_SPACE_POOL_H

#include "base/arena.h"
#include "space/page_set.h"

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>

typedef struct {
  PageSet holes; ///< The empty pages below the extent. All above it are empty.
  PageSet dirty; ///< The empty pages that may not be zero.
  size_t n_pages;
  atomic_size_t extent; ///< The end of the last page in use.
} Pool;

void pool_init(Pool* pool, Arena* arena, size_t n_pages);

/// Relaxed: the collector reads this under the heap's sequence, or as a mere bound.
static inline size_t pool_extent(const Pool* pool)
{
  return atomic_load_explicit(&pool->extent, memory_order_relaxed);
}

static inline void pool_set_extent(Pool* pool, size_t extent)
{
  atomic_store_explicit(&pool->extent, extent, memory_order_relaxed); // As it is read
}

static inline bool pool_is_empty(const Pool* pool, size_t page)
{
  return page >= pool_extent(pool) || has_bit(pool->holes.words, page);
}

void pool_take_run(Pool* pool, char* memory, size_t first, size_t count);
void pool_give_run(Pool* pool, size_t first, size_t count, bool dirty);

// Most spans are one clean page below the extent, which these handle in line.

/// Returns the first of the lowest `count` empty pages in a row, or NO_PAGE.
static inline size_t pool_find(const Pool* pool, size_t count)
{
  const size_t extent = pool_extent(pool);
  const size_t hole = count == 1U ? page_set_first(&pool->holes, extent)
                                  : page_set_find_run(&pool->holes, count, extent);
  return hole == NO_PAGE && count <= pool->n_pages - extent ? extent : hole;
}

/// Takes the pages that pool_find() found, and zeroes those of `memory` that need it.
static inline void pool_take(Pool* pool, char* memory, size_t first, size_t count)
{
  if (RARELY(count > 1U || has_bit(pool->dirty.words, first))) {
    pool_take_run(pool, memory, first, count);
    return;
  }
  page_set_remove(&pool->holes, first);
  pool_set_extent(pool, max_size(pool_extent(pool), first + 1U));
}

static inline void pool_give(Pool* pool, size_t first, size_t count, bool dirty)
{
  if (RARELY(count != 1U || dirty || first + 1U == pool_extent(pool))) {
    pool_give_run(pool, first, count, dirty);
    return;
  }
  page_set_add(&pool->holes, first);
}

/// Moves `*first` up to the next empty page and returns how many follow in a row.
size_t pool_next_run(const Pool* pool, size_t* first);

#endif
