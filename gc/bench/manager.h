// A memory manager, as the workloads see it.
//
// The workloads are compiled once for each manager, so that its fast path is inlined.
// The header that MANAGER_HEADER names supplies that path:
//
//   MANAGER_FREES                 Whether garbage has to be freed by hand.
//   manager_alloc(m, size)        Zeroed memory that may hold pointers, or null.
//   manager_alloc_atomic(m, size) Zeroed memory that holds none, or null.
//   manager_stored(m, slot)       The write barrier.
//   manager_free(m, object)
//   manager_run(m, s, func, data) Runs a block of s seconds, or with 0 set-up work.

#ifndef TACET_BENCH_MANAGER_H
#define TACET_BENCH_MANAGER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/// The length of a block: 64 frames at 48 kHz.
#define BLOCK_NS 1333333U
#define BLOCK_SECONDS (BLOCK_NS * 1e-9)

/// The realtime priority of the audio thread, where it may have one.
#define AUDIO_PRIORITY 70

/// The memory of one instance.
typedef struct Manager Manager;

typedef void (*BlockFunc)(void* data);

typedef struct {
  const char* variant;  ///< One of the manager's modes, or "default".
  size_t pointer_bytes; ///< 0 sets no size, here and in the next.
  size_t atomic_bytes;
  bool fixed_size; ///< Whether a heap that would grow is held to these sizes.
  void** root;
} ManagerOptions;

typedef struct {
  uint64_t collections;
  uint64_t late_collections;
  size_t peak_pointer_bytes; ///< The most that a snapshot had to copy.
} ManagerCounts;

/// Returns null if there is no such variant or no memory.
Manager* manager_new(const ManagerOptions* options);

void manager_delete(Manager* manager);

/// Makes a whole collection on this thread, if the manager has a collector.
void manager_collect(Manager* manager);

ManagerCounts manager_counts(const Manager* manager);

#include MANAGER_HEADER

#endif
