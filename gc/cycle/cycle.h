// One collection by the collector thread, in steps short enough to interleave.

#ifndef TACET_CYCLE_CYCLE_H
#define TACET_CYCLE_CYCLE_H

#include "marker/marker.h"
#include "tracking/snapshot.h"

#include <tacet/heap.h>

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef enum {
  PHASE_IDLE,
  PHASE_MARKING,
  PHASE_SWEEPING,
} Phase;

typedef enum {
  CYCLE_CONTINUES,
  CYCLE_POSTED,
  CYCLE_NO_SNAPSHOT,
  CYCLE_DROPPED, ///< It was cancelled, or the store log had lost something.
} CycleResult;

typedef struct {
  Marker marker;
  Snapshot snapshot;
  Phase phase;
  size_t next_page; ///< Of the sweep.
  uint32_t gapless; ///< Snapshots in a row that the owner had to take.
  uint64_t cpu_ns;
} Cycle;

/// Starts a cycle or takes it a step further. Collector only.
CycleResult cycle_step(TacetHeap* heap, bool urgent);

/// Returns whether cycle_do_chores() has anything to do.
bool cycle_has_chores(const TacetHeap* heap);

/// Between cycles, replays the store log and runs finalizers. Collector only.
void cycle_do_chores(TacetHeap* heap);

#endif
