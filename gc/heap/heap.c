// Putting a heap together.

#include "heap/heap.h"

#include "os/memory.h"
#include "os/time.h"

/// A space that grows has more addresses than its ceiling lets it use. Small objects
/// take the lowest pages and so never reach the rest, which is left to large ones.
#define SPARE_ADDRESS_BYTES (512U * MIB)

/// However few addresses are left, a space that grows asks for this many.
#define MIN_GROWING_BYTES (4U * MIB)

/// A pointer space's addresses come three times over, for its images.
#define POINTER_ADDRESS_FACTOR 3U

typedef struct {
  size_t n_pages[2];
  size_t busy_bytes; ///< The heap, its tables, and last its spaces.
  size_t total_bytes;
} Plan;

static void connect_parts(TacetHeap* heap, const Settings* settings)
{
  // Debug mode compares the heap with a replica, to find stores that skip the barrier.
  const TacetHeapKind kind = settings->debug && settings->kind == TACET_IN_PLACE_HEAP
                                 ? TACET_REPLICATED_HEAP
                                 : settings->kind;
  heap->mutator.roots = &heap->roots;
  heap->cells.space = &heap->spaces[TACET_ATOMIC_SPACE];
  heap->tracker.mutator = &heap->mutator;
  heap->tracker.space = &heap->spaces[TACET_POINTER_SPACE];
  heap->tracker.atomic_space = &heap->spaces[TACET_ATOMIC_SPACE];
  heap->tracker.log.n_overflows = &heap->stats.log_overflows;
  heap->tracker.request = &heap->request;
  heap->tracker.options =
      (TrackerOptions){kind, settings->rehearsal <= 0.0, settings->dirty_pages};
  heap->cycle.tracker = heap->takeover.tracker = &heap->tracker;
  heap->cycle.verdict = &heap->verdict;
  heap->cycle.trace.cells = heap->takeover.trace.cells = &heap->cells;
  heap->cycle.trace.handover = heap->takeover.handover = &heap->handover;
  heap->takeover.spaces = heap->spaces;
  heap->spaces[TACET_POINTER_SPACE].keep_low = kind == TACET_SNAPSHOT_HEAP;
}

/// `heap` is zeroed. Unless it is `real`, this only measures.
static Layout lay_out(TacetHeap* heap, const Settings* settings, const Plan* plan,
                      bool real)
{
  char* const start = real ? (char*)heap : NULL;
  Layout layout = {{start, sizeof(TacetHeap)},
                   {real ? start + plan->busy_bytes : NULL, 0U}};
  connect_parts(heap, settings);
  size_t below_end =
      round_up((plan->n_pages[0] + plan->n_pages[1]) * PAGE_BYTES, os_page_bytes());
  for (unsigned s = 0U; s < 2U; below_end -= plan->n_pages[s++] * PAGE_BYTES) {
    heap->stats.spaces[s].capacity = settings->bytes[s];
    heap->spaces[s].supply.all_faults = &heap->stats.page_faults;
    heap->spaces[s].supply.tables.reservation = &heap->reservation;
    space_init(&heap->spaces[s], &layout,
               real ? start + plan->busy_bytes - below_end : NULL, plan->n_pages[s],
               settings->grows[s], &heap->stats.spaces[s]);
  }
  marker_init(&heap->takeover.trace.marker, &layout, heap->spaces);
  if (settings->kind != TACET_OFFLINE_HEAP) {
    marker_init(&heap->cycle.trace.marker, &layout, heap->spaces);
  }
  tracker_init(&heap->tracker, &layout);
  return layout;
}

/// Gives the spaces that grow `share` bytes of addresses at most, and lowers their
/// ceilings to match.
static Plan make_plan(Settings* settings, size_t share)
{
  Plan plan = {{0U, 0U}, 0U, 0U};
  for (unsigned s = 0U; s < 2U; ++s) {
    size_t bytes = settings->bytes[s];
    if (settings->grows[s]) {
      const size_t own =
          s == TACET_POINTER_SPACE ? share / 2U / POINTER_ADDRESS_FACTOR : share / 2U;
      const size_t limit =
          max_size(own, max_size(2U * settings->ready[s], MIN_GROWING_BYTES));
      bytes += max_size(s == TACET_ATOMIC_SPACE ? bytes : bytes / 4U,
                        min_size(3U * bytes, SPARE_ADDRESS_BYTES));
      bytes = min_size(min_size(bytes, limit), (size_t)TACET_MAX_SPACE_BYTES);
      settings->bytes[s] =
          min_size(settings->bytes[s], round_up(bytes - bytes / 5U, PAGE_BYTES));
    }
    plan.n_pages[s] = bytes / PAGE_BYTES;
  }

  TacetHeap blank = {.stack_top = NULL};
  const Layout layout = lay_out(&blank, settings, &plan, false);
  plan.busy_bytes =
      round_up(layout.busy.used, os_page_bytes()) +
      round_up((plan.n_pages[0] + plan.n_pages[1]) * PAGE_BYTES, os_page_bytes());
  if (plan.busy_bytes >= HUGE_PAGE_BYTES / 2U) {
    // From cold caches, a huge page saves a third of a copy and a fifth of a slow
    // block.
    plan.busy_bytes = max_size(plan.busy_bytes, HUGE_PAGE_BYTES);
  }
  plan.total_bytes = plan.busy_bytes + layout.spare.used;
  return plan;
}

static bool reserve(Reservation* reservation, Settings* settings, Plan* plan)
{
  const bool grows = settings->grows[0] || settings->grows[1];
  const ReserveFor purpose = settings->kind == TACET_OFFLINE_HEAP ? RESERVE_OFFLINE
                             : grows                              ? RESERVE_GROWING
                                                                  : RESERVE_FIXED;
  for (size_t share = grows ? os_address_share() : 0U;;
       share = min_size(share, plan->total_bytes) / 2U) {
    *plan = make_plan(settings, share);
    if (os_reserve(reservation, plan->total_bytes, purpose)) {
      return true;
    }
    if (share < MIN_GROWING_BYTES) {
      return false;
    }
  }
}

void heap_make_ready(TacetHeap* heap)
{
  for (unsigned s = 0U; s < 2U; ++s) {
    Space* const space = &heap->spaces[s];
    do {
      supply_keep(&space->supply, &space->pool);
    } while (supply_needs_care(&space->supply, &space->pool));
  }
  heap_gather_stats(heap);
}

static bool supply_memory(TacetHeap* heap, const Plan* plan)
{
  const Settings* const settings = &heap->settings;
  const bool offline = settings->kind == TACET_OFFLINE_HEAP;
  for (unsigned s = 0U; s < 2U; ++s) {
    const size_t needed = offline              ? 1U
                          : settings->grows[s] ? settings->ready[s] / PAGE_BYTES + 1U
                                               : plan->n_pages[s];
    if (!tables_open(&heap->spaces[s].supply.tables, needed)) {
      return false;
    }
  }
  if (offline) {
    return true;
  }

  (void)os_make_ready(&heap->reservation, heap,
                      heap->reservation.purpose == RESERVE_FIXED ? plan->busy_bytes
                                                                 : sizeof(*heap));
  if (block_copy_always_rehearses(heap)) {
    (void)tables_want(&heap->spaces[0].supply.tables, heap->tracker.spare_image);
    (void)tables_want(&heap->spaces[0].supply.tables, heap->tracker.spare_roots);
  }
  heap_make_ready(heap);
  if (tracker_has_barrier(&heap->tracker)) {
    store_log_start(&heap->tracker.log, &heap->mutator.front);
  }
  return true;
}

static TacetHeap* assemble(Reservation reservation, const Settings* settings,
                           const Plan* plan)
{
  if (!reservation.open && (reservation.purpose == RESERVE_FIXED ||
                            !os_open(reservation.start, sizeof(TacetHeap)))) {
    return NULL;
  }
  if (reservation.purpose == RESERVE_FIXED) {
    os_prefer_huge_pages(reservation.start, plan->busy_bytes, true);
  }
  TacetHeap* const heap = (TacetHeap*)(void*)reservation.start;
  (void)lay_out(heap, settings, plan, true);
  heap->settings = *settings;
  heap->reservation = reservation;
  heap->ns_per_tick = os_ns_per_tick();
  heap->always_attended = settings->debug || tracker_has_barrier(&heap->tracker);
  (void)roots_add(&heap->roots, &heap->pins, sizeof(Pin*));
  (void)roots_add(&heap->roots, heap->mover.destinations,
                  sizeof(heap->mover.destinations));
  block_copy_init(heap);
  pacer_init(heap);
  return supply_memory(heap, plan) ? heap : NULL;
}

TacetHeap* heap_map(Settings settings)
{
  Reservation reservation;
  Plan plan;
  TacetHeap* heap = NULL;
  if (reserve(&reservation, &settings, &plan) &&
      !(heap = assemble(reservation, &settings, &plan))) {
    os_release(reservation);
  }
  if (!heap) {
    settings_log(&settings, "the system has no %zu KiB to spare for the heap",
                 plan.busy_bytes / KIB);
  }
  return heap;
}

void heap_unmap(TacetHeap* heap)
{
  // In pieces first, since unmapping holds up every page fault in the process.
  for (unsigned s = 0U; s < 2U; ++s) {
    os_give_back(&heap->reservation, heap->spaces[s].memory,
                 pool_extent(&heap->spaces[s].pool) * PAGE_BYTES);
  }
  os_release(heap->reservation);
}

void heap_gather_stats(TacetHeap* heap)
{
  TacetStats* const stats = &heap->stats;
  stats->footprint = sizeof(*heap);
  for (unsigned s = 0U; s < 2U; ++s) {
    const Supply* const supply = &heap->spaces[s].supply;
    const size_t ready = supply_figure(&supply->n_resident) * PAGE_BYTES;
    stats->ready[s] = max_size(ready, stats->spaces[s].in_pages);
    stats->footprint += supply_footprint(supply) + stats->ready[s] - ready;
  }
}

TacetHeapKind tacet_heap_kind(const TacetHeap* heap)
{
  return heap->settings.kind;
}

TacetRange tacet_space_range(const TacetHeap* heap, TacetSpace space)
{
  return (TacetRange){heap->spaces[space].memory,
                      heap->spaces[space].pool.n_pages * PAGE_BYTES};
}

const TacetStats* tacet_stats(const TacetHeap* heap)
{
  return &heap->stats;
}
