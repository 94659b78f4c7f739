// Arming, cancelling and running finalizers.

#include "base/probe.h"
#include "cycle/cell.h"
#include "heap/heap.h"

#include <tacet/embed.h>
#include <tacet/finalizer.h>

TacetFinalizer* tacet_finalizer_new(TacetHeap* heap, void* object,
                                    TacetFinalizerFunc func, void* data)
{
  return func ? (TacetFinalizer*)cell_new(heap, CELL_ARMED, object, func, data) : NULL;
}

TacetFinalizer* tacet_ordered_finalizer_new(TacetHeap* heap, void* object,
                                            TacetFinalizerFunc func, void* data)
{
  return func ? (TacetFinalizer*)cell_new(heap, CELL_ARMED_ORDERED, object, func, data)
              : NULL;
}

bool tacet_finalizer_cancel(TacetFinalizer* finalizer)
{
  // In the order in which the collector moves through the states, so none is missed.
  Cell* const cell = (Cell*)finalizer;
  return cell_change(cell, CELL_ARMED, CELL_SPENT) ||
         cell_change(cell, CELL_ARMED_ORDERED, CELL_SPENT) ||
         cell_change(cell, CELL_DUE, CELL_SPENT);
}

static void run_if_due(Cell* cell, void* count)
{
  if (cell_state(cell) == CELL_DUE && cell_change(cell, CELL_DUE, CELL_FINALIZING)) {
    probe(STEP_FINALIZING);
    cell->func(cell->target, cell->data);
    (void)cell_change(cell, CELL_FINALIZING, CELL_SPENT);
    ++*(size_t*)count;
  }
}

size_t cells_finalize_due(TacetHeap* heap)
{
  // Acquire: pairs with the store that sets the flag. Putting it back needs no order,
  // for this thread is the one to look at it next.
  size_t count = 0U;
  if (atomic_load_explicit(&heap->finalizers_due, memory_order_relaxed) &&
      atomic_exchange_explicit(&heap->finalizers_due, false, memory_order_acquire) &&
      !cells_visit(heap, BY_COLLECTOR, run_if_due, &count)) {
    atomic_store_explicit(&heap->finalizers_due, true, memory_order_relaxed);
  }
  return count;
}

size_t tacet_run_finalizers(TacetHeap* heap)
{
  if (heap->settings.kind != TACET_OFFLINE_HEAP || heap->finalizing) {
    return 0U;
  }
  // The owner plays the collector's part, as a finalizer may collect under its feet.
  heap->finalizing = true;
  size_t count = 0U;
  while (atomic_load_explicit(&heap->finalizers_due, memory_order_relaxed) &&
         handover_begin(&heap->handover)) {
    count += cells_finalize_due(heap);
  }
  heap->finalizing = false;
  return count;
}

static void run_regardless(Cell* cell, void* count)
{
  (void)(cell_change(cell, CELL_ARMED, CELL_DUE) ||
         cell_change(cell, CELL_ARMED_ORDERED, CELL_DUE));
  run_if_due(cell, count);
}

void cells_finalize_all(TacetHeap* heap)
{
  // On an offline heap a finalizer may arm others, and must not collect meanwhile.
  tacet_pause_collection(heap, true);
  for (size_t count = 1U; count;) {
    count = 0U;
    (void)cells_visit(heap, BY_OWNER, run_regardless, &count);
  }
  tacet_pause_collection(heap, false);
}
