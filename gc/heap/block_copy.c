#include "heap/block_copy.h"

#include "heap/heap.h"
#include "tracking/turn.h"

#include <math.h>

/// Beside a block this long the clock costs nothing, and a request need not wait for
/// the start of the next one.
#define LONG_BLOCK_NS 20000.0

/// Below this a block is never unusually slow, however quick the others are.
#define SHORT_BLOCK_NS 5000.0

/// A turn lasts this many blocks, so that the next falls in another period even if the
/// host's thread is late.
#define TURN_BLOCKS 2.0
#define MAX_TURN_SECONDS 0.5

/// An owner that copies for a cycle and then overtakes it has paid twice. If the host
/// runs flat out, it makes some collections itself before it tries again: four times as
/// many each time, up to this.
#define MOST_DECLINED 64U

bool block_copy_always_rehearses(const TacetHeap* heap)
{
  return heap->settings.rehearsal > 0.0 && isfinite(heap->settings.rehearsal);
}

void block_copy_init(TacetHeap* heap)
{
  heap->timing.next_rehearsal =
      block_copy_always_rehearses(heap) ? heap->settings.rehearsal : (double)INFINITY;
}

bool block_copy_take_turn(TacetHeap* heap)
{
  // With no deadline a copy harms nobody, and a turn would be taken from one who has.
  const double seconds = heap->seconds * TURN_BLOCKS;
  return !heap->timing.turn_end || !heap_has_deadline(heap) ||
         turn_take(heap->timing.turn_end, os_ticks(),
                   (uint64_t)heap_ticks_in(
                       heap, seconds < MAX_TURN_SECONDS ? seconds : MAX_TURN_SECONDS),
                   (uint64_t)heap_ticks_in(heap, 2.0 * MAX_TURN_SECONDS));
}

static void set_declined(TacetHeap* heap, unsigned count)
{
  heap->timing.n_declined = (uint8_t)count;
  atomic_store_explicit(&heap->mutator.declines, count > 0U, memory_order_relaxed);
}

void block_copy_note_overtaking(TacetHeap* heap)
{
  if (heap->timing.has_served && mutator_pace(&heap->mutator) == PACE_FLAT_OUT) {
    heap->timing.next_declined =
        (uint8_t)min_size(4U * heap->timing.next_declined + 3U, MOST_DECLINED);
    set_declined(heap, heap->timing.next_declined);
  } else if (heap->timing.n_declined) {
    set_declined(heap, heap->timing.n_declined - 1U);
  }
  heap->timing.has_served = false;
}

void block_copy_stop_declining(TacetHeap* heap)
{
  set_declined(heap, 0U);
  heap->timing.next_declined = 0U;
}

/// Returns whether this block can bear a copy, and adds it to the mean.
static bool can_bear_copy(TacetHeap* heap, uint64_t ticks)
{
  Timing* const timing = &heap->timing;
  const bool slow =
      ticks > 2U * timing->usual && (double)ticks * heap->ns_per_tick > SHORT_BLOCK_NS;
  timing->usual = timing->usual - timing->usual / 4U + ticks / 4U;
  timing->always = (double)timing->usual * heap->ns_per_tick > LONG_BLOCK_NS;
  return !slow && (!timing->paid_sequence ||
                   mutator_sequence(&heap->mutator) > timing->paid_sequence + 2U);
}

static uint64_t note_paid(TacetHeap* heap, uint64_t start)
{
  const uint64_t ticks = os_ticks() - start;
  heap->timing.paid_sequence = mutator_sequence(&heap->mutator);
  heap->cost_ticks += ticks;
  return ticks;
}

static void note_rehearsal(TacetHeap* heap, uint64_t ticks)
{
  ++heap->stats.rehearsals;
  heap->stats.rehearsal_ns += heap_ticks_to_ns(heap, ticks);
}

static void serve(TacetHeap* heap, uint64_t start)
{
  // The pace is judged a little late, and an export may just have ended.
  const bool is_stale =
      !heap_has_deadline(heap) && (double)(start - heap->timing.ended) >
                                      heap_ticks_in(heap, heap->seconds * AHEAD_SHARE);
  const RequestKind kind = gap_kind(&heap->request);
  if ((kind != REQUEST_FOR_ROOTS && (is_stale || !block_copy_take_turn(heap))) ||
      !gap_serve(&heap->request, &heap->mutator)) {
    return;
  }
  const uint64_t ticks = note_paid(heap, start);
  heap->timing.has_served = kind != REQUEST_FOR_ROOTS;
  ++heap->stats.block_snapshots;
  if (kind == REQUEST_FOR_REHEARSAL) {
    note_rehearsal(heap, ticks);
  }
}

/// Makes a real full copy and drops it, so its cost needs no calibration.
static void rehearse(TacetHeap* heap, uint64_t start)
{
  Timing* const timing = &heap->timing;
  const double interval = heap->settings.rehearsal;
  tracker_rehearse_own(&heap->tracker);
  note_rehearsal(heap, note_paid(heap, start));
  const bool is_overdue = heap->pacer.now - timing->next_rehearsal > interval / 2.0;
  timing->next_rehearsal =
      (is_overdue ? heap->pacer.now : timing->next_rehearsal) + interval;
}

void block_copy_end_block(TacetHeap* heap)
{
  const uint64_t start = os_ticks();
  const uint64_t block_ticks = start - heap->timing.started;
  heap->timing.started = 0U;
  const bool can_bear = can_bear_copy(heap, block_ticks);
  if (can_bear && gap_is_asked(&heap->request)) {
    serve(heap, start);
  } else if (can_bear && heap->pacer.now >= heap->timing.next_rehearsal &&
             heap->seconds > 0.0 && !heap->in_parcels &&
             block_copy_take_turn(heap)) { // Parcels use the same image
    rehearse(heap, start);
  }
  heap->timing.ended = start;
}
