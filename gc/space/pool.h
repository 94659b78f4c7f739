// The empty pages of a space. The lowest go first, which keeps the used part compact.

#ifndef TACET_SPACE_POOL_H
#define TACET_SPACE_POOL_H

#include "space/page_set.h"
#include "space/size_class.h"

#include <assert.h>
#include <stdalign.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>

enum {
  SET_HOLES,     ///< The empty pages below the extent. All above it are empty.
  SET_DIRTY,     ///< The empty pages that may not be zero.
  SET_WITH_ROOM, ///< For each size class, the spans with a free slot.
  N_SETS = SET_WITH_ROOM + LARGE_CLASS,
};

/// A bit of each kind for 64 pages in a row.
typedef struct {
  alignas(CACHE_LINE) _Atomic uint64_t used; ///< In a span. Written by the owner.
  uint64_t sets[N_SETS];
  _Atomic uint64_t cells;    ///< A span of CELL_CLASS. Written by the owner.
  _Atomic uint64_t resident; ///< Ready, or taken by the owner: see space/supply.h.
  _Atomic uint64_t ready;
  uint64_t heat; ///< The collector thread's: see tracking/dirty_pages.c.
} PageGroup;

static_assert(sizeof(PageGroup) == SET_STRIDE * sizeof(uint64_t), "sets interleave");

typedef struct {
  PageGroup* groups;
  PageGroup* summaries; ///< Only their sets are used.
  size_t n_pages;
  atomic_size_t extent; ///< The end of the last page that is not in the pool.
} Pool;

static inline PageSet pool_set(const Pool* pool, unsigned set)
{
  return (PageSet){&pool->summaries->sets[set], &pool->groups->sets[set]};
}

/// Acquire: the bookkeeping below it was opened before it was set.
static inline size_t pool_extent(const Pool* pool)
{
  return atomic_load_explicit(&pool->extent, memory_order_acquire);
}

static inline void pool_set_extent(Pool* pool, size_t extent)
{
  atomic_store_explicit(&pool->extent, extent, memory_order_release);
}

/// Relaxed: other threads read this under the heap's sequence, or as a hint.
static inline uint64_t pool_used(const Pool* pool, size_t index)
{
  return atomic_load_explicit(&pool->groups[index].used, memory_order_relaxed);
}

static inline bool pool_is_used(const Pool* pool, size_t page)
{
  return page < pool_extent(pool) && (pool_used(pool, page / WORD_BITS) & bit_of(page));
}

/// Moves `*first` up to the next used page below `end`, and returns how many follow.
size_t pool_next_used(const Pool* pool, size_t* first, size_t end);

/// Notes that pages which are not in the pool have come into use, or gone out of it.
static inline void pool_flip_used(Pool* pool, size_t first, size_t count)
{
  for (size_t i = first / WORD_BITS; i < words_for(first + count); ++i) {
    const uint64_t mask =
        USUALLY(count == 1U) ? bit_of(first) : range_mask(i, first, first + count);
    atomic_store_explicit(&pool->groups[i].used, pool_used(pool, i) ^ mask,
                          memory_order_relaxed); // As it is read
  }
}

/// Takes empty pages out of the pool, wherever they lie.
void pool_withhold(Pool* pool, size_t first, size_t count);

/// Takes pages as they are, for contents that will overwrite them.
void pool_take_raw(Pool* pool, size_t first, size_t count);

/// Returns whether `count` pages from `first`, which follows a used page, are empty.
bool pool_has_run(const Pool* pool, size_t first, size_t count);

void pool_take_run(Pool* pool, char* memory, size_t first, size_t count);
void pool_give_run(Pool* pool, size_t first, size_t count, bool dirty);

// Most spans are one clean page below the extent, which these handle in line.

/// Returns the first of the lowest `count` empty pages in a row, or NO_PAGE.
static inline size_t pool_find(const Pool* pool, size_t count)
{
  const PageSet holes = pool_set(pool, SET_HOLES);
  const size_t extent = pool_extent(pool);
  const size_t hole = count == 1U ? page_set_first(holes, extent)
                                  : page_set_find_run(holes, count, extent);
  return hole == NO_PAGE && count <= pool->n_pages - extent ? extent : hole;
}

/// Takes the pages that pool_find() found, and zeroes those of `memory` that need it.
static inline void pool_take(Pool* pool, char* memory, size_t first, size_t count)
{
  if (RARELY(count > 1U || page_set_has(pool_set(pool, SET_DIRTY), first))) {
    pool_take_run(pool, memory, first, count);
    return;
  }
  page_set_remove(pool_set(pool, SET_HOLES), first);
  pool_set_extent(pool, max_size(pool_extent(pool), first + 1U));
}

static inline void pool_give(Pool* pool, size_t first, size_t count, bool dirty)
{
  if (RARELY(count != 1U || dirty || first + 1U == pool_extent(pool))) {
    pool_give_run(pool, first, count, dirty);
    return;
  }
  page_set_add(pool_set(pool, SET_HOLES), first);
}

/// Moves `*first` up to the next page in the pool and returns how many follow in a row.
size_t pool_next_run(const Pool* pool, size_t* first);

#endif
