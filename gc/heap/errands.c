#include "heap/errands.h"

#include "heap/heap.h"
#include "os/time.h"

#define ERRAND_SECONDS 0.25
#define FIRST_SECONDS 0.05
#define GLANCE_SECONDS 0.025
#define LOAN_SECONDS 0.01
#define REVIEW_SECONDS 4.0

/// A heap that would spend its budget within this long keeps the memory for that.
#define FORESEEN_SECONDS 60.0

// Objects die without any allocation, and may hold finalizers or shared values. So a
// heap asks for collections by the clock too, ever more seldom while it is idle.
#define QUIET_ROUTINE_SECONDS 1.0
#define LAST_ROUTINE_SECONDS 16.0
#define ROUTINE_BACKOFF 4.0

/// Returns the time that has passed since the last errands, over the audio's.
static double time_share(const TacetHeap* heap)
{
  return (double)(os_ticks() - heap->errands.last_ticks) /
         heap_ticks_in(heap, heap->pacer.now - heap->errands.last);
}

static void judge_pace(TacetHeap* heap)
{
  const double share = time_share(heap);
  const bool flat_out =
      share < (heap->errands.was_ahead ? AHEAD_SHARE : FLAT_OUT_SHARE);
  heap->errands.was_ahead = share < AHEAD_SHARE;
  atomic_store_explicit(&heap->mutator.pace, flat_out ? PACE_FLAT_OUT : PACE_REALTIME,
                        memory_order_relaxed);
  if (!flat_out) {
    block_copy_stop_declining(heap);
  }
}

bool heap_is_setting_up(const TacetHeap* heap)
{
  return heap->seconds <= 0.0 && !heap->errands.last_ticks;
}

bool heap_has_deadline(const TacetHeap* heap)
{
  return mutator_pace(&heap->mutator) != PACE_FLAT_OUT && !heap_is_setting_up(heap);
}

/// Returns whether an export seems to have ended since the last call.
static bool has_slowed(TacetHeap* heap)
{
  Errands* const errands = &heap->errands;
  const double seconds = heap->pacer.now - errands->glance;
  if (seconds < GLANCE_SECONDS) {
    return false;
  }
  const uint64_t ticks = os_ticks();
  const bool slow =
      (double)(ticks - errands->glance_ticks) - (double)errands->own_ticks >=
      heap_ticks_in(heap, seconds * AHEAD_SHARE);
  errands->glance = heap->pacer.now;
  errands->glance_ticks = ticks;
  errands->own_ticks = 0U;
  return slow;
}

static void review(TacetHeap* heap, unsigned s)
{
  Account* const account = &heap->pacer.accounts[s];
  const size_t foreseen = account->rate * FORESEEN_SECONDS > (double)account->budget
                              ? account->live + account->budget / 4U * 5U
                              : 0U;
  const size_t peak = max_size(account->peak, heap->stats.spaces[s].in_pages);
  supply_review(&heap->spaces[s].supply,
                max_size(max_size(peak, account->earlier_peak), foreseen) / PAGE_BYTES);
  account->earlier_peak = peak;
  account->peak = 0U;
  account->demand /= 2U;
}

/// It waits for the next errands, lest those faults be the start of an export.
static void warn_of_faults(TacetHeap* heap, unsigned s)
{
  Errands* const errands = &heap->errands;
  const bool is_live = mutator_pace(&heap->mutator) == PACE_REALTIME;
  if (errands->live_faults[s] && is_live) {
    incident_note(&heap->incidents, INCIDENT_OUTRUN, s,
                  (size_t)errands->live_faults[s] * PAGE_BYTES);
  }
  const uint64_t n_faults = heap->spaces[s].supply.n_faults;
  errands->live_faults[s] = is_live ? n_faults - errands->faults[s] : 0U;
  errands->faults[s] = n_faults;
}

/// Measures the rates, and returns whether anything was allocated or stored.
static bool take_stock(TacetHeap* heap)
{
  Errands* const errands = &heap->errands;
  const double now = heap->pacer.now;
  const bool reviews = now - errands->last_review >= REVIEW_SECONDS;
  const uint64_t stores = store_log_stores(&heap->tracker.log);
  bool active = stores != errands->stores;
  errands->stores = stores;
  errands->last_review = reviews ? now : errands->last_review;

  for (unsigned s = 0U; s < 2U; ++s) {
    Account* const account = &heap->pacer.accounts[s];
    const uint64_t amount = heap->stats.spaces[s].allocated - errands->taken[s];
    const double rate = (double)amount / (now - errands->last);
    active = active || amount;
    errands->taken[s] += amount;
    account->rate = rate > account->rate / 2.0 ? rate : account->rate / 2.0;
    if (reviews) {
      review(heap, s);
    }
    pacer_wish_for_room(heap, s);
    warn_of_faults(heap, s);
  }
  return active;
}

static void ask_for_routine(TacetHeap* heap, bool active)
{
  Errands* const errands = &heap->errands;
  if (active) {
    // With no cells or shared values, nobody is waiting for a death.
    const bool awaited =
        heap->pins || atomic_load_explicit(&heap->cells.exist, memory_order_relaxed);
    errands->routine_interval = awaited ? ERRAND_SECONDS : QUIET_ROUTINE_SECONDS;
  }
  if (heap->pacer.now - errands->last_routine < errands->routine_interval) {
    return;
  }
  if (errands->routine_interval < LAST_ROUTINE_SECONDS) {
    errands->routine_interval *= ROUTINE_BACKOFF;
  }
  (void)pins_prune(heap); // Or dead values would outlast that collection
  errands->last_routine = heap->pacer.now;
  atomic_store_explicit(&heap->pressure.routine_ms,
                        (uint64_t)(heap->pacer.now * 1000.0), memory_order_relaxed);
  // Among many idle heaps, the collector would not look for seconds.
  if (pacer_fresh(heap, TACET_POINTER_SPACE) || pacer_fresh(heap, TACET_ATOMIC_SPACE)) {
    pacer_stir(&heap->pressure);
  }
}

/// What set-up work or an export took says nothing of the blocks to come.
static void start_clock(TacetHeap* heap)
{
  Errands* const errands = &heap->errands;
  // What seemed the end of an export may be a pause between long periods, each of which
  // the host runs in one burst. A short look would lie within the next.
  const double wait = errands->last_ticks ? ERRAND_SECONDS : FIRST_SECONDS;
  errands->was_ahead = false;
  atomic_store_explicit(&heap->mutator.pace, PACE_UNKNOWN, memory_order_relaxed);
  errands->last = heap->pacer.now;
  errands->last_ticks = os_ticks();
  errands->routine_interval = ERRAND_SECONDS;
  for (unsigned s = 0U; s < 2U; ++s) {
    errands->taken[s] = heap->stats.spaces[s].allocated;
    errands->faults[s] = heap->spaces[s].supply.n_faults;
  }
  heap->pacer.next_errand = heap->pacer.now + wait;
}

void errands_run(TacetHeap* heap)
{
  Pacer* const pacer = &heap->pacer;
  if (!heap->errands.last_ticks || (!heap_has_deadline(heap) && has_slowed(heap))) {
    start_clock(heap);
    return;
  }
  if (heap->settings.kind == TACET_OFFLINE_HEAP) {
    pacer->next_errand = pacer->now + ERRAND_SECONDS;
    (void)pins_prune(heap);
    return;
  }

  if (pacer->now >= heap->errands.last + ERRAND_SECONDS ||
      mutator_pace(&heap->mutator) == PACE_UNKNOWN) {
    judge_pace(heap);
    ask_for_routine(heap, take_stock(heap));
    heap_gather_stats(heap);
    heap->errands.last = heap->errands.glance = pacer->now;
    heap->errands.last_ticks = heap->errands.glance_ticks = os_ticks();
    heap->errands.own_ticks = 0U;
  }
  pacer->next_errand = heap_has_deadline(heap) ? heap->errands.last + ERRAND_SECONDS
                                               : pacer->now + GLANCE_SECONDS;
  for (unsigned s = 0U; s < 2U; ++s) {
    if (supply_lend(&heap->spaces[s].supply, &heap->spaces[s].pool)) {
      pacer->next_errand = pacer->now + LOAN_SECONDS;
      pacer_stir(&heap->pressure);
    }
  }
}
