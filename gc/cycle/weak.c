#include "cycle/weak.h"

#include "base/probe.h"

#include <tacet/weak.h>

// The sentence is sequentially consistent, as it is seldom used. Opening and reprieving
// both read and write it, so a collector that opens it after a reprieve also sees that
// the owner's block has begun.
#define SENTENCE_OPEN 0U
#define SENTENCE_REPRIEVED 1U
#define SENTENCE_COMMITTED 2U

bool weak_is_committed(const Cells* cells)
{
  return atomic_load(&cells->sentence) & SENTENCE_COMMITTED;
}

void weak_forget_sentence(Cells* cells)
{
  atomic_store(&cells->sentence, SENTENCE_REPRIEVED);
}

void weak_open_sentence(Cells* cells)
{
  (void)atomic_exchange(&cells->sentence, SENTENCE_OPEN);
}

void weak_commit(Cells* cells)
{
  unsigned open = SENTENCE_OPEN;
  (void)atomic_compare_exchange_strong(&cells->sentence, &open, SENTENCE_COMMITTED);
}

bool weak_reprieve(Cells* cells)
{
  return !(atomic_fetch_or(&cells->sentence, SENTENCE_REPRIEVED) & SENTENCE_COMMITTED);
}

static bool is_weak(unsigned state)
{
  return state == CELL_WEAK || state == CELL_CONDEMNED;
}

void* tacet_weak_get(TacetWeak* weak)
{
  // Always a write. A mere load could miss that the cell is condemned, while the
  // collector does not yet see that this block has begun.
  Cell* const cell = (Cell*)weak;
  const unsigned state =
      atomic_fetch_or_explicit(&cell->state, 0U, memory_order_acq_rel);
  if (state != CELL_CONDEMNED) {
    return state == CELL_WEAK ? cell->target : NULL;
  }
  // The sentence may have been carried out and forgotten since the state was read.
  return weak_reprieve(cell->data) && is_weak(cell_state(cell)) ? cell->target : NULL;
}

void weak_carry_out(Cell* cell, CellPass* pass)
{
  if (cell_state(cell) == CELL_CONDEMNED && weak_is_committed(pass->cells)) {
    (void)cell_change(cell, CELL_CONDEMNED, CELL_SPENT);
  }
}

void weak_condemn(Cell* cell, CellPass* pass)
{
  const unsigned state = cell_state(cell);
  if (!is_weak(state)) {
    return;
  }
  const bool dead = marker_colour(pass->marker, cell->target) == COLOUR_WHITE;
  pass->count += dead;
  if (!dead) {
    marker_mark(pass->marker, cell->target); // If unsure, it must stay whole
  }
  if (pass->handover && dead != (state == CELL_CONDEMNED)) {
    (void)cell_change(cell, state, dead ? CELL_CONDEMNED : CELL_WEAK);
    probe(STEP_CONDEMNED);
  }
}

void weak_clear_if_dead(Cell* cell, CellPass* pass)
{
  if (is_weak(cell_state(cell)) &&
      marker_colour(pass->marker, cell->target) == COLOUR_WHITE) {
    atomic_store_explicit(&cell->state, CELL_SPENT, memory_order_release);
  }
}

void weak_clear_or_mark(Cell* cell, CellPass* pass)
{
  weak_carry_out(cell, pass);
  if (is_weak(cell_state(cell))) {
    marker_mark(pass->marker, cell->target);
  }
}
