// BDW-GC, through inline free lists as the compilers that target it use.

#ifndef TACET_BENCH_WITH_BDW_H
#define TACET_BENCH_WITH_BDW_H

#include "no_hooks.h"

#define GC_THREADS
#include <gc.h>

#include <string.h>

#define MANAGER_FREES false

#define BDW_GRANULE 16U
#define BDW_FREE_LISTS 16U

/// BDW-GC has one heap for the process, so all instances share this.
struct Manager {
  void* free_lists[BDW_FREE_LISTS];
};

static inline void* manager_alloc(Manager* manager, size_t size)
{
  const size_t index = (size - 1U) / BDW_GRANULE;
  if (index >= BDW_FREE_LISTS) {
    return GC_MALLOC(size);
  }

  void* object = manager->free_lists[index];
  if (!object && !(object = GC_malloc_many((index + 1U) * BDW_GRANULE))) {
    return NULL;
  }
  manager->free_lists[index] = GC_NEXT(object);
  GC_NEXT(object) = NULL;
  return object;
}

static inline void* manager_alloc_atomic(Manager* manager, size_t size)
{
  (void)manager;
  void* const object = GC_MALLOC_ATOMIC(size);
  return object ? memset(object, 0, size) : NULL;
}

static inline void manager_free(Manager* manager, void* object)
{
  (void)manager;
  (void)object;
}

#endif
