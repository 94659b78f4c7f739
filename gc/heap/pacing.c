#include "heap/pacing.h"

#include "heap/heap.h"

// Objects die without any allocation, and may hold finalizers or shared values. So a
// heap asks for collections by the clock too, ever more seldom while it is idle.
#define FIRST_ROUTINE_SECONDS 0.25
#define LAST_ROUTINE_SECONDS 16.0
#define ROUTINE_BACKOFF 4.0

// While an offline heap is this small, its time counts for more than its memory.
#define MIN_OFFLINE_GROWTH ((size_t)1 << 20U)
#define SMALL_OFFLINE_GROWTH ((size_t)4 << 20U)

/// A stale word on the stack may be what made an allocation fail, so a collection that
/// ignores the stack follows. A heap that stays full pays for one in this many blocks.
#define BLOCKS_BETWEEN_RETRIES 16U

static void restart_routine(Pacer* pacer)
{
  pacer->routine_interval = FIRST_ROUTINE_SECONDS;
  if (RARELY(pacer->until_routine > FIRST_ROUTINE_SECONDS)) {
    pacer->waiting -= pacer->until_routine - FIRST_ROUTINE_SECONDS;
    pacer->until_routine = FIRST_ROUTINE_SECONDS;
  }
}

void pacer_init(TacetHeap* heap)
{
  heap->pacer.routine_interval = FIRST_ROUTINE_SECONDS;
  heap->pacer.until_routine = heap->pacer.waiting = FIRST_ROUTINE_SECONDS;
  heap->pacer.offline_limit =
      heap->settings.kind == TACET_OFFLINE_HEAP ? MIN_OFFLINE_GROWTH : UINT64_MAX;
}

size_t pacer_fresh(const TacetHeap* heap, TacetSpace space)
{
  return (size_t)(heap->stats.spaces[space].allocated -
                  heap->pacer.taken_at_collection[space]);
}

USUAL_PATH void pacer_note_slice(TacetHeap* heap)
{
  Pacer* const pacer = &heap->pacer;
  for (unsigned s = 0U; s < 2U; ++s) {
    const uint64_t taken = heap->stats.spaces[s].allocated;
    pacer->demand[s] =
        max_size(pacer->demand[s], (size_t)(taken - pacer->taken_at_slice[s]));
    pacer->taken_at_slice[s] = taken;
    atomic_store_explicit(&heap->pressure.taken[s], taken, memory_order_relaxed);
  }
  restart_routine(pacer);
  scheduler_note_activity(&heap->pressure);
}

static void set_offline_limit(TacetHeap* heap)
{
  // Growing by what a collection has to scan keeps its cost per byte constant. Atomic
  // data costs less to keep, but must count, or its garbage would have no bound.
  size_t work = heap->stats.spaces[TACET_POINTER_SPACE].used +
                heap->stats.spaces[TACET_ATOMIC_SPACE].used / 2U;
  for (size_t i = 0U; i < roots_count(&heap->roots); ++i) {
    work += roots_at(&heap->roots, i).count * sizeof(Word);
  }
  const size_t small_heap_growth = 3U * min_size(work, SMALL_OFFLINE_GROWTH / 3U);
  heap->pacer.offline_limit =
      heap->stats.spaces[0].allocated + heap->stats.spaces[1].allocated +
      max_size(max_size(work, small_heap_growth), MIN_OFFLINE_GROWTH);
}

USUAL_PATH void pacer_note_collection(TacetHeap* heap, const uint64_t bytes_taken[2])
{
  for (unsigned s = 0U; s < 2U; ++s) {
    heap->pacer.taken_at_collection[s] = bytes_taken[s];
    heap->pacer.demand[s] -= heap->pacer.demand[s] / 16U;

    const size_t used = heap->stats.spaces[s].used;
    const size_t live = used - min_size(used, pacer_fresh(heap, s));
    atomic_store_explicit(&heap->pressure.live[s], live, memory_order_relaxed);
    atomic_store_explicit(&heap->pressure.counted[s], bytes_taken[s],
                          memory_order_relaxed);
    incident_fullness(&heap->incidents, s, live, heap->settings.bytes[s]);
  }
  if (heap->settings.kind == TACET_OFFLINE_HEAP) {
    set_offline_limit(heap);
  }
}

void pacer_ask_for_routine(TacetHeap* heap)
{
  Pacer* const pacer = &heap->pacer;
  const uint64_t waited_ms =
      (uint64_t)((pacer->waiting - pacer->until_routine) * 1000.0);
  atomic_fetch_add_explicit(&heap->pressure.routine_ms, waited_ms,
                            memory_order_relaxed);
  pacer->until_routine = pacer->waiting = pacer->routine_interval;
  if (pacer->routine_interval < LAST_ROUTINE_SECONDS) {
    pacer->routine_interval *= ROUTINE_BACKOFF;
  }
}

static bool space_runs_short(const TacetHeap* heap, TacetSpace space)
{
  // If allocation cannot collect as a last resort, the next slice must fit for certain.
  const TacetSpaceStats* const stats = &heap->stats.spaces[space];
  const size_t next_slices =
      USUALLY(heap->stack_top) ? 0U : 2U * heap->pacer.demand[space];
  const size_t reserve = stats->capacity / (heap->stack_top ? 16U : 4U) + next_slices;

  // Waiting until half of what was free is gone spares a crowded heap from thrashing.
  const size_t fresh = pacer_fresh(heap, space);
  return RARELY(stats->capacity - stats->in_pages < reserve) && fresh &&
         fresh + next_slices >= stats->capacity - stats->used;
}

USUAL_PATH bool pacer_runs_short(const TacetHeap* heap)
{
  if (RARELY(heap->settings.kind == TACET_OFFLINE_HEAP)) {
    return heap->starved || pacer_offline_due(&heap->pacer, &heap->stats);
  }
  if (RARELY(heap->starved) &&
      (!heap->stack_top || heap_sequence(heap) - heap->pacer.exact_sequence >=
                               (uint64_t)2U * BLOCKS_BETWEEN_RETRIES)) {
    return true;
  }
  return space_runs_short(heap, TACET_POINTER_SPACE) ||
         space_runs_short(heap, TACET_ATOMIC_SPACE);
}
