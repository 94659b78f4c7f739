#include "cycle/cell.h"

#include "base/probe.h"

#include <assert.h>

static_assert(sizeof(Cell) <= CELL_BYTES, "a cell must fit its size class");

// What a pass costs, in words scanned.
#define GROUP_WORK 4U
#define PAGE_WORK 512U

Cell* cell_start(Cells* cells, Cell* cell, CellState state, void* target,
                 TacetFinalizerFunc func, void* data)
{
  if (cell) {
    atomic_store_explicit(&cells->exist, true, memory_order_relaxed);
    cell->target = target;
    cell->func = func;
    cell->data = data;
    atomic_store_explicit(&cell->state, state, memory_order_release);
  }
  return cell;
}

static bool visit_page(CellPass* pass, size_t page, CellFunc func)
{
  // Read before the claim. A collector may be held up under it for any time, and its
  // marks say nothing of a cell that the owner makes after a takeover.
  const Space* const space = pass->cells->space;
  uint64_t taken[SLOT_WORDS];
  for (size_t i = 0U; i < SLOT_WORDS; ++i) {
    taken[i] = span_taken(&space->spans[page], i);
  }

  // If the claim succeeds, nothing has been freed since the cycle began.
  char* const memory = space->memory + page * PAGE_BYTES;
  if (pass->handover) {
    if (!handover_claim(pass->handover,
                        (Claim){(size_t)(memory - pass->marker->memory), PAGE_BYTES})) {
      return false;
    }
    probe(STEP_CLAIMED_CELLS);
  }
  for (size_t i = 0U; i < SLOT_WORDS; ++i) {
    for (uint64_t rest = taken[i]; rest; rest &= rest - 1U) {
      func((Cell*)(void*)(memory + (i * WORD_BITS + lowest_bit(rest)) * CELL_BYTES),
           pass);
    }
  }
  if (pass->handover) {
    handover_unclaim(pass->handover);
  }
  return true;
}

/// Returns a bit for each page of cells, from `page` to the end of its group.
static uint64_t pages_from(const Pool* pool, size_t page)
{
  // Acquire: pairs with the store that opens the page.
  return atomic_load_explicit(&pool->groups[page / WORD_BITS].cells,
                              memory_order_acquire) >>
         page % WORD_BITS;
}

bool cells_visit(CellPass* pass, CellFunc func, size_t budget)
{
  const Pool* const pool = &pass->cells->space->pool;
  for (size_t spent = 0U; pass->page < pool_extent(pool); spent += GROUP_WORK) {
    if (spent >= budget) {
      return false;
    }
    const uint64_t rest = pages_from(pool, pass->page);
    if (!rest) {
      pass->page = round_up(pass->page + 1U, WORD_BITS);
      continue;
    }
    const size_t page = pass->page + lowest_bit(rest);
    pass->page = page + 1U;
    if (!pass->fresh_only ||
        marker_page_is_fresh(pass->marker, TACET_ATOMIC_SPACE, page)) {
      if (!visit_page(pass, page, func)) {
        break;
      }
      spent += PAGE_WORK;
    }
  }
  return true;
}

size_t cells_next_page(const Cells* cells, size_t page)
{
  const Pool* const pool = &cells->space->pool;
  for (; page < pool_extent(pool); page = round_up(page + 1U, WORD_BITS)) {
    if (pages_from(pool, page)) {
      return page + lowest_bit(pages_from(pool, page));
    }
  }
  return NO_PAGE;
}

void cell_release(Cell* cell, CellPass* pass)
{
  (void)pass;
  // A stale cycle and a takeover may both get here, but only one changes the state.
  if (cell_state(cell) == CELL_REF && cell_change(cell, CELL_REF, CELL_SPENT)) {
    cell->func(cell->target, NULL);
  }
}

void cell_release_if_dead(Cell* cell, CellPass* pass)
{
  if (marker_colour(pass->marker, cell) == COLOUR_WHITE) {
    cell_release(cell, pass);
    // Before its contents are swept, since the owner finds buffers without the marks.
    (void)cell_change(cell, CELL_BUFFER, CELL_SPENT);
  } else if (cell_state(cell) == CELL_BUFFER) {
    // Whichever place this misses is garbage, a root or newer than the view. Acquire:
    // pairs with buffer_set_data().
    marker_keep(pass->marker,
                atomic_load_explicit(&cell->contents, memory_order_acquire), 1U);
  }
}
