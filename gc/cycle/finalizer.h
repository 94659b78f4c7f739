// Finalizers. Any collection may find one due, and puts it in a queue. Another thread
// runs it, and until that is over every collection keeps the cell and its object.

#ifndef TACET_CYCLE_FINALIZER_H
#define TACET_CYCLE_FINALIZER_H

#include "cycle/cell.h"

// The passes of a collection.

void finalizer_mark_needs(Cell* cell, CellPass* pass);
void finalizer_mark_for_order(Cell* cell, CellPass* pass);
void finalizer_judge(Cell* cell, CellPass* pass);

/// Relaxed: a hint, which finalizers_run() confirms.
static inline bool finalizers_are_due(const Cells* cells)
{
  return atomic_load_explicit(&cells->queue, memory_order_relaxed);
}

/// Runs those in the queue, and returns how many.
size_t finalizers_run(Cells* cells);

/// Runs every one, armed or due. Nothing may collect meanwhile.
void finalizers_run_all(Cells* cells);

#endif
