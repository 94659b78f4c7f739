#include "cycle/weak.h"

#include "base/probe.h"
#include "cycle/cell.h"
#include "heap/heap.h"

#include <tacet/weak.h>

static bool is_weak(unsigned state)
{
  return (state & ~(unsigned)(CELL_READ | CELL_CONDEMNED)) == CELL_WEAK;
}

/// Returns false if it is too late.
static bool reprieve(TacetHeap* heap)
{
  Sentence sentence = SENTENCE_PENDING;
  (void)atomic_compare_exchange_strong(&heap->sentence, &sentence, SENTENCE_REPRIEVED);
  return sentence != SENTENCE_COMMITTED;
}

TacetWeak* tacet_weak_new(TacetHeap* heap, void* target)
{
  // It starts out read, since the owner has the target at this moment.
  return (TacetWeak*)cell_new(heap, CELL_WEAK | CELL_READ, target, NULL, heap);
}

void* tacet_weak_get(TacetWeak* weak)
{
  // Always a write. A mere load could see an old CELL_READ that the collector has since
  // cleared, while the collector does not yet see that this block has begun.
  Cell* const cell = (Cell*)weak;
  const unsigned state =
      atomic_fetch_or_explicit(&cell->state, CELL_READ, memory_order_acq_rel);
  return is_weak(state) && (!(state & CELL_CONDEMNED) || reprieve(cell->data))
             ? cell->target
             : NULL;
}

static void clear(Cell* cell)
{
  atomic_store_explicit(&cell->state, CELL_SPENT, memory_order_release);
}

static void remove_flag(Cell* cell, unsigned flag)
{
  atomic_fetch_and_explicit(&cell->state, ~flag, memory_order_acq_rel);
}

/// A cancelled cycle may leave cells condemned, so each collection also begins here.
static void carry_out_sentence(Cell* cell, TacetHeap* heap)
{
  if (!(cell_state(cell) & CELL_CONDEMNED)) {
    return;
  }
  if (atomic_load(&heap->sentence) == SENTENCE_COMMITTED) {
    clear(cell);
  } else {
    remove_flag(cell, CELL_CONDEMNED);
  }
}

static void forget_read(Cell* cell, void* heap)
{
  carry_out_sentence(cell, heap);
  if (cell_state(cell) & CELL_READ) {
    remove_flag(cell, CELL_READ);
  }
}

bool weak_forget_reads(TacetHeap* heap)
{
  return cells_visit(heap, BY_COLLECTOR, forget_read, heap);
}

static void mark_if_read(Cell* cell, void* context)
{
  // An unsure target is not freed, so it must stay whole.
  Marker* const marker = ((CellPass*)context)->marker;
  const unsigned state = cell_state(cell);
  if (is_weak(state) &&
      ((state & CELL_READ) || marker_colour(marker, cell->target) == COLOUR_UNSURE)) {
    marker_mark(marker, cell->target);
  }
}

static void condemn(Cell* cell, void* context)
{
  const CellPass* const pass = context;
  if (is_weak(cell_state(cell)) &&
      marker_colour(pass->marker, cell->target) == COLOUR_WHITE) {
    if (!cell_change(cell, CELL_WEAK, CELL_WEAK | CELL_CONDEMNED)) {
      (void)reprieve(pass->heap); // It has been read since the last pass
    }
    probe(STEP_CONDEMNED);
  }
}

static void clear_or_mark(Cell* cell, void* context)
{
  const CellPass* const pass = context;
  carry_out_sentence(cell, pass->heap);
  if (is_weak(cell_state(cell))) {
    marker_mark(pass->marker, cell->target);
  }
}

bool weak_settle(TacetHeap* heap, Marker* marker)
{
  if (!cells_pass(heap, marker, BY_COLLECTOR, mark_if_read)) {
    return false;
  }
  atomic_store(&heap->sentence, SENTENCE_PENDING);
  if (!cells_pass(heap, marker, BY_COLLECTOR, condemn)) {
    return false;
  }
  Sentence pending = SENTENCE_PENDING;
  (void)atomic_compare_exchange_strong(&heap->sentence, &pending, SENTENCE_COMMITTED);
  return cells_pass(heap, marker, BY_COLLECTOR, clear_or_mark);
}

static void clear_if_dead(Cell* cell, void* context)
{
  const CellPass* const pass = context;
  carry_out_sentence(cell, pass->heap);
  if (is_weak(cell_state(cell)) &&
      marker_colour(pass->marker, cell->target) == COLOUR_WHITE) {
    clear(cell);
  }
}

void weak_settle_in_place(TacetHeap* heap, Marker* marker)
{
  (void)reprieve(heap); // So that a stale cycle can commit nothing
  (void)cells_pass(heap, marker, BY_OWNER, clear_if_dead);
}
