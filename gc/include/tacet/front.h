// The first bytes of every heap, which the inline functions use. Not for direct use.
//
// This layout is compiled into plugins and so can never change. A runtime that has no
// use for a fast path keeps its `next` equal to its `end`.

#ifndef TACET_FRONT_H
#define TACET_FRONT_H

#include <tacet/heap.h>

#include <stdint.h>

TACET_BEGIN_DECLS

#define TACET_GRANULE 16U
#define TACET_INLINE_CLASSES 8U

/// Zeroed memory set aside for objects of one size.
typedef struct {
  char* next;
  char* end;
} TacetCursor;

typedef struct {
  const void* slot;
  uintptr_t value;
} TacetStoreRecord;

typedef struct {
  TacetStoreRecord* log_next;
  TacetStoreRecord* log_end;
  TacetCursor cursors[2][TACET_INLINE_CLASSES]; ///< By space, then by granules - 1.
} TacetFront;

static inline TacetFront* tacet_front(TacetHeap* heap)
{
  return (TacetFront*)(void*)heap;
}

TACET_END_DECLS

#endif
