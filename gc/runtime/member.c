#include "runtime/member.h"

#include "cycle/finalizer.h"
#include "os/time.h"

static double left_until(const _Atomic uint64_t* limit, uint64_t taken)
{
  return (double)atomic_load_explicit(limit, memory_order_relaxed) - (double)taken;
}

Reading member_read(const Member* member)
{
  const TacetHeap* const heap = member->heap;
  const Pressure* const pressure = &heap->pressure;
  Reading reading = {
      .routine_ms = atomic_load_explicit(&pressure->routine_ms, memory_order_relaxed),
      .in_cycle = heap->cycle.phase != PHASE_IDLE,
      // An owner that stays inside would otherwise keep all the other heaps waiting.
      .can_start = !heap->settings.debug && handover_is_open(&heap->handover) &&
                   (!member->stuck_sequence ||
                    mutator_sequence(&heap->mutator) != member->stuck_sequence),
      .flat_out = mutator_pace(&heap->mutator) == PACE_FLAT_OUT,
  };
  for (unsigned a = 0U; a < N_ACCOUNTS; ++a) {
    const uint64_t taken = mutator_taken(&heap->mutator, a);
    reading.gauges[a].taken = taken;
    reading.gauges[a].to_due = left_until(&pressure->due_at[a], taken);
    reading.gauges[a].to_out = left_until(&pressure->out_at[a], taken);
  }
  for (unsigned s = 0U; s < 2U; ++s) {
    const Supply* const supply = &heap->spaces[s].supply;
    if (heap->settings.grows[s]) {
      const size_t n_left =
          excess(supply_figure(&supply->full_at), supply_figure(&supply->n_used));
      reading.gauges[FIRST_ROOM_GAUGE + s].taken = reading.gauges[s].taken;
      reading.gauges[FIRST_ROOM_GAUGE + s].to_due =
          (double)(max_size(n_left, supply_figure(&supply->room)) * PAGE_BYTES) / 3.0;
      reading.shrinking = reading.shrinking || supply_is_shrinking(supply);
    }
  }
  reading.shrinking = reading.shrinking || mover_is_at_work(&heap->mover);
  if (tracker_has_barrier(&heap->tracker)) {
    reading.gauges[LOG_GAUGE].taken = store_log_stores(&heap->tracker.log);
    reading.gauges[LOG_GAUGE].to_due =
        (double)store_log_capacity(&heap->tracker.log) / 4.0;
  }
  return reading;
}

CycleResult member_collect(Member* member)
{
  TacetHeap* const heap = member->heap;
  const uint64_t before = mutator_sequence(&heap->mutator);
  const CycleResult result = cycle_step(&heap->cycle);
  if (result != CYCLE_DROPPED) {
    atomic_store_explicit(&heap->pressure.stepped_ticks, os_ticks(),
                          memory_order_relaxed);
  }
  // An owner that stays inside until it is asked must have been asked.
  const bool stuck = result == CYCLE_DROPPED &&
                     mutator_sequence(&heap->mutator) == before &&
                     atomic_load_explicit(&heap->request.wanted, memory_order_relaxed);
  member->stuck_sequence = stuck && (before & 1U) ? before : 0U;
  return result;
}

static bool needs_keeping(const Space* space)
{
  return supply_needs_care(&space->supply, &space->pool);
}

/// In debug mode the owner keeps the replica.
static bool log_is_behind(const TacetHeap* heap)
{
  return heap->cycle.phase == PHASE_IDLE && !heap->settings.debug &&
         tracker_is_behind(&heap->tracker);
}

bool member_has_chore(const Member* member, WorkerName name)
{
  const TacetHeap* const heap = member->heap;
  if (member->kept_away[name]) {
    return false;
  }
  if (name == COLLECTOR) {
    return log_is_behind(heap) || mover_has_chore(&heap->mover);
  }
  return name == KEEPER
             ? needs_keeping(&heap->spaces[0]) || needs_keeping(&heap->spaces[1])
             : finalizers_are_due(&heap->cells) || warnings_are_waiting(heap);
}

void member_do_chore(Member* member, WorkerName name)
{
  TacetHeap* const heap = member->heap;
  if (name == COLLECTOR) {
    if (log_is_behind(heap)) {
      (void)tracker_keep_up(&heap->tracker, NULL);
    }
    mover_do_chore(&heap->mover);
    os_breathe();
  } else if (name == JANITOR) {
    warnings_report(heap, os_now_ns());
    (void)finalizers_run(&heap->cells);
  }
  for (unsigned s = 0U; name == KEEPER && s < 2U; ++s) {
    if (needs_keeping(&heap->spaces[s])) {
      supply_keep(&heap->spaces[s].supply, &heap->spaces[s].pool);
    }
  }
}
