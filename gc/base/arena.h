// Carves one mapping into arrays. A first pass with no memory measures it.

#ifndef TACET_BASE_ARENA_H
#define TACET_BASE_ARENA_H

#include "base/bits.h"

#include <stddef.h>

typedef struct {
  char* memory; ///< Null while measuring.
  size_t used;
} Arena;

static inline void* arena_take(Arena* arena, size_t size, size_t alignment)
{
  const size_t offset = round_up(arena->used, alignment);
  arena->used = offset + size;
  return arena->memory ? arena->memory + offset : NULL;
}

#endif
