#include "cycle/takeover.h"

#include "base/unchecked.h"
#include "cycle/verdict.h"
#include "cycle/weak.h"
#include "os/time.h"

#include <string.h>

// The work between two looks at the clock: some 20 microseconds if all of it misses.
#define STRIDE_WORDS 256U
#define STRIDE_SPANS 8U

/// One large allocation makes a lap vain. A second shows that warming cannot catch up.
#define MAX_VAIN_LAPS 2U

/// Leaves a frozen collector only the pages that it has claimed of a large dead object.
static void trim_to_claim(Takeover* takeover)
{
  char* const start = takeover->spaces[0].memory + takeover->claim.offset;
  Space* const space = &takeover->spaces[start >= takeover->spaces[1].memory];
  const Place place = space_locate(space, start);
  if (place.size_class == LARGE_CLASS) {
    space_trim_large(space, place.head, (size_t)(start - space->memory) / PAGE_BYTES,
                     takeover->claim.size / PAGE_BYTES);
  }
}

void takeover_begin(Takeover* takeover)
{
  takeover->claim = handover_take(takeover->handover);
  (void)weak_reprieve(takeover->trace.cells); // So that a stale cycle commits nothing
  if (takeover->claim.size) {
    trim_to_claim(takeover);
  }
  takeover->stage = TAKEOVER_WARMING;
  takeover->warming = (Warming){.lap_pages = SIZE_MAX};
  takeover->n_restarts = 0U;
}

static __attribute__((noinline)) void scan_callers(Marker* marker, const void* top)
{
  const char* const here = __builtin_frame_address(0);
  if ((uintptr_t)here >= (uintptr_t)top) {
    return;
  }
  const Words stack = words_in(here, (uintptr_t)top - (uintptr_t)here);
  marker_scan_foreign(marker, stack);
  for (size_t i = 0U; i < stack.count && unchecked_has_side_frames(); ++i) {
    marker_scan_foreign(marker, unchecked_side_frame(&stack.first[i]));
  }
}

static __attribute__((noinline)) void scan_stack(Marker* marker, const void* top)
{
  __builtin_unwind_init(); // Puts the registers that callers may be using on the stack
  scan_callers(marker, top);
  __asm__ volatile("" ::: "memory"); // A tail call would take them off again first
}

static void scan_roots(Takeover* takeover)
{
  const Roots* const roots = takeover->tracker->mutator->roots;
  for (size_t i = 0U; i < roots_count(roots); ++i) {
    marker_scan_foreign(&takeover->trace.marker, roots_at(roots, i));
  }
}

static bool is_past(uint64_t deadline)
{
  return deadline != NO_DEADLINE && os_ticks() >= deadline;
}

static size_t stride_for(uint64_t deadline)
{
  return deadline == NO_DEADLINE ? SIZE_MAX : STRIDE_WORDS;
}

/// Takes one stride. `still` says that nothing has changed since the snapshot. Returns
/// false if stores were lost.
static bool trace_on(Takeover* takeover, bool still, uint64_t deadline)
{
  Trace* const trace = &takeover->trace;
  const TraceResult result = trace_step(trace, stride_for(deadline));
  if (result == TRACE_DONE) {
    takeover->stage = TAKEOVER_SWEEPING;
    takeover->cursor = (ViewCursor){0U, 0U};
  }
  if (result != TRACE_NEEDS_RECHECK) {
    return true;
  }
  if (trace->deciding && !still) {
    trace_open(trace);
  }
  if (!still && !tracker_recheck_own(takeover->tracker, &trace->marker)) {
    return false;
  }
  if (trace->deciding) {
    trace_close(trace);
  }
  return trace_rechecked(trace, true);
}

bool takeover_mark(Takeover* takeover, const void* stack_top, uint64_t deadline)
{
  Trace* const trace = &takeover->trace;
  const Space* const space = &takeover->spaces[TACET_POINTER_SPACE];
  Snapshot now = {.sequence = UINT64_MAX,
                  .image = space->memory,
                  .n_pages = pool_extent(&space->pool)};
  for (unsigned a = 0U; a < N_ACCOUNTS; ++a) {
    now.taken[a] = mutator_taken(takeover->tracker->mutator, a);
  }
  trace_begin(trace, &now, takeover->claim);

  while (takeover->stage != TAKEOVER_SWEEPING && !is_past(deadline)) {
    const bool viewing = trace->stage == STAGE_VIEW;
    (void)trace_on(takeover, true, deadline);
    if (viewing && trace->stage != STAGE_VIEW) {
      scan_roots(takeover);
      if (stack_top) {
        scan_stack(&trace->marker, stack_top);
      }
    }
  }
  return takeover->stage == TAKEOVER_SWEEPING;
}

void takeover_take_snapshot(Takeover* takeover)
{
  Snapshot snapshot;
  const bool has_roots = tracker_take_own(takeover->tracker, &snapshot);
  trace_begin(&takeover->trace, &snapshot, takeover->claim);
  takeover->stage = TAKEOVER_TRACING;
  if (!has_roots) {
    (void)trace_step(&takeover->trace, SIZE_MAX); // The view
    scan_roots(takeover);
  }
}

static void begin_lap(Warming* warming, size_t end)
{
  const size_t n_pages = excess(end, warming->page);
  warming->n_vain_laps += n_pages > warming->lap_pages - warming->lap_pages / 8U;
  warming->lap_pages = n_pages;
  warming->lap_end = end;
}

/// If the space outruns it, this passes the deadline to touch twice what was taken
/// since the last call. Otherwise the chase would end only at the ceiling, with a huge
/// copy.
static void warm_until(Takeover* takeover, uint64_t deadline)
{
  Warming* const warming = &takeover->warming;
  const size_t extent = pool_extent(&takeover->spaces[TACET_POINTER_SPACE].pool);
  const size_t at_least = warming->n_vain_laps >= MAX_VAIN_LAPS
                              ? warming->page + 2U * excess(extent, warming->extent)
                              : 0U;
  warming->extent = extent;
  do {
    if (warming->page >= warming->lap_end) {
      begin_lap(warming, extent);
    }
    if (tracker_warm_spare(takeover->tracker, &warming->page, &takeover->n_faults)) {
      takeover->stage = TAKEOVER_WARM;
    }
  } while (takeover->stage == TAKEOVER_WARMING &&
           (warming->page < at_least || !is_past(deadline)));
}

static void trace_until(Takeover* takeover, uint64_t deadline)
{
  Trace* const trace = &takeover->trace;
  bool intact = trace->stage == STAGE_VIEW ||
                tracker_keep_up_own(takeover->tracker, &trace->marker);
  do {
    intact = intact && trace_on(takeover, false, deadline);
  } while (intact && takeover->stage == TAKEOVER_TRACING && !is_past(deadline));
  if (!intact) {
    tracker_end_own(takeover->tracker);
    takeover->stage = TAKEOVER_WARM; // To start again
    ++takeover->n_restarts;
  }
}

static void zero_garbage(const Marker* marker, ViewedSpan span)
{
  size_t slot = 0U;
  for (Block run; (run = marker_next_run(marker, span, &slot)).size;) {
    memset(run.start, 0, run.size);
  }
}

/// Zeroing is left to the allocations that reuse the memory, which spreads its cost.
static bool sweep_until(Takeover* takeover, uint64_t deadline)
{
  Marker* const marker = &takeover->trace.marker;
  for (size_t count = 1U; count % STRIDE_SPANS || !is_past(deadline); ++count) {
    const ViewedSpan span = marker_next_span(marker, &takeover->cursor);
    if (!span.view) {
      return true;
    }
    if (!span.view->n_dead) {
      continue;
    }
    if (span.space == TACET_POINTER_SPACE && tracker_needs_zeroing(takeover->tracker)) {
      zero_garbage(marker, span);
      span.view->zeroed = true;
    }
    verdict_free_span(takeover->spaces, span);
  }
  return false;
}

bool takeover_work(Takeover* takeover, uint64_t deadline)
{
  if (takeover->stage == TAKEOVER_WARMING) {
    warm_until(takeover, deadline);
  }
  if (takeover->stage == TAKEOVER_TRACING) {
    trace_until(takeover, deadline);
  }
  return takeover->stage == TAKEOVER_SWEEPING && sweep_until(takeover, deadline);
}

void takeover_end(Takeover* takeover)
{
  tracker_end_own(takeover->tracker);
  takeover->stage = TAKEOVER_NONE;
  handover_give_back(takeover->handover);
}
