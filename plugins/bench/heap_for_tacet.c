#include "heap_for.h"

TacetHeap* heap_for(Manager* manager)
{
  return heap_of(manager);
}

const TacetStats* stats_for(Manager* manager)
{
  return tacet_stats(heap_of(manager));
}
