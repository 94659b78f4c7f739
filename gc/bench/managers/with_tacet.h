// Tacet. MANAGER_KIND chooses the kind of heap.

#ifndef TACET_BENCH_WITH_TACET_H
#define TACET_BENCH_WITH_TACET_H

#include <tacet/tacet.h>

#define MANAGER_FREES false

static inline TacetHeap* heap_of(Manager* manager)
{
  return (TacetHeap*)manager;
}

static inline void* manager_alloc(Manager* manager, size_t size)
{
  return tacet_alloc(heap_of(manager), size);
}

static inline void* manager_alloc_atomic(Manager* manager, size_t size)
{
  return tacet_alloc_atomic(heap_of(manager), size);
}

static inline void manager_stored(Manager* manager, const void* slot)
{
  const TacetHeapKind kind = MANAGER_KIND;
  if (kind != TACET_SNAPSHOT_HEAP) {
    tacet_stored(heap_of(manager), slot);
  }
}

static inline void manager_free(Manager* manager, void* object)
{
  (void)manager;
  (void)object;
}

static inline void manager_run(Manager* manager, double seconds, BlockFunc func,
                               void* data)
{
  tacet_run(heap_of(manager), seconds, func, data);
  if (seconds <= 0.0) {
    tacet_prepare(heap_of(manager));
  }
}

#endif
