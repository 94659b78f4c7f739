// A heap whose inline cursors are always empty, so that every allocation comes to
// tacet_alloc_aligned(). The program is linked with this in place of the collector.

#include "heap_for.h"

#include <tacet/alloc.h>

static TacetFront front;
static Manager* peer;

TacetHeap* heap_for(Manager* manager)
{
  peer = manager;
  return (TacetHeap*)(void*)&front;
}

const TacetStats* stats_for(Manager* manager)
{
  static const TacetStats none;
  (void)manager;
  return &none;
}

void* tacet_alloc_aligned(TacetHeap* heap, TacetSpace space, size_t size,
                          size_t alignment)
{
  (void)heap;
  (void)alignment;
  return space == TACET_ATOMIC_SPACE ? manager_alloc_atomic(peer, size)
                                     : manager_alloc(peer, size);
}
