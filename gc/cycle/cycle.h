// One collection by the collector thread, in steps short enough to interleave.

#ifndef TACET_CYCLE_CYCLE_H
#define TACET_CYCLE_CYCLE_H

#include "cycle/trace.h"
#include "cycle/verdict.h"
#include "tracking/tracker.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef enum {
  PHASE_IDLE,
  PHASE_SNAPSHOT,
  PHASE_TRACE,
  PHASE_RECHECK,
  PHASE_SWEEP,
  PHASE_DROPPING,
} Phase;

typedef enum {
  CYCLE_CONTINUES,
  CYCLE_POSTED,
  CYCLE_DROPPED, ///< It got no snapshot, was cancelled, or the log lost something.
} CycleResult;

typedef struct {
  Trace trace;
  Tracker* tracker;
  Verdict* verdict;
  Phase phase;
  bool tracker_ends; ///< The phase waits for that.
  uint64_t cpu_ns;
  uint64_t step_began_ns; ///< By the same clock.
  uint64_t
      marking_ns; ///< The part before the sweep, which the next cycle will cost too.

  // Where the sweep is.
  ViewCursor cursor;
  ViewedSpan span;
  size_t slot;
  Block run;
} Cycle;

/// Starts a cycle or takes it further, for a millisecond or a few. Collector only.
CycleResult cycle_step(Cycle* cycle);

#endif
