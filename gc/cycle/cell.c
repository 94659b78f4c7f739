// What a collection does with cells.

#include "cycle/cell.h"

#include "base/probe.h"
#include "cycle/weak.h"
#include "heap/heap.h"

#include <tacet/shared.h>

#include <assert.h>

static_assert(sizeof(Cell) <= CELL_BYTES, "a cell must fit its size class");

Cell* cell_new(TacetHeap* heap, unsigned state, void* target, TacetFinalizerFunc func,
               void* data)
{
  Cell* const cell = heap_alloc(heap, TACET_ATOMIC_SPACE, CELL_CLASS, CELL_BYTES);
  if (cell) {
    cell->target = target;
    cell->func = func;
    cell->data = data;
    atomic_store_explicit(&cell->state, state, memory_order_release);
  }
  return cell;
}

static uint64_t cell_pages(const Space* space, size_t index)
{
  // Acquire: pairs with the store that opens the page.
  return atomic_load_explicit(&space->cell_pages[index], memory_order_acquire);
}

static void visit_page(const Space* space, size_t page, CellFunc func, void* context)
{
  char* const memory = space->memory + page * PAGE_BYTES;
  for (size_t i = 0U; i < SLOT_WORDS; ++i) {
    for (uint64_t rest = span_taken(&space->spans[page], i); rest; rest &= rest - 1U) {
      func((Cell*)(void*)(memory + (i * WORD_BITS + lowest_bit(rest)) * CELL_BYTES),
           context);
    }
  }
}

bool cells_visit(TacetHeap* heap, Visitor visitor, CellFunc func, void* context)
{
  const Space* const space = &heap->spaces[TACET_ATOMIC_SPACE];
  for (size_t i = 0U; i < words_for(pool_extent(&space->pool)); ++i) {
    for (uint64_t rest = cell_pages(space, i); rest; rest &= rest - 1U) {
      const size_t page = i * WORD_BITS + lowest_bit(rest);
      if (visitor == BY_OWNER) {
        visit_page(space, page, func, context);
        continue;
      }
      // If the claim succeeds, nothing has been freed since the cycle began.
      const Claim claim = {heap->settings.bytes[0] + page * PAGE_BYTES, PAGE_BYTES};
      if (!handover_claim(&heap->handover, claim)) {
        return false;
      }
      probe(STEP_CLAIMED_CELLS);
      visit_page(space, page, func, context);
      handover_unclaim(&heap->handover);
    }
  }
  return visitor == BY_OWNER || !handover_is_cancelled(&heap->handover);
}

bool cells_pass(TacetHeap* heap, Marker* marker, Visitor visitor, CellFunc func)
{
  CellPass pass = {heap, marker};
  return cells_visit(heap, visitor, func, &pass) && marker_drain(marker, SIZE_MAX);
}

static void mark_for_finalizer(Cell* cell, void* context)
{
  Marker* const marker = ((CellPass*)context)->marker;
  const unsigned state = cell_state(cell);
  if (state >= CELL_ARMED && state <= CELL_FINALIZING) {
    marker_mark(marker, cell);
    marker_mark(marker, cell->data);
  }
  if (state == CELL_DUE || state == CELL_FINALIZING) {
    marker_mark(marker, cell->target);
  }
}

static void mark_for_order(Cell* cell, void* context)
{
  Marker* const marker = ((CellPass*)context)->marker;
  if (cell_state(cell) == CELL_ARMED_ORDERED &&
      marker_colour(marker, cell->target) != COLOUR_KEPT) {
    marker_mark_children(marker, cell->target);
  }
}

static void make_due(Cell* cell, void* context)
{
  const CellPass* const pass = context;
  const unsigned state = cell_state(cell);
  if (state != CELL_ARMED && state != CELL_ARMED_ORDERED) {
    return;
  }
  if (marker_colour(pass->marker, cell->target) != COLOUR_WHITE) {
    marker_mark(pass->marker, cell->target); // If unsure, it must stay whole
  } else if (cell_change(cell, state, CELL_DUE)) {
    // Release: whoever sees the flag finds the cell due.
    atomic_store_explicit(&pass->heap->finalizers_due, true, memory_order_release);
  }
}

static void release(Cell* cell, void* context)
{
  (void)context;
  // A stale cycle and a takeover may both get here, but only one changes the state.
  if (cell_state(cell) == CELL_REF && cell_change(cell, CELL_REF, CELL_SPENT)) {
    tacet_shared_release(cell->target);
  }
}

static void release_if_dead(Cell* cell, void* context)
{
  if (marker_colour(((CellPass*)context)->marker, cell) == COLOUR_WHITE) {
    release(cell, NULL);
  }
}

bool cells_settle(TacetHeap* heap, Marker* marker, Visitor visitor)
{
  if (!cells_pass(heap, marker, visitor, mark_for_finalizer)) {
    return false;
  }
  if (visitor == BY_OWNER) {
    weak_settle_in_place(heap, marker);
  } else if (!weak_settle(heap, marker)) {
    return false;
  }
  return cells_pass(heap, marker, visitor, mark_for_order) &&
         cells_pass(heap, marker, visitor, make_due) &&
         cells_pass(heap, marker, visitor, mark_for_finalizer) &&
         cells_pass(heap, marker, visitor, release_if_dead);
}

void cells_release_all(TacetHeap* heap)
{
  (void)cells_visit(heap, BY_OWNER, release, NULL);
}
