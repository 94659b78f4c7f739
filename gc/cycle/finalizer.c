#include "cycle/finalizer.h"

#include "base/probe.h"

static bool is_armed(unsigned state)
{
  return state == CELL_ARMED || state == CELL_ARMED_ORDERED;
}

void finalizer_mark_needs(Cell* cell, CellPass* pass)
{
  const unsigned state = cell_state(cell);
  if (state >= CELL_ARMED) {
    marker_mark(pass->marker, cell);
    marker_mark(pass->marker, cell->data);
  }
  if (state == CELL_DUE || state == CELL_FINALIZING) {
    marker_mark(pass->marker, cell->target);
  }
}

void finalizer_mark_for_order(Cell* cell, CellPass* pass)
{
  if (cell_state(cell) == CELL_ARMED_ORDERED &&
      marker_colour(pass->marker, cell->target) != COLOUR_KEPT) {
    marker_mark_children(pass->marker, cell->target);
  }
}

static void make_due(Cell* cell, CellPass* pass)
{
  const unsigned state = cell_state(cell);
  if (!is_armed(state) || !cell_change(cell, state, CELL_DUE)) {
    return;
  }
  // The queue is a stack, by index + 1. Its reader takes all at once, so a cell that
  // comes back to the top cannot confuse this. Release: the reader sees the link.
  Cells* const cells = pass->cells;
  const uint32_t own =
      (uint32_t)((size_t)((char*)cell - cells->space->memory) / CELL_BYTES) + 1U;
  uint32_t top = atomic_load_explicit(&cells->queue, memory_order_relaxed);
  do {
    cell->next_due = top;
  } while (!atomic_compare_exchange_weak_explicit(
      &cells->queue, &top, own, memory_order_release, memory_order_relaxed));
}

void finalizer_judge(Cell* cell, CellPass* pass)
{
  if (!is_armed(cell_state(cell))) {
    return;
  }
  probe(STEP_JUDGING);
  if (marker_colour(pass->marker, cell->target) == COLOUR_WHITE) {
    make_due(cell, pass);
  } else {
    marker_mark(pass->marker, cell->target); // If unsure, it must stay whole
  }
}

size_t finalizers_run(Cells* cells)
{
  size_t count = 0U;
  // Acquire: pairs with make_due().
  for (uint32_t next =
           atomic_exchange_explicit(&cells->queue, 0U, memory_order_acquire);
       next;) {
    Cell* const cell =
        (Cell*)(void*)(cells->space->memory + (size_t)(next - 1U) * CELL_BYTES);
    next = cell->next_due;
    if (cell_change(cell, CELL_DUE, CELL_FINALIZING)) {
      probe(STEP_FINALIZING);
      cell->func(cell->target, cell->data);
      ++count;
    }
    atomic_store_explicit(&cell->state, CELL_SPENT, memory_order_release);
  }
  return count;
}

void finalizers_run_all(Cells* cells)
{
  // On an offline heap a finalizer may arm others.
  do {
    (void)cells_visit(&(CellPass){.cells = cells}, make_due, SIZE_MAX);
  } while (finalizers_run(cells));
}

bool tacet_finalizer_cancel(TacetFinalizer* finalizer)
{
  // In the order in which the collector moves through the states, so none is missed.
  Cell* const cell = (Cell*)finalizer;
  return cell_change(cell, CELL_ARMED, CELL_SPENT) ||
         cell_change(cell, CELL_ARMED_ORDERED, CELL_SPENT) ||
         cell_change(cell, CELL_DUE, CELL_CALLED_OFF);
}
