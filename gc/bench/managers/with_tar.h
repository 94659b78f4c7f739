// Tacet, through the interface of Rollendurchmesserzeitsammler.

#ifndef TACET_BENCH_WITH_TAR_H
#define TACET_BENCH_WITH_TAR_H

#include <rollendurchmesserzeitsammler.h>

#define MANAGER_FREES false

struct Manager {
  tar_heap_t* heap;
  void** root;
  uint64_t collections; ///< Those that it was offered: the interface tells no more.
};

static inline void* manager_alloc(Manager* manager, size_t size)
{
  return tar_alloc(manager->heap, size);
}

static inline void* manager_alloc_atomic(Manager* manager, size_t size)
{
  return tar_alloc_atomic(manager->heap, size);
}

static inline void manager_stored(Manager* manager, const void* slot)
{
  (void)manager;
  (void)slot;
}

static inline void manager_free(Manager* manager, void* object)
{
  (void)manager;
  (void)object;
}

static inline void manager_run(Manager* manager, double seconds, BlockFunc func,
                               void* data)
{
  tar_init_block((float)seconds);
  tar_before_using_heap(manager->heap);
  func(data);
  if (tar_after_using_heap(manager->heap)) {
    tar_add_root(manager->heap, manager->root, manager->root + 1);
    tar_start_gc(manager->heap);
    ++manager->collections;
  }
}

#endif
