// Allocation.
//
// Memory comes back zeroed and aligned to 16 bytes, and lives while any aligned word in
// a root or a live pointer object points at or into it. A pointer just past the end
// does not count. The result is null only if the object does not fit even after a
// collection. After three such failures in a row, the rest of the slice fails without
// one, unless it calls tacet_collect(). A size of 0 gives a distinct object.

#ifndef TACET_ALLOC_H
#define TACET_ALLOC_H

#include <tacet/attributes.h>
#include <tacet/front.h>
#include <tacet/heap.h>

#include <stdbool.h>
#include <stddef.h>

TACET_BEGIN_DECLS

/// The greatest alignment that can be requested.
#define TACET_MAX_ALIGNMENT 64U

/// Allocates in `space`. `alignment` is a power of two up to TACET_MAX_ALIGNMENT.
/// [inside] [realtime]
TACET_API void* tacet_alloc_aligned(TacetHeap* heap, TacetSpace space, size_t size,
                                    size_t alignment);

/// Allocates in `space`. [inside] [realtime]
static inline void* tacet_alloc_in(TacetHeap* heap, TacetSpace space, size_t size)
{
  const size_t index = (size - 1U) / TACET_GRANULE;
  if (index < TACET_INLINE_CLASSES) {
    TacetCursor* const cursor = &tacet_front(heap)->cursors[space][index];
    char* const object = cursor->next;
    if (__builtin_expect(object != cursor->end, 1)) {
      cursor->next = object + (index + 1U) * TACET_GRANULE;
      return object;
    }
  }
  return tacet_alloc_aligned(heap, space, size, TACET_GRANULE);
}

/// Allocates an object that may hold pointers. [inside] [realtime]
static inline void* tacet_alloc(TacetHeap* heap, size_t size)
{
  return tacet_alloc_in(heap, TACET_POINTER_SPACE, size);
}

/// Allocates pointer-free data, such as samples. [inside] [realtime]
static inline void* tacet_alloc_atomic(TacetHeap* heap, size_t size)
{
  return tacet_alloc_in(heap, TACET_ATOMIC_SPACE, size);
}

/// Allocates one `Type` that may hold pointers. [inside] [realtime]
#define TACET_NEW(heap, Type) ((Type*)tacet_alloc((heap), sizeof(Type)))

/// Returns how many objects of `size` fit in `space` without a collection, in time
/// proportional to the number of pages. [inside] [realtime]
TACET_API size_t tacet_room(TacetHeap* heap, TacetSpace space, size_t size);

/// Returns whether `count` objects of `size` fit in `space`, and collects first if that
/// is needed, so that a caller can allocate all or nothing. False counts as one failed
/// allocation. [inside] [realtime]
TACET_API bool tacet_make_room(TacetHeap* heap, TacetSpace space, size_t size,
                               size_t count);

TACET_END_DECLS

#endif
