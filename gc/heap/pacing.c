#include "heap/pacing.h"

#include "heap/heap.h"
#include "os/time.h"
#include "registry/value.h"

/// A heap doubles between cycles, since garbage in long runs is cheaper to reuse. Past
/// this size memory counts for more, and it grows by half.
#define DOUBLING_BYTES (4U * MIB)
#define MIN_BUDGET (256U * KIB)

/// A budget lasts this long at least, and so does the room that is kept ready.
#define LEAD_SECONDS 0.05

/// While ready room lasts, the owner gives the collector thread this many budgets.
#define PATIENT_BUDGETS 4U
#define MIN_PATIENT_BYTES (4U * MIB)
#define MIN_FLAT_OUT_BYTES MIB

/// And this many, while that thread has lately taken a step.
#define AT_WORK_BUDGETS 32U
#define AT_WORK_SECONDS 0.25

#define LOW_ROOM_BYTES (32U * KIB)
#define MAX_LEARNT_BYTES (8U * MIB)

/// A reference counts as what its value holds, within these bounds. The lower stands
/// for the value's entry, of which a process has only so many.
#define MIN_REFERENCE_BYTES (256U * KIB)
#define SHARED_BUDGET (16U * MIB)
#define SHARED_LIMIT (8U * SHARED_BUDGET)
#define CROWDED_SHARED_LIMIT (SHARED_BUDGET / 4U)

/// The share of a block that a whole collection may take.
#define SPARE_SHARE 0.125

/// A collection's fixed cost, as so many live bytes, and a first guess at a byte's.
#define OVERHEAD_BYTES (32U * KIB)
#define FIRST_NS_PER_BYTE 0.5

/// Garbage in one slice is left alone up to this much. An offline heap has no other
/// time to collect, and while it is small its time counts for more than its memory.
#define MIN_SLICE_BYTES (16U * MIB)
#define MIN_OFFLINE_GROWTH MIB
#define SMALL_OFFLINE_GROWTH (4U * MIB)

/// A stale word on the stack may be what made an allocation fail, so a collection that
/// ignores the stack follows. A heap that stays full pays for one in this many blocks.
#define BLOCKS_BETWEEN_RETRIES 16U

atomic_bool some_heap_stirred;

static void publish(_Atomic uint64_t* figure, uint64_t value)
{
  atomic_store_explicit(figure, value, memory_order_relaxed);
}

static bool is_offline(const TacetHeap* heap)
{
  return heap->settings.kind == TACET_OFFLINE_HEAP;
}

static uint64_t taken_from(const TacetHeap* heap, unsigned account)
{
  return account == SHARED_ACCOUNT ? heap->pacer.shared_taken
                                   : heap->stats.spaces[account].allocated;
}

size_t pacer_fresh(const TacetHeap* heap, unsigned account)
{
  return (size_t)(taken_from(heap, account) -
                  heap->pacer.accounts[account].at_collection);
}

void pacer_stir(Pressure* pressure)
{
  if (RARELY(atomic_load_explicit(&pressure->seemed_idle, memory_order_relaxed))) {
    atomic_store_explicit(&pressure->seemed_idle, false, memory_order_relaxed);
    atomic_store_explicit(&some_heap_stirred, true, memory_order_relaxed);
  }
}

SIDE_PATH void pacer_wish_for_room(TacetHeap* heap, unsigned s)
{
  const Account* const account = &heap->pacer.accounts[s];
  Wish wish = {0U, heap->spaces[s].pool.n_pages};
  if (heap->settings.grows[s]) {
    const size_t learnt = min_size(2U * account->demand, MAX_LEARNT_BYTES);
    const size_t flow =
        min_size((size_t)(account->rate * LEAD_SECONDS), MAX_LEARNT_BYTES);
    wish.run =
        round_up(max_size(heap->settings.ready[s], learnt), PAGE_BYTES) / PAGE_BYTES;
    wish.room = max_size(wish.run, flow / PAGE_BYTES);
  }
  supply_wish(&heap->spaces[s].supply, wish);
}

void pacer_extend_slice(TacetHeap* heap)
{
  // Growing by what a collection has to scan keeps its cost per byte constant. Atomic
  // data costs less to keep, but must count, or its garbage would have no bound.
  const TacetSpaceStats* const spaces = heap->stats.spaces;
  size_t growth =
      spaces[TACET_POINTER_SPACE].used + spaces[TACET_ATOMIC_SPACE].used / 2U;
  if (RARELY(is_offline(heap))) {
    growth += roots_bytes(&heap->roots);
    growth =
        max_size(max_size(growth, 3U * min_size(growth, SMALL_OFFLINE_GROWTH / 3U)),
                 MIN_OFFLINE_GROWTH);
  } else {
    growth = max_size(growth, MIN_SLICE_BYTES);
  }
  heap->pacer.slice_limit = spaces[0].allocated + spaces[1].allocated + growth;
}

USUAL_PATH void pacer_note_slice(TacetHeap* heap)
{
  for (unsigned s = 0U; s < 2U; ++s) {
    Account* const account = &heap->pacer.accounts[s];
    const TacetSpaceStats* const stats = &heap->stats.spaces[s];
    const size_t amount = (size_t)(stats->allocated - account->at_slice);
    if (!amount) {
      continue;
    }
    if (RARELY(amount > account->demand) && heap->seconds > 0.0) {
      account->demand = amount;
      pacer_wish_for_room(heap, s);
    }
    account->at_slice = stats->allocated;
    account->peak = max_size(account->peak, stats->in_pages);
    heap->stats.ready[s] = max_size(heap->stats.ready[s], stats->in_pages);
    publish(&heap->mutator.taken[s], stats->allocated);
    supply_set_figure(&heap->spaces[s].supply.n_used, stats->in_pages / PAGE_BYTES);
  }
  if (USUALLY(!is_offline(heap))) {
    pacer_extend_slice(heap);
  }
  pacer_stir(&heap->pressure);
}

void pacer_note_reference(TacetHeap* heap, const TacetShared* shared)
{
  // Further references to a value hold nothing more.
  Pacer* const pacer = &heap->pacer;
  const uint64_t version = tacet_shared_version(shared);
  if (pacer->recent_values[version % N_RECENT_VALUES] == version) {
    return;
  }
  pacer->recent_values[version % N_RECENT_VALUES] = version;
  pacer->shared_taken +=
      min_size(max_size(value_bytes(shared), MIN_REFERENCE_BYTES), SHARED_BUDGET);
  publish(&heap->mutator.taken[SHARED_ACCOUNT], pacer->shared_taken);
  pacer->wants_entries =
      pacer_fresh(heap, SHARED_ACCOUNT) >= CROWDED_SHARED_LIMIT && values_are_crowded();
}

static size_t budget_for(const TacetHeap* heap, unsigned s)
{
  const Account* const accounts = heap->pacer.accounts;
  const size_t work = accounts[TACET_POINTER_SPACE].live;
  const size_t by_size =
      max_size(min_size(work, DOUBLING_BYTES), (work + accounts[s].live) / 4U);
  const size_t by_rate =
      max_size((size_t)(accounts[s].rate * LEAD_SECONDS), MIN_BUDGET);
  const size_t room = excess(heap->stats.spaces[s].capacity, accounts[s].live);
  return max_size(min_size(max_size(by_size, by_rate), room / 4U), 1U);
}

static void set_budgets(TacetHeap* heap)
{
  for (unsigned a = 0U; a < N_ACCOUNTS; ++a) {
    Account* const account = &heap->pacer.accounts[a];
    size_t limit = SHARED_LIMIT;
    account->budget = SHARED_BUDGET;
    if (a != SHARED_ACCOUNT) {
      account->budget = budget_for(heap, a);
      limit = heap->settings.grows[a]
                  ? PATIENT_BUDGETS * account->budget
                  : excess(heap->stats.spaces[a].capacity, account->live) / 4U * 3U;
    }
    publish(&heap->pressure.due_at[a], account->at_collection + account->budget);
    publish(&heap->pressure.out_at[a], account->at_collection + limit);
  }
}

void pacer_init(TacetHeap* heap)
{
  Pacer* const pacer = &heap->pacer;
  pacer->next_errand = 1e-9; // The first block of audio

  pacer->ticks_per_byte = FIRST_NS_PER_BYTE / heap->ns_per_tick;
  pacer_extend_slice(heap);
  set_budgets(heap);
  pacer_wish_for_room(heap, TACET_POINTER_SPACE);
  pacer_wish_for_room(heap, TACET_ATOMIC_SPACE);
}

void pacer_note_collection(TacetHeap* heap, const uint64_t taken[N_ACCOUNTS])
{
  Pacer* const pacer = &heap->pacer;
  pacer->accounts[SHARED_ACCOUNT].at_collection = taken[SHARED_ACCOUNT];
  pacer->wants_entries = false;
  for (unsigned s = 0U; s < 2U; ++s) {
    Account* const account = &pacer->accounts[s];
    const TacetSpaceStats* const stats = &heap->stats.spaces[s];
    account->at_collection = taken[s];
    account->demand -= account->demand / 16U;
    account->live = excess(stats->used, pacer_fresh(heap, s));
    supply_set_figure(&heap->spaces[s].supply.n_used, stats->in_pages / PAGE_BYTES);
    const Move* const move = &heap->mover.move; // It holds its buffer twice
    const size_t twice =
        s == TACET_ATOMIC_SPACE && move->buffer ? move->unaccounted : 0U;
    incident_fullness(&heap->incidents, s, excess(account->live, twice),
                      stats->capacity);
  }
  set_budgets(heap);
  pacer_extend_slice(heap);
}

double pacer_collection_ticks(const TacetHeap* heap)
{
  return heap->pacer.ticks_per_byte *
         (double)(heap->pacer.accounts[TACET_POINTER_SPACE].live + OVERHEAD_BYTES);
}

void pacer_note_cost(TacetHeap* heap, uint64_t ticks)
{
  heap->pacer.ticks_per_byte =
      (double)ticks /
      (double)(heap->pacer.accounts[TACET_POINTER_SPACE].live + OVERHEAD_BYTES);
}

double pacer_spare_ticks(const TacetHeap* heap)
{
  return heap_ticks_in(heap, heap->seconds * SPARE_SHARE);
}

/// If allocation cannot collect as a last resort, the next slices must fit for certain.
static size_t next_slices(const TacetHeap* heap, unsigned s)
{
  return USUALLY(heap->stack_top) ? 0U : 2U * heap->pacer.accounts[s].demand;
}

static size_t reserve_of(const TacetHeap* heap, unsigned s)
{
  return heap->stats.spaces[s].capacity / (heap->stack_top ? 16U : 4U) +
         next_slices(heap, s);
}

size_t pacer_room(const TacetHeap* heap, unsigned space)
{
  const TacetSpaceStats* const stats = &heap->stats.spaces[space];
  return excess(stats->capacity - stats->used, reserve_of(heap, space));
}

static bool runs_short(const TacetHeap* heap, unsigned s)
{
  // Waiting until half of what was free is gone spares a crowded heap from thrashing.
  const TacetSpaceStats* const stats = &heap->stats.spaces[s];
  const size_t fresh = pacer_fresh(heap, s);
  return RARELY(stats->capacity - stats->in_pages < reserve_of(heap, s)) && fresh &&
         fresh + next_slices(heap, s) >= stats->capacity - stats->used;
}

/// Parcels are far slower than a cycle that is under way, however late that is.
static bool collector_is_at_work(const TacetHeap* heap)
{
  const uint64_t stepped =
      atomic_load_explicit(&heap->pressure.stepped_ticks, memory_order_relaxed);
  return (double)(int64_t)(os_ticks() - stepped) < heap_ticks_in(heap, AT_WORK_SECONDS);
}

/// For a space that has spent half of its budget and has little ready room left, or
/// has spent two. Chooses between collecting and taking more room.
static SIDE_PATH bool is_behind(const TacetHeap* heap, unsigned s, bool low)
{
  const Account* const account = &heap->pacer.accounts[s];
  size_t fresh = pacer_fresh(heap, s);
  const Pace pace = mutator_pace(&heap->mutator);
  const bool is_cheap = pacer_collection_ticks(heap) <= pacer_spare_ticks(heap);
  if (heap_is_setting_up(heap)) {
    return fresh >= 2U * max_size(account->budget, MIN_BUDGET); // Set-up clears up
  }
  // Parcels need time, while a whole collection can wait for the last moment.
  if (pace == PACE_REALTIME && !is_cheap && fresh >= 2U * pacer_room(heap, s) &&
      fresh >= MIN_BUDGET) {
    return true;
  }
  if (!heap->settings.grows[s]) {
    return false;
  }
  // Parcels take long, and what was allocated meanwhile is not the thread's delay.
  fresh = min_size(fresh, (size_t)(taken_from(heap, s) - account->at_handback));
  if (pace == PACE_FLAT_OUT) {
    return low ? is_cheap || fresh >= account->budget
               : fresh >= max_size(2U * account->budget, MIN_FLAT_OUT_BYTES);
  }
  if (!is_cheap && collector_is_at_work(heap)) {
    return fresh >= AT_WORK_BUDGETS * account->budget;
  }
  return low ? is_cheap || fresh >= account->budget + account->budget / 2U
             : fresh >= max_size(PATIENT_BUDGETS * account->budget, MIN_PATIENT_BYTES);
}

static bool is_low(const TacetHeap* heap, unsigned s)
{
  return heap->stats.spaces[s].in_pages +
             max_size(heap->pacer.accounts[s].demand, LOW_ROOM_BYTES) >
         supply_figure(&heap->spaces[s].supply.full_at) * PAGE_BYTES;
}

USUAL_PATH Advice pacer_advise(const TacetHeap* heap)
{
  const Pacer* const pacer = &heap->pacer;
  const bool holds_much =
      pacer->wants_entries || pacer_fresh(heap, SHARED_ACCOUNT) >= SHARED_LIMIT;
  if (RARELY(is_offline(heap))) {
    return heap->starved || holds_much || pacer_slice_is_long(pacer, &heap->stats)
               ? ADVICE_SHORT
               : ADVICE_NONE;
  }
  if (RARELY(heap->starved) &&
      (!heap->stack_top || mutator_sequence(&heap->mutator) - pacer->exact_sequence >=
                               (uint64_t)2U * BLOCKS_BETWEEN_RETRIES)) {
    return ADVICE_SHORT;
  }
  if (runs_short(heap, TACET_POINTER_SPACE) || runs_short(heap, TACET_ATOMIC_SPACE)) {
    return ADVICE_SHORT;
  }
  for (unsigned s = 0U; s < 2U; ++s) {
    const size_t fresh = pacer_fresh(heap, s);
    const size_t budget = pacer->accounts[s].budget;
    if (fresh > budget / 2U && RARELY(is_low(heap, s) || fresh >= 2U * budget) &&
        is_behind(heap, s, is_low(heap, s))) {
      return ADVICE_BEHIND;
    }
  }
  return RARELY(holds_much) ? ADVICE_BEHIND : ADVICE_NONE;
}
