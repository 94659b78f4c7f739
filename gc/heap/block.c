// What the owner does at the start and end of a block, and at safe points.

#include "heap/collect.h"
#include "heap/debug/debug_mode.h"
#include "heap/heap.h"
#include "os/time.h"

/// Spans of a verdict to free for each second of audio, and for each page taken.
/// Together they outpace allocation, without any block paying for a whole collection.
#define SPANS_PER_SECOND 2000.0
#define SPANS_PER_REFILL 2U
#define HASTY_SPANS 32U

static SIDE_PATH USUAL_PATH void apply_some_verdict(TacetHeap* heap, double seconds)
{
  const size_t quota = 1U + (size_t)heap->n_refills * SPANS_PER_REFILL +
                       (size_t)(seconds * SPANS_PER_SECOND);
  const uint64_t start = os_ticks();
  (void)heap_apply_verdict(heap, quota);
  heap->cost_ticks += os_ticks() - start;
}

/// Keeps up with the collector thread. The stack may still hold pointers.
static void keep_up(TacetHeap* heap, double seconds)
{
  if (RARELY(heap->mutator.front.log_end) && store_log_publish(&heap->tracker.log)) {
    pacer_stir(&heap->pressure);
  }
  if (handover_is_posted(&heap->handover)) {
    apply_some_verdict(heap, seconds);
  }
  if (USUALLY(heap->n_refills)) {
    pacer_note_slice(heap);
    heap->n_refills = 0U;
  }
}

/// Applies as much of the verdict as this block can bear.
static SIDE_PATH void hasten_verdict(TacetHeap* heap)
{
  const uint64_t start = os_ticks();
  while ((double)(heap->cost_ticks + os_ticks() - start) < pacer_spare_ticks(heap) &&
         heap_apply_verdict(heap, HASTY_SPANS)) {
  }
  heap->cost_ticks += os_ticks() - start;
}

static Advice take_advice(TacetHeap* heap)
{
  const Advice advice = pacer_advise(heap);
  if (USUALLY(advice == ADVICE_NONE) || heap->paused) {
    return ADVICE_NONE;
  }
  // A verdict that waits brings room sooner than any collection.
  if (advice == ADVICE_BEHIND && handover_is_posted(&heap->handover) &&
      heap_has_deadline(heap)) {
    hasten_verdict(heap);
    return ADVICE_NONE;
  }
  if (advice == ADVICE_SHORT && heap->takeover.stage == TAKEOVER_SWEEPING) {
    heap_end_parcels(heap);
    return pacer_advise(heap);
  }
  return heap_apply_verdict(heap, SIZE_MAX) ? pacer_advise(heap) : advice;
}

static void attend(TacetHeap* heap, double seconds)
{
  const bool allocated = heap->n_refills || heap->starved;
  keep_up(heap, seconds);
  heap->vain_resorts[0] = heap->vain_resorts[1] = 0U;
  if (RARELY(heap->debug)) {
    debug_safe_point(heap);
    return;
  }
  const Advice advice = USUALLY(allocated) ? take_advice(heap) : ADVICE_NONE;
  if (RARELY(advice == ADVICE_SHORT)) {
    heap_collect_late(heap, ROOTS_ONLY);
  } else if (RARELY(advice == ADVICE_BEHIND)) {
    heap_step_in(heap);
  }
}

static inline void safe_point(TacetHeap* heap, double seconds)
{
  if (heap->n_refills || heap->starved || heap->always_attended ||
      handover_is_posted(&heap->handover)) {
    attend(heap, seconds);
  }
}

/// A block that follows one which allocated will probably go on from there. It starts
/// with a cold TLB, and its allocation would wait for these pages one after another.
static inline void warm_up(TacetHeap* heap)
{
  space_prefetch(&heap->spaces[heap_space_of(heap, heap->last_run)], heap->last_run);
  if (handover_is_posted(&heap->handover)) {
    verdict_prefetch(&heap->verdict);
  }
  heap->last_run = NULL;
}

static inline void enter(TacetHeap* heap, const void* stack_top)
{
  if (heap->last_run) {
    warm_up(heap);
  }
  mutator_open(&heap->mutator);
  heap->stack_top = stack_top;
  timing_start(&heap->timing, heap->pacer.now, gap_is_asked(&heap->request));
}

/// A clock that NaN or a wild length had reached would never recover.
static inline void set_length(TacetHeap* heap, double seconds)
{
  heap->seconds = USUALLY(seconds > 0.0 && seconds < 3600.0) ? seconds : 0.0;
}

static inline void pass_time(TacetHeap* heap)
{
  heap->pacer.now += heap->seconds;
  if (RARELY(heap->pacer.now >= heap->pacer.next_errand)) {
    errands_run(heap);
  }
}

static inline void note_cost(TacetHeap* heap)
{
  heap->stats.last_block_ns = heap_ticks_to_ns(heap, heap->cost_ticks);
  heap->stats.blocking_ns += heap->stats.last_block_ns;
  heap->cost_ticks = 0U;
}

static inline void leave(TacetHeap* heap)
{
  safe_point(heap, heap->seconds);
  pass_time(heap);
  if (RARELY(heap->has_buffers)) {
    mover_end_block(heap);
  }
  if (RARELY(heap->in_parcels)) {
    heap_pay_parcel(heap);
  }
  if (RARELY(heap->timing.started)) {
    block_copy_end_block(heap);
  }

  note_cost(heap);
  heap->stack_top = NULL;
  mutator_close(&heap->mutator);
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
    set_length(heap, seconds);
    leave(heap);
  }
}

USUAL_PATH void tacet_run(TacetHeap* heap, double seconds, TacetRunFunc func,
                          void* data)
{
  if (RARELY(heap_is_inside(heap))) {
    func(data); // Part of the block around it
    return;
  }
  set_length(heap, seconds);
  enter(heap, __builtin_frame_address(0));
  func(data);
  leave(heap);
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
  if (take_advice(heap) != ADVICE_NONE) {
    heap->n_refills = 1U; // So that the coming safe point looks again
    return true;
  }
  // Relaxed: a hint, which the next block sees if this one does not.
  return heap->settings.debug || heap->in_parcels ||
         atomic_load_explicit(&heap->request.wanted, memory_order_relaxed);
}

bool tacet_stay_inside(TacetHeap* heap, double seconds)
{
  set_length(heap, seconds);
  if (tacet_collection_due(heap) || heap->pacer.now >= heap->timing.next_rehearsal) {
    return false;
  }
  pass_time(heap);
  note_cost(heap);
  heap->timing.started = 0U; // Or the next block would seem to have begun with this one
  return true;
}

const void* tacet_swap_stack(TacetHeap* heap, const void* stack_top)
{
  const void* const old = heap->stack_top;
  heap->stack_top = stack_top;
  return old;
}
