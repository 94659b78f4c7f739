#include "runtime/scheduler.h"

#include "heap/heap.h"
#include "tracking/buffer.h"

/// A cycle is urgent once this share of the room that the last one left has been used.
#define URGENT_SHARE 0.25

/// Short of that, cycles keep the used part compact, within a share of one core that
/// all heaps divide. Where nothing has been allocated, the share is far smaller. They
/// wait until the heap has doubled, since garbage in long runs is cheaper to reuse.
#define LEISURE_BYTES 262144.0
#define LEISURE_DUTY 0.01
#define IDLE_DUTY 0.0002

/// Being passed over this often counts for as much as being full, so none starves.
#define PASSES_PER_FULL_HEAP 32.0

/// An owner that copies for a cycle and then overtakes it has paid twice. It is left
/// alone for this many cycles' time, which matters only if it fills its heap that fast.
#define REST_CYCLES 32U

/// A look at each of many idle heaps costs more than waking does, so most are left out.
#define HEAPS_PER_NAP 4U
#define MAX_NAPS 40U

#define MAX_ACTIVE_SLEEP_NS 20e6
#define STALLED_REHEARSAL_NS UINT64_C(500000000)

typedef struct {
  double fullness; ///< Of the fuller space.
  double urgency;  ///< 1 or more if urgent.
  double fresh;    ///< Bytes that no collection has seen.
  double live;     ///< Bytes that the last one left.
  double sleep_ns;
} Survey;

/// Relaxed, like `seemed_idle`: if news is missed, the heap's next block repeats it.
static atomic_bool stirred;

static double larger(double a, double b)
{
  return a > b ? a : b;
}

static double smaller(double a, double b)
{
  return a < b ? a : b;
}

/// Shortens the sleep so that, at the rate seen, it ends well before `left` is used up.
static void wake_in_time(Survey* survey, double left, double used, double elapsed_ns)
{
  if (used > 0.0) {
    const double in_time = left / used * elapsed_ns / 2.0;
    survey->sleep_ns = smaller(survey->sleep_ns, smaller(in_time, MAX_ACTIVE_SLEEP_NS));
  }
}

static Survey survey_heap(TacetHeap* heap, uint64_t now_ns)
{
  Turn* const turn = &heap->turn;
  const Pressure* const pressure = &heap->pressure;
  const double elapsed_ns = (double)(now_ns - turn->looked_ns);
  Survey survey = {0.0, 0.0, 0.0, 0.0, (double)MAX_SLEEP_NS};
  for (unsigned s = 0U; s < 2U; ++s) {
    const uint64_t taken =
        atomic_load_explicit(&pressure->taken[s], memory_order_relaxed);
    const uint64_t counted =
        atomic_load_explicit(&pressure->counted[s], memory_order_relaxed);
    const double live =
        (double)atomic_load_explicit(&pressure->live[s], memory_order_relaxed);
    const double capacity = (double)heap->settings.bytes[s];
    const double fresh = taken > counted ? (double)(taken - counted) : 0.0;
    const double allowance = larger((capacity - live) * URGENT_SHARE, 1.0);

    survey.fullness = larger(survey.fullness, (live + fresh) / capacity);
    survey.urgency = larger(survey.urgency, fresh / allowance);
    survey.fresh += fresh;
    survey.live += live;
    // An urgent heap is waiting for its turn, or for its owner to apply a verdict.
    wake_in_time(&survey, larger(allowance - fresh, allowance / 4.0),
                 (double)(taken - turn->taken[s]), elapsed_ns);
    turn->taken[s] = taken;
  }

  if (heap->settings.kind == TACET_REPLICATED_HEAP) {
    const uint64_t stores = store_log_stores(&heap->log);
    wake_in_time(&survey, (double)heap->log.half_size / 2.0,
                 (double)(stores - turn->stores), elapsed_ns);
    turn->stores = stores;
  }
  if (survey.sleep_ns >= (double)MAX_SLEEP_NS) {
    atomic_store_explicit(&heap->pressure.seemed_idle, true, memory_order_relaxed);
  }
  turn->looked_ns = now_ns;
  return survey;
}

static bool is_due(TacetHeap* heap, const Survey* survey, size_t n_heaps,
                   uint64_t now_ns)
{
  Turn* const turn = &heap->turn;
  if (heap->cycle.phase != PHASE_IDLE) {
    return true;
  }
  turn->urgent = survey->urgency >= 1.0;
  turn->asked_ms =
      atomic_load_explicit(&heap->pressure.routine_ms, memory_order_relaxed);
  const double asked_ns = (double)(turn->asked_ms - turn->served_ms) * 1e6;
  const bool wanted =
      asked_ns > 0.0 || survey->fresh >= larger(LEISURE_BYTES, survey->live);
  const double budget_ns = survey->fresh > 0.0
                               ? (double)(now_ns - turn->ended_ns) * LEISURE_DUTY
                               : asked_ns * IDLE_DUTY;
  const bool affordable = budget_ns >= (double)turn->cost_ns * (double)n_heaps;

  return (turn->urgent || (wanted && affordable)) && !heap->settings.debug &&
         now_ns >= turn->rest_until_ns && handover_is_open(&heap->handover) &&
         (!turn->stuck_sequence || heap_sequence(heap) != turn->stuck_sequence);
}

/// A heap gives up its turn to rehearse in its next block, which may never come.
static void check_rehearsal_turn(TacetHeap* heap, uint64_t now_ns)
{
  Turn* const turn = &heap->turn;
  if (turn->rehearsal_sequence != heap_sequence(heap)) {
    turn->rehearsal_sequence = heap_sequence(heap);
    turn->rehearsal_ns = now_ns;
  } else if (now_ns - turn->rehearsal_ns > STALLED_REHEARSAL_NS) {
    buffer_end_rehearsal_turn(heap);
  }
}

Choice scheduler_choose(TacetHeap* first, size_t n_heaps, uint64_t now_ns)
{
  Choice choice = {NULL, MAX_SLEEP_NS, min_size(n_heaps / HEAPS_PER_NAP, MAX_NAPS)};
  atomic_store_explicit(&stirred, false, memory_order_relaxed);
  double best = -1.0;
  const TacetHeap* const rehearsing = buffer_rehearsal_turn();
  for (TacetHeap* heap = first; heap; heap = heap->turn.next) {
    if (heap == rehearsing) {
      check_rehearsal_turn(heap, now_ns);
    }
    const Survey survey = survey_heap(heap, now_ns);
    if (survey.sleep_ns < (double)choice.sleep_ns) {
      choice.sleep_ns = (uint64_t)survey.sleep_ns;
      choice.n_naps = 0U;
    }
    if (!heap->turn.kept_away && is_due(heap, &survey, n_heaps, now_ns)) {
      const double claim =
          survey.fullness + heap->turn.passed_over++ / PASSES_PER_FULL_HEAP;
      if (claim > best) {
        best = claim;
        choice.heap = heap;
      }
    }
  }
  if (choice.heap) {
    choice.heap->turn.passed_over = 0U;
  }
  return choice;
}

void scheduler_note_step(TacetHeap* heap, CycleResult result, uint64_t now_ns)
{
  Turn* const turn = &heap->turn;
  if (result == CYCLE_CONTINUES) {
    return;
  }
  turn->ended_ns = now_ns;
  turn->cost_ns = heap->cycle.cpu_ns;
  if (result == CYCLE_POSTED) {
    turn->served_ms = turn->asked_ms;
    turn->whole_ns = turn->cost_ns;
  } else if (result == CYCLE_DROPPED && heap->cycle.gapless &&
             snapshot_full_bytes(heap)) {
    const double cycle_ns = larger((double)turn->cost_ns, (double)turn->whole_ns);
    turn->rest_until_ns =
        now_ns + (uint64_t)smaller(REST_CYCLES * cycle_ns, MAX_SLEEP_NS);
  }
  // An owner that stays inside would otherwise keep all the other heaps waiting.
  const uint64_t sequence = heap_sequence(heap);
  turn->stuck_sequence = result == CYCLE_NO_SNAPSHOT && (sequence & 1U) ? sequence : 0U;
}

bool scheduler_may_nap(void)
{
  return !atomic_load_explicit(&stirred, memory_order_relaxed);
}

void scheduler_end_naps(Pressure* pressure)
{
  atomic_store_explicit(&pressure->seemed_idle, false, memory_order_relaxed);
  atomic_store_explicit(&stirred, true, memory_order_relaxed);
}
