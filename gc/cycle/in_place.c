#include "cycle/in_place.h"

#include "base/unchecked.h"
#include "cycle/cell.h"
#include "heap/debug/debug_mode.h"
#include "heap/heap.h"
#include "os/os.h"

#include <string.h>

/// Leaves a frozen collector only the pages that it has claimed of a large dead object.
static void trim_to_claim(TacetHeap* heap, Claim claim)
{
  char* const start = heap_memory(heap) + claim.offset;
  Space* const space = &heap->spaces[heap_space_of(heap, start)];
  const Place place = space_locate(space, start);
  if (place.size_class == LARGE_CLASS) {
    space_trim_large(space, place.head, (size_t)(start - space->memory) / PAGE_BYTES,
                     claim.size / PAGE_BYTES);
  }
}

static __attribute__((noinline)) void scan_callers(Marker* marker, const void* top)
{
  const char* const here = __builtin_frame_address(0);
  if ((uintptr_t)here >= (uintptr_t)top) {
    return;
  }
  const Words stack = words_in(here, (uintptr_t)top - (uintptr_t)here);
  marker_scan_foreign(marker, stack);
  for (size_t i = 0U; i < stack.count && unchecked_has_side_frames(); ++i) {
    marker_scan_foreign(marker, unchecked_side_frame(&stack.first[i]));
  }
}

static __attribute__((noinline)) void scan_stack(Marker* marker, const void* top)
{
  __builtin_unwind_init(); // Puts the registers that callers may be using on the stack
  scan_callers(marker, top);
  __asm__ volatile("" ::: "memory"); // A tail call would take them off again first
}

static void mark(TacetHeap* heap, Reach reach, Claim claim)
{
  Marker* const marker = &heap->owner_marker;
  marker_view(marker, heap->spaces, heap_memory(heap), UINT64_MAX);
  marker_keep(marker, heap_memory(heap) + claim.offset, claim.size);
  for (size_t i = 0U; i < roots_count(&heap->roots); ++i) {
    marker_scan_foreign(marker, roots_at(&heap->roots, i));
  }
  if (reach == WITH_STACK) {
    scan_stack(marker, heap->stack_top);
  }
  (void)marker_drain(marker, SIZE_MAX);
  (void)cells_settle(heap, marker, BY_OWNER);
}

static void fill_garbage(const Marker* marker, size_t page, int byte)
{
  size_t slot = 0U;
  for (Block run; (run = marker_next_run(marker, page, &slot)).size;) {
    memset(run.start, byte, run.size);
  }
}

/// Zeroing is left to the allocations that reuse the memory, which spreads its cost.
static void sweep(TacetHeap* heap)
{
  Marker* const marker = &heap->owner_marker;
  for (size_t page = marker_next_garbage(marker, 0U); page != NO_PAGE;
       page = marker_next_garbage(marker, page + marker->pages[page].n_pages)) {
    if (heap->settings.debug && marker->pages[page].size_class != CELL_CLASS) {
      fill_garbage(marker, page, POISON_BYTE);
    } else if (heap->front.log_end && page < marker->first_page[TACET_ATOMIC_SPACE]) {
      // But zeroing is not logged, so it has to come before the replica is renewed.
      fill_garbage(marker, page, 0);
      marker->pages[page].zeroed = true;
    }
    verdict_free_span(heap, marker, page);
  }
}

static void take_over_and_collect(TacetHeap* heap, Reach reach)
{
  const Claim claim = handover_take(&heap->handover);
  (void)verdict_apply(heap, SIZE_MAX);
  if (claim.size) {
    trim_to_claim(heap, claim);
  }
  pins_prune(heap);
  heap_return_cursors(heap);

  mark(heap, reach, claim);
  if (heap->settings.debug) {
    debug_inspect(heap, reach);
  }
  sweep(heap);

  if (heap->front.log_end) {
    store_log_renew(heap);
    if (heap->settings.debug) {
      (void)replica_catch_up(heap, SIZE_MAX);
    }
  }
  handover_give_back(&heap->handover);
}

void collect_in_place(TacetHeap* heap, Reach reach)
{
  if (heap->paused) {
    return;
  }
  const uint64_t start = os_ticks();
  if (heap->hook) {
    heap->hook(heap->hook_data, false);
  }
  take_over_and_collect(heap, reach);

  ++heap->stats.collections;
  const uint64_t bytes_taken[2] = {heap->stats.spaces[0].allocated,
                                   heap->stats.spaces[1].allocated};
  pacer_note_collection(heap, bytes_taken);
  if (reach == ROOTS_ONLY) {
    heap->starved = false;
    heap->pacer.exact_sequence = heap_sequence(heap);
  }
  if (heap->hook) {
    heap->hook(heap->hook_data, true);
  }
  heap->cost_ticks += os_ticks() - start;
}

void collect_late(TacetHeap* heap, Reach reach)
{
  if (heap->settings.kind != TACET_OFFLINE_HEAP) {
    const TacetSpaceStats* const spaces = heap->stats.spaces;
    const bool atomic_is_fuller =
        (double)spaces[1].in_pages / (double)spaces[1].capacity >
        (double)spaces[0].in_pages / (double)spaces[0].capacity;
    ++heap->stats.late_collections;
    incident_late(&heap->incidents,
                  atomic_is_fuller ? TACET_ATOMIC_SPACE : TACET_POINTER_SPACE);
  }
  collect_in_place(heap, reach);
}

void tacet_collect(TacetHeap* heap)
{
  if (heap_is_inside(heap)) {
    collect_in_place(heap, heap->stack_top ? WITH_STACK : ROOTS_ONLY);
    return;
  }
  heap_open(heap);
  collect_in_place(heap, ROOTS_ONLY);
  heap->cost_ticks = 0U; // It was no block's
  heap_close(heap);
}

void tacet_pause_collection(TacetHeap* heap, bool paused)
{
  // A takeover that lasts keeps the collector thread from starting anything.
  if (paused && !heap->paused) {
    (void)handover_take(&heap->handover);
  } else if (!paused && heap->paused) {
    handover_give_back(&heap->handover);
  }
  heap->paused = paused;
}

void tacet_set_collect_hook(TacetHeap* heap, TacetCollectHook hook, void* data)
{
  heap->hook = hook;
  heap->hook_data = data;
}
