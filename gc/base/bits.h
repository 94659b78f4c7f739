// Arithmetic on bitmaps and sizes.

#ifndef TACET_BASE_BITS_H
#define TACET_BASE_BITS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define WORD_BITS 64U
#define CACHE_LINE 64U
#define KIB ((size_t)1 << 10U)
#define MIB ((size_t)1 << 20U)

/// A word of any object, read to see whether it is a pointer.
typedef uintptr_t __attribute__((may_alias)) Word;

typedef struct {
  const Word* first;
  size_t count;
} Words;

typedef struct {
  char* start;
  size_t size;
} Block;

/// Returns the aligned words within a range.
static inline Words words_in(const void* start, size_t size)
{
  const size_t skip = (size_t) - (uintptr_t)start % sizeof(Word);
  return size < skip + sizeof(Word)
             ? (Words){NULL, 0U}
             : (Words){(const Word*)(const void*)((const char*)start + skip),
                       (size - skip) / sizeof(Word)};
}

static inline size_t min_size(size_t a, size_t b)
{
  return a < b ? a : b;
}

static inline size_t max_size(size_t a, size_t b)
{
  return a > b ? a : b;
}

/// Returns `a - b`, or 0 if that would be negative.
static inline size_t excess(size_t a, size_t b)
{
  return a > b ? a - b : 0U;
}

static inline size_t round_up(size_t size, size_t unit)
{
  return (size + unit - 1U) / unit * unit;
}

static inline size_t words_for(size_t n_bits)
{
  return (n_bits + WORD_BITS - 1U) / WORD_BITS;
}

static inline uint64_t bit_of(size_t index)
{
  return UINT64_C(1) << (index % WORD_BITS);
}

static inline bool has_bit(const uint64_t* words, size_t index)
{
  return words[index / WORD_BITS] & bit_of(index);
}

/// `word` must not be 0.
static inline unsigned lowest_bit(uint64_t word)
{
  return (unsigned)__builtin_ctzll(word);
}

static inline size_t count_bits(uint64_t word)
{
  return word ? (size_t)__builtin_popcountll(word) : 0U;
}

/// Returns how many bits are set in a row from the lowest.
static inline unsigned low_ones(uint64_t word)
{
  return lowest_bit(~word | bit_of(WORD_BITS - 1U)) + !~word; // Without a branch
}

/// Returns how many bits are set in a row from the highest.
static inline unsigned high_ones(uint64_t word)
{
  return ~word ? (unsigned)__builtin_clzll(~word) : WORD_BITS;
}

/// Returns the part of the bit range [0, end) that lies in word `index`.
static inline uint64_t mask_below(size_t index, size_t end)
{
  const uint64_t whole = -(uint64_t)(index < end / WORD_BITS);
  const uint64_t part = -(uint64_t)(index == end / WORD_BITS);
  return whole | (part & (bit_of(end) - 1U));
}

/// Returns the part of the bit range [first, end) that lies in word `index`.
static inline uint64_t range_mask(size_t index, size_t first, size_t end)
{
  return mask_below(index, end) & ~mask_below(index, first);
}

#endif
