// The C library's allocator. MANAGER_CALLOC chooses calloc() over malloc(), which has a
// per-thread cache and lets the compiler drop zeroing that the workload overwrites.

#ifndef TACET_BENCH_WITH_GLIBC_H
#define TACET_BENCH_WITH_GLIBC_H

#include "no_hooks.h"

#include <stdlib.h>
#include <string.h>

#define MANAGER_FREES true

static inline void* manager_alloc(Manager* manager, size_t size)
{
  (void)manager;
  if (MANAGER_CALLOC) {
    return calloc(1U, size);
  }
  void* const object = malloc(size);
  return object ? memset(object, 0, size) : NULL;
}

static inline void* manager_alloc_atomic(Manager* manager, size_t size)
{
  return manager_alloc(manager, size);
}

static inline void manager_free(Manager* manager, void* object)
{
  (void)manager;
  free(object);
}

#endif
