// Making weak references and finalizers.

#include "cycle/finalizer.h"
#include "heap/heap.h"

#include <tacet/weak.h>

Cell* heap_new_cell(TacetHeap* heap, CellState state, void* target,
                    TacetFinalizerFunc func, void* data)
{
  return cell_start(&heap->cells,
                    heap_alloc(heap, TACET_ATOMIC_SPACE, CELL_CLASS, CELL_BYTES), state,
                    target, func, data);
}

TacetWeak* tacet_weak_new(TacetHeap* heap, void* target)
{
  return (TacetWeak*)heap_new_cell(heap, CELL_WEAK, target, NULL, &heap->cells);
}

TacetFinalizer* tacet_finalizer_new(TacetHeap* heap, void* object,
                                    TacetFinalizerFunc func, void* data)
{
  return func ? (TacetFinalizer*)heap_new_cell(heap, CELL_ARMED, object, func, data)
              : NULL;
}

TacetFinalizer* tacet_ordered_finalizer_new(TacetHeap* heap, void* object,
                                            TacetFinalizerFunc func, void* data)
{
  return func ? (TacetFinalizer*)heap_new_cell(heap, CELL_ARMED_ORDERED, object, func,
                                               data)
              : NULL;
}

size_t tacet_run_finalizers(TacetHeap* heap)
{
  if (heap->settings.kind != TACET_OFFLINE_HEAP || heap->finalizing) {
    return 0U;
  }
  // A finalizer may collect, and so make others due.
  heap->finalizing = true;
  size_t count = 0U;
  while (finalizers_are_due(&heap->cells)) {
    count += finalizers_run(&heap->cells);
  }
  heap->finalizing = false;
  return count;
}
