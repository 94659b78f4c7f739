#include "cycle/cycle.h"

#include "base/probe.h"
#include "os/time.h"

#include <string.h>

#define STEP_NS 1000000U

// The work between two looks at the clock.
#define STRIDE_WORDS 8192U
#define STRIDE_BYTES MIB

static bool is_cancelled(void* cycle)
{
  return handover_is_cancelled(((Cycle*)cycle)->trace.handover);
}

static void open_decision(void* cycle)
{
  trace_open(&((Cycle*)cycle)->trace);
}

static void close_decision(void* cycle)
{
  trace_close(&((Cycle*)cycle)->trace);
}

static void end_tracking(Cycle* cycle)
{
  cycle->tracker_ends = !tracker_end(cycle->tracker);
}

static CycleResult begin(Cycle* cycle)
{
  if (!handover_begin(cycle->trace.handover)) {
    return CYCLE_DROPPED;
  }
  probe(STEP_BEGUN);
  tracker_begin(cycle->tracker, (Errand){NULL, cycle, is_cancelled, NULL, NULL});
  cycle->phase = PHASE_SNAPSHOT;
  return CYCLE_CONTINUES;
}

static CycleResult take_snapshot(Cycle* cycle)
{
  const Progress progress = tracker_step(cycle->tracker);
  if (progress == PROGRESS_DONE) {
    end_tracking(cycle);
    trace_begin(&cycle->trace, &cycle->tracker->snapshot, (Claim){0U, 0U});
    cycle->phase = PHASE_TRACE;
    probe(STEP_VIEWING);
  }
  return progress == PROGRESS_FAILED ? CYCLE_DROPPED : CYCLE_CONTINUES;
}

static CycleResult trace(Cycle* cycle)
{
  Trace* const trace = &cycle->trace;
  if (trace->stage != STAGE_VIEW) {
    probe(STEP_MARKING);
    if (!tracker_keep_up(cycle->tracker, &trace->marker)) {
      return CYCLE_DROPPED;
    }
  }

  const TraceResult result = trace_step(trace, STRIDE_WORDS);
  if (result == TRACE_NEEDS_RECHECK) {
    tracker_begin(cycle->tracker, (Errand){&trace->marker, cycle, is_cancelled,
                                           trace->deciding ? open_decision : NULL,
                                           trace->deciding ? close_decision : NULL});
    cycle->phase = PHASE_RECHECK;
  } else if (result == TRACE_DONE && !is_cancelled(cycle)) {
    *cycle->verdict = (Verdict){.marker = &trace->marker};
    cycle->cursor = (ViewCursor){0U, 0U};
    cycle->span.view = NULL;
    cycle->run.size = 0U;
    cycle->phase = PHASE_SWEEP;
    cycle->marking_ns = cycle->cpu_ns + os_thread_cpu_ns() - cycle->step_began_ns;
  }
  return CYCLE_CONTINUES;
}

static CycleResult recheck(Cycle* cycle)
{
  const Progress progress = tracker_step(cycle->tracker);
  if (progress == PROGRESS_MORE) {
    return CYCLE_CONTINUES;
  }
  end_tracking(cycle);
  cycle->phase = PHASE_TRACE;
  return trace_rechecked(&cycle->trace, progress == PROGRESS_DONE) ? CYCLE_CONTINUES
                                                                   : CYCLE_DROPPED;
}

/// Zeroes one claim's worth of the run, and returns false if that is refused.
static bool zero_some(Cycle* cycle)
{
  const Block part = {cycle->run.start, min_size(MAX_CLAIM_BYTES, cycle->run.size)};
  const Claim claim = {(size_t)(part.start - cycle->trace.marker.memory), part.size};
  if (!handover_claim(cycle->trace.handover, claim)) {
    return false;
  }
  probe(STEP_CLAIMED_GARBAGE);
  memset(part.start, 0, part.size);
  handover_unclaim(cycle->trace.handover);
  if (cycle->span.space == TACET_POINTER_SPACE) {
    tracker_note_zeroed(cycle->tracker, part);
  }
  cycle->run = (Block){part.start + part.size, cycle->run.size - part.size};
  return true;
}

/// Moves on to the next span, which joins the verdict if it has garbage.
static bool next_span(Cycle* cycle)
{
  Marker* const marker = &cycle->trace.marker;
  const ViewedSpan span = marker_next_span(marker, &cycle->cursor);
  cycle->span.view = NULL;
  if (span.view && span.view->n_dead) {
    marker->views[span.space].spans[cycle->verdict->counts[span.space]++] =
        (uint32_t)span.page;
    // A takeover reads every cell's state, so cells are left for the allocator to zero.
    span.view->zeroed = span.view->size_class != CELL_CLASS;
    cycle->span = span.view->zeroed ? span : cycle->span;
    cycle->slot = 0U;
  }
  return span.view;
}

/// Returns CYCLE_POSTED once the verdict is ready for that.
static CycleResult sweep(Cycle* cycle)
{
  (void)tracker_keep_up(cycle->tracker, NULL);
  for (size_t swept = 0U; swept < STRIDE_BYTES; swept += 4U * CACHE_LINE) {
    if (cycle->run.size) {
      swept += min_size(MAX_CLAIM_BYTES, cycle->run.size);
      if (!zero_some(cycle)) {
        return CYCLE_DROPPED;
      }
      continue;
    }
    if (cycle->span.view) {
      cycle->run = marker_next_run(&cycle->trace.marker, cycle->span, &cycle->slot);
    }
    if (!cycle->run.size && !next_span(cycle)) {
      return CYCLE_POSTED;
    }
  }
  return CYCLE_CONTINUES;
}

static CycleResult post(Cycle* cycle)
{
  Verdict* const verdict = cycle->verdict;
  verdict->provenance = cycle->tracker->provenance;
  verdict->provenance.n_faults = cycle->tracker->n_faults;
  verdict->collector_ns = cycle->cpu_ns;
  memcpy(verdict->taken, cycle->trace.snapshot.taken, sizeof(verdict->taken));
  probe(STEP_POSTING);
  if (!handover_post(cycle->trace.handover)) {
    return CYCLE_DROPPED;
  }
  cycle->tracker->n_faults = 0U;
  return CYCLE_POSTED;
}

static CycleResult stride(Cycle* cycle)
{
  static CycleResult (*const phases[])(Cycle*) = {begin, take_snapshot, trace, recheck,
                                                  sweep};
  if (cycle->tracker_ends) {
    end_tracking(cycle);
    return CYCLE_CONTINUES;
  }
  // A takeover has freed slots, which makes nonsense of the view.
  return cycle->phase == PHASE_DROPPING ||
                 (cycle->phase != PHASE_IDLE && is_cancelled(cycle))
             ? CYCLE_DROPPED
             : phases[cycle->phase](cycle);
}

CycleResult cycle_step(Cycle* cycle)
{
  cycle->step_began_ns = os_thread_cpu_ns();
  const uint64_t deadline = os_now_ns() + STEP_NS;
  if (cycle->phase == PHASE_IDLE) {
    cycle->cpu_ns = 0U;
  }
  CycleResult result = stride(cycle);
  while (result == CYCLE_CONTINUES) {
    if (os_now_ns() >= deadline) {
      if (cycle->phase == PHASE_SWEEP || !tracker_holds_shared(cycle->tracker)) {
        break;
      }
      os_breathe();
    }
    result = stride(cycle);
  }
  cycle->cpu_ns += os_thread_cpu_ns() - cycle->step_began_ns;

  if (result == CYCLE_POSTED) {
    result = post(cycle);
  }
  if (result != CYCLE_CONTINUES) {
    end_tracking(cycle); // One that is posted has done so already
    cycle->phase = cycle->tracker_ends ? PHASE_DROPPING : PHASE_IDLE;
  }
  return cycle->phase == PHASE_IDLE ? result : CYCLE_CONTINUES;
}
