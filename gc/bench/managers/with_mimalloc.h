// mimalloc, with the heap at hand so that no call looks up the thread's.

#ifndef TACET_BENCH_WITH_MIMALLOC_H
#define TACET_BENCH_WITH_MIMALLOC_H

#include "no_hooks.h"

#include <mimalloc.h>

#include <string.h>

#define MANAGER_FREES true

static inline void* manager_alloc(Manager* manager, size_t size)
{
  mi_heap_t* const heap = (mi_heap_t*)manager;
  if (size > MI_SMALL_SIZE_MAX) {
    return mi_heap_zalloc(heap, size);
  }

  // Zeroing here lets the compiler drop what the workload overwrites.
  void* const object = mi_heap_malloc_small(heap, size);
  return object ? memset(object, 0, size) : NULL;
}

static inline void* manager_alloc_atomic(Manager* manager, size_t size)
{
  return manager_alloc(manager, size);
}

static inline void manager_free(Manager* manager, void* object)
{
  (void)manager;
  mi_free(object);
}

#endif
