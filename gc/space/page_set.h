// A set of pages that finds its lowest member quickly: a bitmap, and a summary with a
// bit for each of its words that is not empty.

#ifndef TACET_SPACE_PAGE_SET_H
#define TACET_SPACE_PAGE_SET_H

#include "base/bits.h"
#include "base/hints.h"

#include <stddef.h>
#include <stdint.h>

#define NO_PAGE ((size_t)UINT32_MAX)

/// The sets of a space are interleaved, so that a small space touches one page for all
/// of them. This many words lie between one of a set and its next.
#define SET_STRIDE 48U

typedef struct {
  uint64_t* summary;
  uint64_t* words;
} PageSet;

static inline uint64_t page_set_word(PageSet set, size_t index)
{
  return set.words[index * SET_STRIDE];
}

static inline uint64_t page_set_summary(PageSet set, size_t index)
{
  return set.summary[index * SET_STRIDE];
}

static inline bool page_set_has(PageSet set, size_t page)
{
  return page_set_word(set, page / WORD_BITS) & bit_of(page);
}

static inline void page_set_add_mask(PageSet set, size_t index, uint64_t mask)
{
  set.words[index * SET_STRIDE] |= mask;
  set.summary[index / WORD_BITS * SET_STRIDE] |= bit_of(index);
}

static inline void page_set_remove_mask(PageSet set, size_t index, uint64_t mask)
{
  set.words[index * SET_STRIDE] &= ~mask;
  set.summary[index / WORD_BITS * SET_STRIDE] &=
      ~((uint64_t)!page_set_word(set, index) << index % WORD_BITS);
}

static inline void page_set_add(PageSet set, size_t page)
{
  page_set_add_mask(set, page / WORD_BITS, bit_of(page));
}

static inline void page_set_remove(PageSet set, size_t page)
{
  page_set_remove_mask(set, page / WORD_BITS, bit_of(page));
}

/// Returns the lowest member, or NO_PAGE. All members are below `limit`.
static inline size_t page_set_first(PageSet set, size_t limit)
{
  size_t i = 0U;
  while (RARELY((i + 1U) * WORD_BITS * WORD_BITS < limit) &&
         !page_set_summary(set, i)) {
    ++i;
  }
  if (!page_set_summary(set, i)) {
    return NO_PAGE;
  }
  const size_t index = i * WORD_BITS + lowest_bit(page_set_summary(set, i));
  return index * WORD_BITS + lowest_bit(page_set_word(set, index));
}

void page_set_add_run(PageSet set, size_t first, size_t count);
void page_set_remove_run(PageSet set, size_t first, size_t count);

/// Returns the lowest of `count` members in a row, or NO_PAGE, in one pass over words.
size_t page_set_find_run(PageSet set, size_t count, size_t limit);

/// Returns how many members stand in a row just below `end`.
size_t page_set_run_before(PageSet set, size_t end);

#endif
