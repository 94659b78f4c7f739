// What the owner does at the start and end of a block, and at safe points.

#include "cycle/in_place.h"
#include "heap/heap.h"
#include "os/os.h"

/// Spans of a verdict to free for each second of audio, and for each refill. Together
/// they outpace allocation, without any block paying for a whole collection.
#define SPANS_PER_SECOND 2000.0
#define SPANS_PER_REFILL 2U

static SIDE_PATH USUAL_PATH void apply_some_verdict(TacetHeap* heap, double seconds)
{
  const size_t quota = 1U + (size_t)heap->n_refills * SPANS_PER_REFILL +
                       (size_t)(seconds * SPANS_PER_SECOND);
  const uint64_t start = os_ticks();
  (void)verdict_apply(heap, quota);
  heap->cost_ticks += os_ticks() - start;
}

/// Keeps up with the collector thread. The stack may still hold pointers.
static void keep_up(TacetHeap* heap, double seconds)
{
  if (RARELY(heap->front.log_end)) {
    store_log_publish(heap);
  }
  if (handover_is_posted(&heap->handover)) {
    apply_some_verdict(heap, seconds);
  }
  if (USUALLY(heap->n_refills)) {
    pacer_note_slice(heap);
    heap->n_refills = 0U;
  }
}

static bool must_collect(TacetHeap* heap)
{
  if (USUALLY(!pacer_runs_short(heap)) || heap->paused) {
    return false;
  }
  return !verdict_apply(heap, SIZE_MAX) || pacer_runs_short(heap);
}

static void attend(TacetHeap* heap, double seconds)
{
  const bool allocated = heap->n_refills || heap->starved;
  keep_up(heap, seconds);
  heap->vain_resorts[0] = heap->vain_resorts[1] = 0U;
  if (RARELY(heap->settings.debug)) {
    collect_in_place(heap, ROOTS_ONLY);
  } else if (USUALLY(allocated) && must_collect(heap)) {
    collect_late(heap, ROOTS_ONLY);
  }
}

static inline void safe_point(TacetHeap* heap, double seconds)
{
  if (heap->n_refills || heap->starved || heap->always_attended ||
      handover_is_posted(&heap->handover)) {
    attend(heap, seconds);
  }
}

static inline void enter(TacetHeap* heap, const void* stack_top)
{
  heap_open(heap);
  heap->stack_top = stack_top;
  timing_start(&heap->timing, snapshot_is_asked(&heap->request));
}

static inline void leave(TacetHeap* heap, double seconds)
{
  // A clock that NaN or a wild length had reached would never recover.
  if (RARELY(!(seconds > 0.0 && seconds < 3600.0))) {
    seconds = 0.0;
  }

  safe_point(heap, seconds);
  heap->timing.until_rehearsal -= seconds;
  heap->pacer.until_routine -= seconds;
  if (RARELY(heap->pacer.until_routine <= 0.0)) {
    (void)pins_prune(heap); // Or dead values would outlast that collection
    pacer_ask_for_routine(heap);
  }
  if (RARELY(heap->timing.started)) {
    snapshot_end_block(heap, seconds);
  }

  heap->stats.last_block_ns = heap_ticks_to_ns(heap, heap->cost_ticks);
  heap->stats.blocking_ns += heap->stats.last_block_ns;
  heap->cost_ticks = 0U;
  heap->stack_top = NULL;
  heap_close(heap);
}

void tacet_enter(TacetHeap* heap, const void* stack_top)
{
  if (heap_is_inside(heap)) {
    heap->stack_top = stack_top; // The sequence must stay odd
  } else {
    enter(heap, stack_top);
  }
}

void tacet_leave(TacetHeap* heap, double seconds)
{
  if (heap_is_inside(heap)) {
    leave(heap, seconds);
  }
}

USUAL_PATH void tacet_run(TacetHeap* heap, double seconds, TacetRunFunc func,
                          void* data)
{
  if (RARELY(heap_is_inside(heap))) {
    func(data); // Part of the block around it
    return;
  }
  enter(heap, __builtin_frame_address(0));
  func(data);
  leave(heap, seconds);
}

USUAL_PATH void tacet_safe_point(TacetHeap* heap)
{
  if (heap_is_inside(heap)) {
    safe_point(heap, 0.0);
  }
}

bool tacet_collection_due(TacetHeap* heap)
{
  keep_up(heap, 0.0);
  if (must_collect(heap)) {
    heap->n_refills = 1U; // So that the coming safe point looks again
    return true;
  }
  // Relaxed: a hint, which the next block sees if this one does not.
  return heap->settings.debug ||
         atomic_load_explicit(&heap->snapshot_wanted, memory_order_relaxed);
}

const void* tacet_swap_stack(TacetHeap* heap, const void* stack_top)
{
  const void* const old = heap->stack_top;
  heap->stack_top = stack_top;
  return old;
}
