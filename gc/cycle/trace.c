#include "cycle/trace.h"

#include "base/probe.h"
#include "cycle/finalizer.h"
#include "cycle/weak.h"

/// After this many tries, the targets of weak references live until the next cycle.
#define MAX_DECISIONS 4U

static void clear_or_mark(Cell* cell, CellPass* pass)
{
  finalizer_mark_needs(cell, pass);
  weak_clear_or_mark(cell, pass);
}

static const CellFunc passes[STAGE_DONE] = {
    [STAGE_NEEDS] = finalizer_mark_needs,     [STAGE_CARRY_OUT] = weak_carry_out,
    [STAGE_CONDEMN] = weak_condemn,           [STAGE_CLEAR] = clear_or_mark,
    [STAGE_ORDER] = finalizer_mark_for_order, [STAGE_JUDGE] = finalizer_judge,
    [STAGE_NEW_NEEDS] = finalizer_mark_needs, [STAGE_RELEASE] = cell_release_if_dead,
};

static CellPass new_pass(Trace* trace)
{
  return (CellPass){trace->cells, &trace->marker, trace->handover, 0U, false, 0U};
}

static void enter_stage(Trace* trace, Stage stage)
{
  trace->stage = stage;
  trace->pass = new_pass(trace);
  trace->passed = stage == STAGE_CARRY_OUT && !weak_is_committed(trace->cells);
  trace->marks_at_pass = trace->marker.n_marked;
}

void trace_begin(Trace* trace, const Snapshot* snapshot, Claim claim)
{
  trace->snapshot = *snapshot;
  trace->claim = claim;
  trace->confirmed = SIZE_MAX;
  trace->deciding = trace->decided = false;
  trace->n_decisions = 0U;
  marker_begin(&trace->marker, snapshot->image, snapshot->n_pages, snapshot->sequence);
  enter_stage(trace, STAGE_VIEW);
}

static void view(Trace* trace, size_t budget)
{
  Marker* const marker = &trace->marker;
  if (!marker_view(marker, budget)) {
    return;
  }
  marker_keep(marker, marker->memory + trace->claim.offset, trace->claim.size);
  // The inline path goes on allocating from these without leaving a stamp.
  for (unsigned s = 0U; s < 2U; ++s) {
    for (unsigned c = 0U; c < TACET_INLINE_CLASSES; ++c) {
      const TacetCursor cursor = trace->snapshot.front.cursors[s][c];
      marker_keep(marker, cursor.next, (uintptr_t)cursor.end - (uintptr_t)cursor.next);
    }
  }
  enter_stage(trace, STAGE_ROOTS);
}

static bool scan_roots(Trace* trace, size_t budget)
{
  Words* const roots = &trace->snapshot.roots;
  const size_t count = min_size(roots->count, budget);
  if (count) {
    marker_scan(&trace->marker, (Words){roots->first, count});
    *roots = (Words){roots->first + count, roots->count - count};
  }
  return !roots->count;
}

/// Chooses what follows a stage whose marking is complete.
static TraceResult end_stage(Trace* trace)
{
  if (trace->stage == STAGE_CONDEMN && trace->pass.count &&
      trace->n_decisions < MAX_DECISIONS) {
    if (trace->marker.n_marked == trace->marks_at_pass) {
      trace->deciding = true;
      return TRACE_NEEDS_RECHECK;
    }
    enter_stage(trace, STAGE_CONDEMN); // Some of the condemned may have been reached
    return TRACE_CONTINUES;
  }
  // While a spared target was traced, the owner may have moved its child to a new cell.
  if (trace->stage == STAGE_CLEAR && trace->snapshot.moving &&
      trace->marker.n_marked != trace->marks_at_pass) {
    enter_stage(trace, STAGE_CLEAR);
    return TRACE_CONTINUES;
  }
  if (trace->stage == STAGE_CARRY_OUT && trace->handover &&
      !handover_is_cancelled(trace->handover)) {
    weak_forget_sentence(trace->cells);
  }
  const bool more = atomic_load_explicit(&trace->cells->exist, memory_order_relaxed);
  enter_stage(trace, more ? (Stage)(trace->stage + 1) : STAGE_DONE);
  return trace->stage == STAGE_DONE ? TRACE_DONE : TRACE_CONTINUES;
}

TraceResult trace_step(Trace* trace, size_t budget)
{
  if (trace->stage == STAGE_VIEW) {
    view(trace, budget);
    return TRACE_CONTINUES;
  }
  if (!trace->passed) {
    trace->passed = trace->stage == STAGE_ROOTS
                        ? scan_roots(trace, budget)
                        : cells_visit(&trace->pass, passes[trace->stage], budget);
    return TRACE_CONTINUES;
  }
  if (!marker_drain(&trace->marker, budget)) {
    return TRACE_CONTINUES;
  }
  if (trace->snapshot.moving && trace->marker.n_marked != trace->confirmed) {
    trace->confirmed = trace->marker.n_marked;
    return TRACE_NEEDS_RECHECK;
  }
  return end_stage(trace);
}

static void account_for_new_cell(Cell* cell, CellPass* pass)
{
  finalizer_mark_needs(cell, pass);
  weak_condemn(cell, pass);
}

/// A reader of a condemned cell may have put its target in a new cell, where no recheck
/// would find it.
void trace_open(Trace* trace)
{
  CellPass pass = new_pass(trace);
  pass.fresh_only = true;
  (void)cells_visit(&pass, account_for_new_cell, SIZE_MAX);
  if (trace->handover && !weak_is_committed(trace->cells)) {
    weak_open_sentence(trace->cells);
  }
}

void trace_close(Trace* trace)
{
  if (trace->marker.n_marked != trace->marks_at_pass) {
    return;
  }
  if (!trace->handover) {
    CellPass pass = new_pass(trace);
    trace->decided = cells_visit(&pass, weak_clear_if_dead, SIZE_MAX);
  } else if (!handover_is_cancelled(trace->handover)) {
    probe(STEP_DECIDING); // A takeover from here on reprieves
    weak_commit(trace->cells);
    trace->decided = weak_is_committed(trace->cells);
  }
}

bool trace_rechecked(Trace* trace, bool done)
{
  if (!trace->deciding) {
    return done;
  }
  trace->deciding = false;
  trace->n_decisions = done ? trace->n_decisions + 1U : MAX_DECISIONS;
  if (trace->decided) {
    enter_stage(trace, STAGE_CLEAR);
  } else {
    trace->marks_at_pass = SIZE_MAX; // So the pass is repeated, once all is marked
  }
  return true;
}
