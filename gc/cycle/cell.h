// Cells: the objects behind TacetWeak, TacetFinalizer and TacetRef.
//
// They have pages of their own in the atomic space, so they hide their targets from the
// marker, and a collection can visit them all. They are read in place, never through an
// image, and the collector thread claims a page while it visits.
//
// Only a cell's state ever changes. Every access to it is acquire, release or both: it
// publishes the other fields, and hands the target from thread to thread.

#ifndef TACET_CYCLE_CELL_H
#define TACET_CYCLE_CELL_H

#include "marker/marker.h"

#include <tacet/finalizer.h>
#include <tacet/heap.h>

#include <stdatomic.h>
#include <stdbool.h>

typedef enum {
  CELL_SPENT,
  CELL_WEAK,
  CELL_ARMED,
  CELL_ARMED_ORDERED,
  CELL_DUE,
  CELL_FINALIZING,
  CELL_REF,

  // Added to a weak cell's state: see collection/weak.h.
  CELL_READ = 8,
  CELL_CONDEMNED = 16,
} CellState;

typedef struct {
  atomic_uint state;
  void* target; ///< An object, or a TacetShared.
  TacetFinalizerFunc func;
  void* data; ///< The finalizer's, or a weak cell's heap.
} Cell;

/// Who is visiting.
typedef enum {
  BY_OWNER,     ///< During a takeover, or with no collector thread about.
  BY_COLLECTOR, ///< After handover_begin().
} Visitor;

typedef void (*CellFunc)(Cell* cell, void* context);

typedef struct {
  TacetHeap* heap;
  Marker* marker;
} CellPass;

static inline unsigned cell_state(const Cell* cell)
{
  return atomic_load_explicit(&cell->state, memory_order_acquire);
}

static inline bool cell_change(Cell* cell, unsigned from, unsigned to)
{
  return atomic_compare_exchange_strong_explicit(
      &cell->state, &from, to, memory_order_acq_rel, memory_order_acquire);
}

/// Returns null if the heap is full. Owner only.
Cell* cell_new(TacetHeap* heap, unsigned state, void* target, TacetFinalizerFunc func,
               void* data);

/// Calls `func` for every cell, and returns false if the cycle was cancelled first.
bool cells_visit(TacetHeap* heap, Visitor visitor, CellFunc func, void* context);

/// The same with a CellPass as the context, after which it drains the marker.
bool cells_pass(TacetHeap* heap, Marker* marker, Visitor visitor, CellFunc func);

/// Ends marking: clears weak cells, makes finalizers due, marks what those need, and
/// releases dead references. Returns false if the cycle was cancelled.
bool cells_settle(TacetHeap* heap, Marker* marker, Visitor visitor);

/// Runs the finalizers that are due, while no verdict is posted, and returns how many.
size_t cells_finalize_due(TacetHeap* heap);

/// Runs every finalizer of a heap that is being freed.
void cells_finalize_all(TacetHeap* heap);

/// Releases every reference of a heap that is being unmapped.
void cells_release_all(TacetHeap* heap);

#endif
