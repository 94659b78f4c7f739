// The public calls on a heap that have to wait for the runtime's threads.

#include "cycle/finalizer.h"
#include "heap/collect.h"
#include "heap/debug/debug_mode.h"
#include "heap/debug/query.h"
#include "heap/heap.h"
#include "os/time.h"
#include "registry/names.h"
#include "registry/value.h"
#include "runtime/orphans.h"
#include "runtime/runtime.h"

TacetStatus tacet_heap_new(const TacetHeapOptions* options, TacetHeap** heap)
{
  if (!heap) {
    return TACET_BAD_ARGUMENT;
  }
  *heap = NULL;

  Settings settings;
  TacetStatus status = settings_read(&settings, options);
  if (status) {
    return status;
  }
  if (!value_table) {
    settings_log(&settings, "the registry had no room when this library was loaded");
    return TACET_REGISTRY_FULL;
  }
  TacetHeap* const created = heap_map(settings);
  if (!created) {
    return TACET_NO_MEMORY;
  }
  if (settings.debug && !debug_open(created)) {
    status = TACET_NO_MEMORY;
  } else if (settings.kind != TACET_OFFLINE_HEAP) {
    status = runtime_add(created);
  }
  if (status) {
    debug_close(created);
    heap_unmap(created);
    return status;
  }
  *heap = created;
  return TACET_SUCCESS;
}

void tacet_heap_free(TacetHeap* heap)
{
  if (!heap) {
    return;
  }
  // Cuts short a cycle that is under way. From here on nothing may collect on its own,
  // for the roots may be gone already.
  tacet_pause_collection(heap, true);
  if (heap->settings.kind != TACET_OFFLINE_HEAP) {
    runtime_remove(heap);
    warnings_report(heap, os_now_ns());
  }
  if (!heap_is_inside(heap)) {
    mutator_open(&heap->mutator);
  }
  heap->stack_top = NULL;
  heap->hook = NULL;
  roots_truncate(&heap->roots, 1U);
  tracker_free(&heap->tracker);

  finalizers_run_all(&heap->cells);
  debug_close(heap);
  names_withdraw_all(heap);
  tacet_pause_collection(heap, false);
  orphans_adopt(heap);
}

void tacet_prepare(TacetHeap* heap)
{
  if (heap->settings.kind == TACET_OFFLINE_HEAP || heap_is_inside(heap)) {
    return;
  }
  for (unsigned a = 0U; a < N_ACCOUNTS; ++a) {
    if (pacer_fresh(heap, a) > heap->pacer.accounts[a].budget / 2U) {
      tacet_collect(heap);
    }
  }
  runtime_keep_away(heap, KEEPER);
  heap_make_ready(heap);
  runtime_let_back(heap, KEEPER);
}

TacetStatus tacet_remove_root(TacetHeap* heap, const void* start)
{
  // The collector thread may be reading the range, whose memory is about to go.
  runtime_keep_away(heap, COLLECTOR);
  const bool found = roots_remove(&heap->roots, start);
  runtime_let_back(heap, COLLECTOR);
  return found ? TACET_SUCCESS : TACET_NOT_FOUND;
}

void tacet_census(TacetHeap* heap, TacetCensusFunc func, void* data)
{
  runtime_keep_away(heap, COLLECTOR); // So that no garbage is left for being claimed
  tacet_collect(heap);
  runtime_let_back(heap, COLLECTOR);
  (heap->debug ? debug_count_objects : heap_count_objects)(heap, func, data);
}
