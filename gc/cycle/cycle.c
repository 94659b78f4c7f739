#include "cycle/cycle.h"

#include "base/probe.h"
#include "cycle/cell.h"
#include "cycle/weak.h"
#include "heap/heap.h"
#include "os/os.h"
#include "tracking/buffer.h"

#include <string.h>

// The work in one step, each about a millisecond.
#define STEP_WORDS ((size_t)1 << 19U)
#define STEP_BYTES ((size_t)8 << 20U)

_Atomic(ProbeFunc) collector_probe;

static bool is_replicated(const TacetHeap* heap)
{
  return heap->settings.kind == TACET_REPLICATED_HEAP;
}

/// Views the heap as the snapshot has it, and marks what the roots point to.
static bool start_marking(TacetHeap* heap)
{
  Marker* const marker = &heap->cycle.marker;
  const Snapshot* const snapshot = &heap->cycle.snapshot;
  const char* image = buffer_memory().start;
  if (is_replicated(heap)) {
    if (snapshot->log_losses != heap->replica.losses) {
      return false;
    }
    replica_replay(heap, snapshot->log_position);
    image = heap->replica.memory;
  }

  probe(STEP_VIEWING);
  marker_view(marker, heap->spaces, image, snapshot->sequence);
  if (handover_is_cancelled(&heap->handover)) {
    return false; // A takeover has freed slots, which makes nonsense of the view
  }

  // The inline path goes on allocating from these without leaving a stamp.
  for (unsigned s = 0U; s < 2U; ++s) {
    for (unsigned c = 0U; c < TACET_INLINE_CLASSES; ++c) {
      const TacetCursor cursor = snapshot->front.cursors[s][c];
      marker_keep(marker, cursor.next, (uintptr_t)cursor.end - (uintptr_t)cursor.next);
    }
  }
  marker_scan(marker, snapshot->roots);
  return true;
}

static CycleResult mark(TacetHeap* heap)
{
  Cycle* const cycle = &heap->cycle;
  probe(STEP_MARKING);
  if (handover_is_cancelled(&heap->handover)) {
    return CYCLE_DROPPED;
  }
  if (marker_drain(&cycle->marker, STEP_WORDS)) {
    if (!cells_settle(heap, &cycle->marker, BY_COLLECTOR)) {
      return CYCLE_DROPPED;
    }
    cycle->phase = PHASE_SWEEPING;
    cycle->next_page = 0U;
    heap->verdict.count = 0U;
  }
  return CYCLE_CONTINUES;
}

static CycleResult begin(TacetHeap* heap, bool urgent)
{
  Cycle* const cycle = &heap->cycle;
  if (is_replicated(heap) && !replica_catch_up(heap, STEP_BYTES)) {
    return CYCLE_CONTINUES;
  }
  if (!handover_begin(&heap->handover) || !weak_forget_reads(heap)) {
    return CYCLE_DROPPED;
  }
  probe(STEP_BEGUN);

  buffer_hold();
  CycleResult result = CYCLE_NO_SNAPSHOT;
  if (snapshot_take(heap, &cycle->snapshot, urgent)) {
    probe(STEP_COPIED);
    result = start_marking(heap) ? CYCLE_CONTINUES : CYCLE_DROPPED;
  }
  cycle->phase = PHASE_MARKING;
  // The next heap needs the buffer, so an image in it is marked to the end.
  while (!is_replicated(heap) && result == CYCLE_CONTINUES &&
         cycle->phase == PHASE_MARKING) {
    os_breathe();
    result = mark(heap);
  }
  buffer_let_go();
  return result;
}

/// Zeroes a run of garbage a claim at a time, and returns false if that is refused.
static bool zero_run(TacetHeap* heap, Block run)
{
  const size_t offset = (size_t)(run.start - heap_memory(heap));
  for (size_t done = 0U; done < run.size; done += MAX_CLAIM_BYTES) {
    const Claim claim = {offset + done, min_size(MAX_CLAIM_BYTES, run.size - done)};
    if (!handover_claim(&heap->handover, claim)) {
      return false;
    }
    probe(STEP_CLAIMED_GARBAGE);
    memset(run.start + done, 0, claim.size);
    handover_unclaim(&heap->handover);
  }
  if (is_replicated(heap) && offset < heap->settings.bytes[TACET_POINTER_SPACE]) {
    memset(heap->replica.memory + offset, 0, run.size);
  }
  return true;
}

static bool sweep_span(TacetHeap* heap, size_t page)
{
  Marker* const marker = &heap->cycle.marker;
  PageView* const view = &marker->pages[page];
  heap->verdict.pages[heap->verdict.count++] = (uint32_t)page;

  // A takeover reads every cell's state, so cells are left for the allocator to zero.
  view->zeroed = view->size_class != CELL_CLASS;
  size_t slot = 0U;
  for (Block run; view->zeroed && (run = marker_next_run(marker, page, &slot)).size;) {
    if (!zero_run(heap, run)) {
      return false;
    }
  }
  return true;
}

static CycleResult post(TacetHeap* heap, uint64_t cpu_ns)
{
  (void)cells_finalize_due(heap);

  Verdict* const verdict = &heap->verdict;
  const Snapshot* const snapshot = &heap->cycle.snapshot;
  verdict->applied = 0U;
  verdict->from_gap = snapshot->from_gap;
  verdict->collector_ns = cpu_ns;
  memcpy(verdict->bytes_taken, snapshot->bytes_taken, sizeof(verdict->bytes_taken));
  probe(STEP_POSTING);
  return handover_post(&heap->handover) ? CYCLE_POSTED : CYCLE_DROPPED;
}

/// Returns CYCLE_POSTED once the verdict is ready for that.
static CycleResult sweep(TacetHeap* heap)
{
  Cycle* const cycle = &heap->cycle;
  for (size_t swept = 0U; swept < STEP_BYTES;) {
    const size_t page = marker_next_garbage(&cycle->marker, cycle->next_page);
    if (page == NO_PAGE) {
      return CYCLE_POSTED;
    }
    if (!sweep_span(heap, page)) {
      return CYCLE_DROPPED;
    }
    const size_t n_pages = cycle->marker.pages[page].n_pages;
    cycle->next_page = page + n_pages;
    swept += n_pages * PAGE_BYTES;
  }
  return CYCLE_CONTINUES;
}

CycleResult cycle_step(TacetHeap* heap, bool urgent)
{
  Cycle* const cycle = &heap->cycle;
  const uint64_t start = os_thread_cpu_ns();
  CycleResult result = CYCLE_CONTINUES;
  if (cycle->phase == PHASE_IDLE) {
    cycle->cpu_ns = 0U;
    result = begin(heap, urgent);
  }
  if (result == CYCLE_CONTINUES && cycle->phase == PHASE_MARKING) {
    result = mark(heap);
  }
  if (result == CYCLE_CONTINUES && cycle->phase == PHASE_SWEEPING) {
    result = sweep(heap);
  }
  cycle->cpu_ns += os_thread_cpu_ns() - start;

  if (result == CYCLE_POSTED) {
    result = post(heap, cycle->cpu_ns);
  }
  if (result != CYCLE_CONTINUES) {
    cycle->phase = PHASE_IDLE;
  }
  return result;
}

/// In debug mode the owner keeps the replica, to compare it with the heap.
static bool replica_needs_care(const TacetHeap* heap)
{
  return is_replicated(heap) && !heap->settings.debug &&
         (replica_backlog(&heap->log) || heap->replica.copied != heap->replica.to_copy);
}

bool cycle_has_chores(const TacetHeap* heap)
{
  // Relaxed: a hint, which cells_finalize_due() confirms.
  return heap->cycle.phase == PHASE_IDLE &&
         (replica_needs_care(heap) ||
          atomic_load_explicit(&heap->finalizers_due, memory_order_relaxed));
}

void cycle_do_chores(TacetHeap* heap)
{
  if (heap->cycle.phase != PHASE_IDLE) {
    return;
  }
  if (replica_needs_care(heap)) {
    (void)replica_catch_up(heap, STEP_BYTES);
  }
  if (handover_begin(&heap->handover)) {
    (void)cells_finalize_due(heap);
  }
}
