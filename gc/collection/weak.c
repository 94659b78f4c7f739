#include "collection/cell.h"

#include <tacet/weak.h>

TacetWeak* tacet_weak_new(TacetHeap* heap, void* target)
{
  // It starts out read, since the owner has the target at this moment.
  return (TacetWeak*)cell_new(heap, CELL_WEAK | CELL_READ, target, NULL, NULL);
}

void* tacet_weak_get(TacetWeak* weak)
{
  // Always a write. A mere load could see an old CELL_READ that the collector has since
  // cleared, while the collector does not yet see that this block has begun.
  Cell* const cell = (Cell*)weak;
  const unsigned state =
      atomic_fetch_or_explicit(&cell->state, CELL_READ, memory_order_acq_rel);
  return (state & ~(unsigned)CELL_READ) == CELL_WEAK ? cell->target : NULL;
}
