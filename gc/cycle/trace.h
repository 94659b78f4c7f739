// From a snapshot to the final colours, in steps of any size.
//
// The collector thread and the owner both run this. It marks from the roots, and then
// passes over the cells several times, each time marking all that the pass has led to.

#ifndef TACET_CYCLE_TRACE_H
#define TACET_CYCLE_TRACE_H

#include "cycle/cell.h"
#include "cycle/handover.h"
#include "marker/marker.h"
#include "tracking/tracker.h"

#include <stdbool.h>
#include <stddef.h>

typedef enum {
  STAGE_VIEW,
  STAGE_ROOTS,
  STAGE_NEEDS,     ///< What finalizers need.
  STAGE_CARRY_OUT, ///< The last cycle's sentence.
  STAGE_CONDEMN,
  STAGE_CLEAR,
  STAGE_ORDER,
  STAGE_JUDGE,
  STAGE_NEW_NEEDS,
  STAGE_RELEASE,
  STAGE_DONE,
} Stage;

typedef enum {
  TRACE_CONTINUES,
  TRACE_NEEDS_RECHECK, ///< Make one, between trace_open() and trace_close() if
                       ///< deciding.
  TRACE_DONE,
} TraceResult;

typedef struct {
  Marker marker;
  Cells* cells;
  Handover* handover; ///< Null for the owner.

  Snapshot snapshot; ///< Its roots dwindle as they are scanned.
  Claim claim;       ///< A range to spare.
  Stage stage;
  CellPass pass;
  bool passed;          ///< This stage's pass is over.
  size_t marks_at_pass; ///< The marker's count when it began.
  size_t confirmed;     ///< The marker's count before the last recheck.
  bool deciding;        ///< The recheck is to decide on weak references.
  bool decided;
  unsigned n_decisions;
} Trace;

void trace_begin(Trace* trace, const Snapshot* snapshot, Claim claim);

/// Does about `budget` words of work.
TraceResult trace_step(Trace* trace, size_t budget);

/// Called as the heap becomes still, before a recheck that decides.
void trace_open(Trace* trace);

/// Called after that recheck, if the heap is still as it was.
void trace_close(Trace* trace);

/// Notes how a recheck ended, and returns false if the trace cannot do without it.
bool trace_rechecked(Trace* trace, bool done);

#endif
