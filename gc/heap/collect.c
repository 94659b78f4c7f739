#include "heap/collect.h"

#include "base/checkers.h"
#include "cycle/finalizer.h"
#include "heap/debug/debug_mode.h"
#include "heap/heap.h"
#include "os/time.h"

// A parcel's share of its block. It exceeds the greater only to stay below the ceiling.
#define MIN_PARCEL_SHARE (1.0 / 64.0)
#define MAX_PARCEL_SHARE (1.0 / 7.0)

/// In parcels the caches are colder than in a whole collection.
#define COST_MARGIN 1.25

/// Parcels cannot end if every block stores more than the log holds.
#define MAX_RESTARTS 3U

static void note_collection(TacetHeap* heap, const uint64_t taken[N_ACCOUNTS])
{
  ++heap->stats.collections;
  pacer_note_collection(heap, taken);
  if (finalizers_are_due(&heap->cells)) {
    pacer_stir(&heap->pressure);
  }
}

static SIDE_PATH void accept_verdict(TacetHeap* heap)
{
  const Provenance* const provenance = &heap->verdict.provenance;
  heap->stats.gap_snapshots += provenance->from_gap;
  heap->stats.dirty_snapshots += provenance->from_dirty_pages;
  heap->stats.rehearsals += provenance->rehearsed;
  heap->stats.page_faults += provenance->n_faults;
  heap->stats.collector_ns += heap->verdict.collector_ns;
  heap->timing.has_served = false;
  heap->timing.next_declined /= 2U;
  note_collection(heap, heap->verdict.taken);
  if (heap->pins) {
    (void)pins_prune(heap);
  }
  handover_accept(&heap->handover);
}

USUAL_PATH bool heap_apply_verdict(TacetHeap* heap, size_t quota)
{
  if (RARELY(!handover_is_posted(&heap->handover))) {
    return false;
  }
  if (RARELY(verdict_apply(&heap->verdict, heap->spaces, quota))) {
    accept_verdict(heap);
  }
  return true;
}

static void take_over(TacetHeap* heap)
{
  takeover_begin(&heap->takeover);
  (void)heap_apply_verdict(heap, SIZE_MAX);
  (void)pins_prune(heap);
  if (heap->n_refills) {
    pacer_note_slice(heap);
  }
}

static void give_back(TacetHeap* heap, bool done)
{
  heap->in_parcels = false;
  takeover_end(&heap->takeover);
  for (unsigned s = 0U; done && s < 2U; ++s) {
    heap->pacer.accounts[s].at_handback = heap->stats.spaces[s].allocated;
  }
  if (done) {
    note_collection(heap, heap->takeover.trace.snapshot.taken);
  }
}

void heap_end_parcels(TacetHeap* heap)
{
  if (heap->in_parcels) {
    give_back(heap, heap->takeover.stage == TAKEOVER_SWEEPING && heap_is_inside(heap) &&
                        takeover_work(&heap->takeover, NO_DEADLINE));
  }
}

static void call_hook(TacetHeap* heap, bool done)
{
  if (heap->hook) {
    heap->hook(heap->hook_data, done);
  }
}

void heap_collect(TacetHeap* heap, Reach reach)
{
  if (heap->paused) {
    return;
  }
  const uint64_t start = os_ticks();
  heap_end_parcels(heap);
  call_hook(heap, false);
  take_over(heap);
  heap_return_cursors(heap);
  checkers_look_away(true);
  (void)takeover_mark(&heap->takeover, reach == WITH_STACK ? heap->stack_top : NULL,
                      NO_DEADLINE);
  if (heap->debug) {
    debug_inspect(heap, reach);
  }
  give_back(heap, takeover_work(&heap->takeover, NO_DEADLINE));
  if (heap->debug) {
    debug_renew_replica(heap);
  }
  checkers_look_away(false);

  if (reach == ROOTS_ONLY) {
    heap->starved = false;
    heap->pacer.exact_sequence = mutator_sequence(&heap->mutator);
  }
  call_hook(heap, true);
  const uint64_t ticks = os_ticks() - start;
  pacer_note_cost(heap, ticks);
  heap->cost_ticks += ticks;
  heap->errands.own_ticks += ticks;
}

static void note_late(TacetHeap* heap)
{
  if (heap->settings.kind == TACET_OFFLINE_HEAP || heap->seconds <= 0.0) {
    return;
  }
  const TacetSpaceStats* const spaces = heap->stats.spaces;
  const TacetSpace fuller =
      (double)spaces[1].in_pages / (double)spaces[1].capacity >
              (double)spaces[0].in_pages / (double)spaces[0].capacity
          ? TACET_ATOMIC_SPACE
          : TACET_POINTER_SPACE;
  ++heap->stats.late_collections;
  block_copy_note_overtaking(heap);
  // In an export of a heap that grows, nothing is wrong and nothing can be changed.
  if (!heap->settings.grows[fuller] || mutator_pace(&heap->mutator) == PACE_REALTIME) {
    incident_note(&heap->incidents, INCIDENT_LATE, fuller, 0U);
  }
}

void heap_collect_late(TacetHeap* heap, Reach reach)
{
  note_late(heap);
  heap_collect(heap, reach);
}

void heap_collect_in_slice(TacetHeap* heap)
{
  const bool grows = heap->settings.grows[0] || heap->settings.grows[1];
  if (!heap->stack_top || heap->paused) {
    if (heap->settings.kind != TACET_OFFLINE_HEAP) {
      pacer_extend_slice(heap);
    }
  } else if (heap->settings.kind == TACET_OFFLINE_HEAP ||
             (grows && (heap->seconds <= 0.0 || !heap_has_deadline(heap) ||
                        pacer_collection_ticks(heap) <= pacer_spare_ticks(heap)))) {
    heap_collect_late(heap, WITH_STACK);
  } else {
    pacer_extend_slice(heap);
  }
}

void heap_step_in(TacetHeap* heap)
{
  // A hook expects that nothing runs between its two calls.
  if (!heap_has_deadline(heap) || heap->hook) {
    heap_collect_late(heap, ROOTS_ONLY);
    return;
  }
  const double spare = pacer_spare_ticks(heap) - (double)heap->cost_ticks;
  if (heap->in_parcels || spare <= 0.0) {
    return;
  }

  const uint64_t start = os_ticks();
  const uint64_t deadline = start + (uint64_t)spare;
  note_late(heap);
  take_over(heap);
  heap->in_parcels = true;
  bool done = false;
  if (pacer_collection_ticks(heap) <= spare) {
    heap_return_cursors(heap);
    done = takeover_mark(&heap->takeover, NULL, deadline) &&
           takeover_work(&heap->takeover, deadline);
  }

  const uint64_t ticks = os_ticks() - start;
  heap->parcels = (Parcels){
      ticks, {heap->stats.spaces[0].allocated, heap->stats.spaces[1].allocated}};
  heap->cost_ticks += ticks;
  if (done) {
    give_back(heap, true);
    pacer_note_cost(heap, ticks);
  }
}

/// Larose and Feeley's word bank: each byte taken pays its share of what is left to do,
/// so that it is done before another budget is spent, or at least before the room is.
static double parcel_ticks(TacetHeap* heap)
{
  Parcels* const parcels = &heap->parcels;
  const double spent = (double)parcels->ticks;
  const double guess = pacer_collection_ticks(heap) * COST_MARGIN - spent;
  const double left = guess > spent / 2.0 ? guess : spent / 2.0;
  double fair = 0.0;
  double needed = 0.0;
  for (unsigned s = 0U; s < 2U; ++s) {
    const uint64_t taken = heap->stats.spaces[s].allocated;
    const double amount = (double)(taken - parcels->paid_for[s]);
    parcels->paid_for[s] = taken;
    fair += (spent + left) * amount / (double)heap->pacer.accounts[s].budget;
    needed += left * amount / (amount + (double)pacer_room(heap, s) + 1.0);
  }
  const double least = heap_ticks_in(heap, heap->seconds * MIN_PARCEL_SHARE);
  const double most = heap_ticks_in(heap, heap->seconds * MAX_PARCEL_SHARE);
  fair = fair < least ? least : fair > most ? most : fair;
  return fair > needed ? fair : needed;
}

void heap_pay_parcel(TacetHeap* heap)
{
  Takeover* const takeover = &heap->takeover;
  if (!heap_has_deadline(heap) || takeover->n_restarts >= MAX_RESTARTS) {
    heap_collect(heap, ROOTS_ONLY);
    return;
  }
  const double quota = parcel_ticks(heap) - (double)heap->cost_ticks;
  if (quota <= 0.0) {
    return;
  }

  const uint64_t start = os_ticks();
  bool done = false;
  if (takeover->stage != TAKEOVER_WARM) {
    done = takeover_work(takeover, start + (uint64_t)quota);
  } else if (tracker_has_barrier(&heap->tracker) || block_copy_take_turn(heap)) {
    takeover_take_snapshot(takeover);
  }
  const uint64_t ticks = os_ticks() - start;
  heap->parcels.ticks += ticks;
  heap->cost_ticks += ticks;
  heap->stats.page_faults += takeover->n_faults;
  takeover->n_faults = 0U;
  ++heap->stats.parcels;
  if (done) {
    give_back(heap, true);
    pacer_note_cost(heap, heap->parcels.ticks);
  }
}

void tacet_collect(TacetHeap* heap)
{
  if (heap_is_inside(heap)) {
    heap_collect(heap, heap->stack_top ? WITH_STACK : ROOTS_ONLY);
    return;
  }
  mutator_open(&heap->mutator);
  heap_collect(heap, ROOTS_ONLY);
  heap->cost_ticks = 0U; // It was no block's
  mutator_close(&heap->mutator);
}

void tacet_pause_collection(TacetHeap* heap, bool paused)
{
  // A takeover that lasts keeps the collector thread from starting anything.
  if (paused && !heap->paused) {
    heap_end_parcels(heap);
    (void)handover_take(&heap->handover);
  } else if (!paused && heap->paused) {
    handover_give_back(&heap->handover);
  }
  heap->paused = paused;
}

void tacet_set_collect_hook(TacetHeap* heap, TacetCollectHook hook, void* data)
{
  heap_end_parcels(heap);
  heap->hook = hook;
  heap->hook_data = data;
}
