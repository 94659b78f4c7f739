// The steps of the runtime's threads, at any of which a test can freeze one.

#ifndef TACET_BASE_PROBE_H
#define TACET_BASE_PROBE_H

#include <stdatomic.h>

typedef enum {
  STEP_BEGUN,
  STEP_SYNCING,
  STEP_PROTECTED,
  STEP_RELEASING,
  STEP_COPYING,
  STEP_ASKED,
  STEP_COPIED,
  STEP_VIEWING,
  STEP_MARKING,
  STEP_CLAIMED_CELLS,
  STEP_CONDEMNED,
  STEP_DECIDING,
  STEP_JUDGING,
  STEP_CLAIMED_GARBAGE,
  STEP_POSTING,

  // The ordinary threads'
  STEP_FINALIZING,
  STEP_READYING,
  STEP_DISCARDING,
  STEP_SHRINKING,

  // Of a thread that moves a buffer
  STEP_FOUND_CHUNK,
  STEP_CLAIMED_CHUNK,
  STEP_COPIED_CHUNK,
  N_STEPS,
} Step;

typedef void (*ProbeFunc)(Step step);

/// Null but in tests. Not exported.
extern _Atomic(ProbeFunc) collector_probe;

static inline void probe(Step step)
{
  // Relaxed: the probe itself must add no ordering that could hide a fault.
  const ProbeFunc func = atomic_load_explicit(&collector_probe, memory_order_relaxed);
  if (func) {
    func(step);
  }
}

#endif
