// The sizes in which objects come, and the spans of pages that hold them.

#ifndef TACET_SPACE_SIZE_CLASS_H
#define TACET_SPACE_SIZE_CLASS_H

#include "base/hints.h"

#include <tacet/front.h>

#include <stddef.h>
#include <stdint.h>

#define PAGE_BYTES ((size_t)4096)
#define MAX_SMALL_BYTES ((size_t)16384)
#define MAX_INLINE_BYTES ((size_t)TACET_INLINE_CLASSES * TACET_GRANULE)
#define CELL_BYTES 32U

/// The words of a bitmap with a bit for each slot of a span.
#define SLOT_WORDS 4U

enum {
  CELL_CLASS = 36, ///< Weak references and the like: see cycle/cell.h.
  LARGE_CLASS,     ///< A span of any length with one slot.
  N_CLASSES,
};

typedef struct {
  uint32_t reciprocal; ///< 2^32 / bytes, rounded up: exact for any offset in a span.
  uint16_t bytes;
  uint16_t n_slots;
  uint16_t n_pages;
} SizeClass;

extern const SizeClass size_classes[N_CLASSES];

/// Returns the smallest class that holds `size`, which is at least 1.
static inline unsigned size_class_of(size_t size)
{
  if (USUALLY(size <= MAX_INLINE_BYTES)) {
    return (unsigned)((size - 1U) / TACET_GRANULE);
  }
  if (size > MAX_SMALL_BYTES) {
    return LARGE_CLASS;
  }
  // Four classes to each doubling, told apart by the two bits below the highest.
  const unsigned top = 31U - (unsigned)__builtin_clz((unsigned)size - 1U);
  const unsigned quarter = (unsigned)((size - 1U) >> (top - 2U)) & 3U;
  return TACET_INLINE_CLASSES + (top - 7U) * 4U + quarter;
}

/// Returns the slot at `offset` bytes into a span.
static inline size_t slot_at(size_t offset, uint32_t reciprocal)
{
  return (size_t)(((uint64_t)offset * reciprocal) >> 32U);
}

static inline size_t slot_bytes(unsigned size_class, size_t n_pages)
{
  return size_class == LARGE_CLASS ? n_pages * PAGE_BYTES
                                   : size_classes[size_class].bytes;
}

#endif
