#include "space/page_set.h"

void page_set_add_run(PageSet set, size_t first, size_t count)
{
  for (size_t i = first / WORD_BITS; count && i < words_for(first + count); ++i) {
    page_set_add_mask(set, i, range_mask(i, first, first + count));
  }
}

void page_set_remove_run(PageSet set, size_t first, size_t count)
{
  for (size_t i = first / WORD_BITS; count && i < words_for(first + count); ++i) {
    page_set_remove_mask(set, i, range_mask(i, first, first + count));
  }
}

/// Returns the bits of `word` at which `count` set bits begin.
static uint64_t run_starts(uint64_t word, size_t count)
{
  for (size_t length = 1U; length < count;) {
    const size_t step = min_size(length, count - length);
    word &= word >> step;
    length += step;
  }
  return word;
}

size_t page_set_find_run(PageSet set, size_t count, size_t limit)
{
  size_t carried = 0U; // The run that ends where word `expected` begins
  size_t expected = 0U;
  for (size_t i = 0U; i * WORD_BITS * WORD_BITS < limit; ++i) {
    for (uint64_t rest = page_set_summary(set, i); rest; rest &= rest - 1U) {
      const size_t index = i * WORD_BITS + lowest_bit(rest);
      const uint64_t word = page_set_word(set, index);
      if (index != expected) {
        carried = 0U;
      }
      if (carried + low_ones(word) >= count) {
        return index * WORD_BITS - carried;
      }
      const uint64_t starts = count < WORD_BITS ? run_starts(word, count) : 0U;
      if (starts) {
        return index * WORD_BITS + lowest_bit(starts);
      }
      carried = ~word ? high_ones(word) : carried + WORD_BITS;
      expected = index + 1U;
    }
  }
  return NO_PAGE;
}

size_t page_set_run_before(PageSet set, size_t end)
{
  size_t first = end;
  while (first) {
    const size_t n_below = (first - 1U) % WORD_BITS + 1U;
    const uint64_t word = page_set_word(set, (first - 1U) / WORD_BITS);
    const size_t ones = high_ones(word << (WORD_BITS - n_below));
    first -= ones;
    if (ones < n_below) {
      break;
    }
  }
  return end - first;
}
