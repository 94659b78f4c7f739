// Cells: the objects behind TacetWeak, TacetFinalizer, TacetRef and TacetBuffer.
//
// They have pages of their own in the atomic space, so they hide their targets from the
// marker, and a collection can visit them all. They are read in place, never through an
// image, and the collector thread claims a page while it visits.
//
// Every access to a cell's state is acquire, release or both: it publishes the other
// fields, and hands the target from thread to thread.

#ifndef TACET_CYCLE_CELL_H
#define TACET_CYCLE_CELL_H

#include "cycle/handover.h"
#include "marker/marker.h"
#include "space/space.h"

#include <tacet/finalizer.h>

#include <stdatomic.h>
#include <stdbool.h>

typedef enum {
  CELL_SPENT,
  CELL_WEAK,
  CELL_CONDEMNED, ///< Weak, and its target seems dead: see cycle/weak.h.
  CELL_REF,
  CELL_BUFFER,
  CELL_ARMED,
  CELL_ARMED_ORDERED,
  CELL_DUE,
  CELL_FINALIZING,
  CELL_CALLED_OFF, ///< Cancelled while it was in the queue.
} CellState;

typedef struct {
  atomic_uint state;
  uint32_t next_due;
  union {
    struct {
      void* target;            ///< An object, or a TacetShared.
      TacetFinalizerFunc func; ///< Or what releases a reference.
      void* data;              ///< The finalizer's, or a weak cell's Cells.
    };
    struct { // A buffer's. All but the first are the owner's
      _Atomic(char*) contents;
      size_t size;
      uint32_t lent_in; ///< The block that last asked for its address.
      bool moving;
    };
  };
} Cell;

/// All the cells of a heap.
typedef struct {
  const Space* space;
  atomic_bool exist;      ///< Relaxed: a snapshot's sequence covers it.
  _Atomic uint32_t queue; ///< Of those that are due: see cycle/finalizer.h.
  atomic_uint sentence;   ///< See cycle/weak.h.
} Cells;

/// One pass over them.
typedef struct {
  Cells* cells;
  Marker* marker;
  Handover* handover; ///< Null for the owner, which claims nothing.
  size_t page;
  bool fresh_only; ///< Skip the pages that have no cell newer than the image.
  size_t count;    ///< For the pass's own use.
} CellPass;

typedef void (*CellFunc)(Cell* cell, CellPass* pass);

static inline unsigned cell_state(const Cell* cell)
{
  return atomic_load_explicit(&cell->state, memory_order_acquire);
}

static inline bool cell_change(Cell* cell, unsigned from, unsigned to)
{
  return atomic_compare_exchange_strong_explicit(
      &cell->state, &from, to, memory_order_acq_rel, memory_order_acquire);
}

/// Fills in a new cell, unless it is null, and returns it. Owner only.
Cell* cell_start(Cells* cells, Cell* cell, CellState state, void* target,
                 TacetFinalizerFunc func, void* data);

/// Calls `func` for about `budget` words' worth of cells, and returns whether the pass
/// is over. A pass that is cancelled is over too.
bool cells_visit(CellPass* pass, CellFunc func, size_t budget);

/// Returns the first page of cells from `page` on, or NO_PAGE.
size_t cells_next_page(const Cells* cells, size_t page);

void cell_release(Cell* cell, CellPass* pass);

/// The last pass, which also keeps the contents of the buffers that live.
void cell_release_if_dead(Cell* cell, CellPass* pass);

#endif
