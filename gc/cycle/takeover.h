// Collection by the owner, which takes the heap over from the collector thread.
//
// It marks either all at once, on the heap itself, or in parcels at the ends of blocks.
// Deadlines are in ticks, and NO_DEADLINE is none.

#ifndef TACET_CYCLE_TAKEOVER_H
#define TACET_CYCLE_TAKEOVER_H

#include "cycle/handover.h"
#include "cycle/trace.h"
#include "tracking/tracker.h"

#include <stdbool.h>
#include <stdint.h>

#define NO_DEADLINE UINT64_MAX

typedef enum {
  TAKEOVER_NONE,
  TAKEOVER_WARMING, ///< Touching the spare image, so that the copy takes no faults.
  TAKEOVER_WARM,    ///< Waiting for takeover_take_snapshot().
  TAKEOVER_TRACING,
  TAKEOVER_SWEEPING,
} TakeoverStage;

/// Warming goes in laps, each over the pages that were taken during the last.
typedef struct {
  size_t page;
  size_t extent; ///< Of the space, at the last parcel.
  size_t lap_pages;
  size_t lap_end;
  unsigned n_vain_laps; ///< Those that were hardly shorter than the one before.
} Warming;

typedef struct {
  TakeoverStage stage;
  Trace trace;
  Space* spaces;
  Tracker* tracker;
  Handover* handover;

  Claim claim;
  Warming warming;
  ViewCursor cursor;
  uint64_t n_faults;
  unsigned n_restarts; ///< For stores that the log has lost.
} Takeover;

/// Cancels the collector's cycle. Any verdict must be applied before the next call.
void takeover_begin(Takeover* takeover);

/// Marks within this call, from the stack below `stack_top` too unless that is null. No
/// slots may be set aside. Returns false, with nothing gained, if it ran out of time.
bool takeover_mark(Takeover* takeover, const void* stack_top, uint64_t deadline);

/// Gets a stable graph to mark in parcels. It must be at the end of a block.
void takeover_take_snapshot(Takeover* takeover);

/// Marks and sweeps until the deadline, and returns whether it is done. Unless only the
/// sweep is left, it must be at the end of a block.
bool takeover_work(Takeover* takeover, uint64_t deadline);

/// Lets the collector thread back, whether the work is done or not.
void takeover_end(Takeover* takeover);

#endif
