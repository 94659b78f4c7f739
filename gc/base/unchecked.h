// Reads of memory that the sanitizers would rightly call out of bounds or racy.
//
// This is the collector's one deliberate race. It reads memory that the owner may be
// changing, and afterwards throws the copy away, or corrects it from the store log or
// the written pages, if the owner did. It also reads whole stacks and data segments,
// padding included.

#ifndef TACET_BASE_UNCHECKED_H
#define TACET_BASE_UNCHECKED_H

#include "base/bits.h"

#include <stdbool.h>
#include <stddef.h>

/// Copies `size` bytes, a whole number of aligned words.
void unchecked_copy(void* to, const void* from, size_t size);

/// Returns whether two such ranges differ.
bool unchecked_differ(const void* a, const void* b, size_t size);

/// Returns the index of the first word from `low` up to `high`, or else `count`.
size_t unchecked_find(const Word* words, size_t count, Word low, Word high);

/// Reads one word, once.
__attribute__((no_sanitize("thread"))) static inline Word
unchecked_word(const Word* word)
{
  return *(const volatile Word*)word;
}

/// Returns whether AddressSanitizer keeps this thread's local variables off its stack.
bool unchecked_has_side_frames(void);

/// Returns the side frame that a word of the stack points into, if any.
Words unchecked_side_frame(const Word* word);

#endif
