// The way of a heap with no barrier that has outgrown the gaps, after Crestani.
//
// Pages are protected and then copied while the owner runs. Further passes copy those
// that it has written meanwhile, until so few are left that the last pass fits a gap.
//
// The owner pays a minor fault for each protected page that it writes. So protection
// lasts only while the copy does, and what it wrote in recent cycles is copied last.

#include "base/probe.h"
#include "os/time.h"
#include "tracking/way.h"

#include <string.h>

#define STEP_GROUPS 16U
#define GAP_PAGES 128U

/// An owner that writes this many pages during every pass spends its blocks on faults.
/// If that happens twice in a row, it is left alone for a long time.
#define STORM_PAGES 512U
#define MAX_STORMS 2U
#define CALM_NS UINT64_C(600000000000)

/// Likewise for a shorter time, if the gaps are too short even for the last pass.
#define MAX_MISSES 8U
#define SHORT_CALM_NS UINT64_C(10000000000)

/// A group of pages stays hot for this many cycles after it was seen to be written.
#define FULL_HEAT 4U

enum {
  COLD_PASS,
  HOT_PASS,
  FIRST_REPEAT
};

bool dirty_pages_offered(Tracker* tracker)
{
  if (!tracker->watch.watching && !tracker->watch_refused) {
    tracker->watch_refused =
        !tracker->options.may_protect ||
        !os_watch_start(&tracker->watch,
                        tracker->space->supply.tables.reservation->mapping);
  }
  return !tracker->watch_refused && os_now_ns() >= tracker->calm_until_ns;
}

void dirty_pages_note_miss(Tracker* tracker)
{
  if (++tracker->n_dirty_misses == MAX_MISSES) {
    tracker->n_dirty_misses = 0U;
    tracker->calm_until_ns = os_now_ns() + SHORT_CALM_NS;
  }
}

static void note_storm(Tracker* tracker)
{
  if (++tracker->n_storms == MAX_STORMS) {
    tracker->n_storms = 0U;
    tracker->calm_until_ns = os_now_ns() + CALM_NS;
  }
}

static Block range_of(const Tracker* tracker, size_t first, size_t end)
{
  return (Block){tracker->space->memory + first * PAGE_BYTES,
                 (end - first) * PAGE_BYTES};
}

static void note_written(Tracker* tracker, size_t first, size_t end)
{
  // Pages above those were never protected, and nor were empty ones ever written.
  end = min_size(end, tracker->protected_pages);
  const Pool* const pool = &tracker->space->pool;
  for (size_t count = 0U; (count = pool_next_used(pool, &first, end)); first += count) {
    tracker->n_written += count;
    tracker->n_faults += count;
    for (size_t i = first / WORD_BITS; i < words_for(first + count); ++i) {
      pool->groups[i].heat = FULL_HEAT;
    }
  }
}

/// Protects and transfers the first written pages before `end`, and moves past them.
static bool take_written(Tracker* tracker, size_t end)
{
  OsWritten written;
  const Block range = range_of(tracker, tracker->next_page, end);
  if (!os_take_written(&tracker->watch, range, &written)) {
    tracker->watch_refused = true;
    return false;
  }
  probe(STEP_PROTECTED);
  for (size_t i = 0U; i < written.count; ++i) {
    size_t first =
        (size_t)(written.runs[i].start - tracker->space->memory) / PAGE_BYTES;
    const size_t run_end = min_size(first + written.runs[i].size / PAGE_BYTES,
                                    tracker->space->pool.n_pages);
    if (tracker->pass >= FIRST_REPEAT) {
      note_written(tracker, first, run_end);
    }
    // Which pages are used is read after the protection, so a later use is a write.
    tracker_transfer(tracker, &first, run_end, SIZE_MAX);
  }
  tracker->next_page += written.searched / PAGE_BYTES;
  tracker->protected_pages = max_size(tracker->protected_pages, tracker->next_page);
  return true;
}

/// Takes one step through the groups that belong to this one of the first two passes.
static bool take_groups(Tracker* tracker, size_t extent)
{
  PageGroup* const groups = tracker->space->pool.groups;
  const bool hot = tracker->pass == HOT_PASS;
  size_t first = tracker->next_page / WORD_BITS;
  while (first < words_for(extent) && (groups[first].heat > 0U) != hot) {
    ++first;
  }
  size_t end = first;
  while (end < min_size(first + STEP_GROUPS, words_for(extent)) &&
         (groups[end].heat > 0U) == hot) {
    groups[end++].heat -= hot;
  }
  tracker->next_page = first * WORD_BITS;
  while (tracker->next_page < min_size(end * WORD_BITS, extent)) {
    if (!take_written(tracker, min_size(end * WORD_BITS, extent))) {
      return false;
    }
  }
  return true;
}

static Progress prepare(Tracker* tracker)
{
  // A repeat finds few pages, so it can search further in one step.
  const size_t extent = pool_extent(&tracker->space->pool);
  const size_t reach = tracker->next_page + 16U * STEP_GROUPS * WORD_BITS;
  if (tracker->next_page < extent &&
      !(tracker->pass < FIRST_REPEAT
            ? take_groups(tracker, extent)
            : take_written(tracker, min_size(extent, reach)))) {
    return PROGRESS_FAILED;
  }
  if (tracker->next_page < extent) {
    return PROGRESS_MORE;
  }
  if (tracker->pass >= FIRST_REPEAT) {
    const bool shrinks = tracker->pass == FIRST_REPEAT ||
                         tracker->n_written < tracker->n_written_before / 4U * 3U;
    if (!shrinks && tracker->n_written > STORM_PAGES) {
      note_storm(tracker);
      return PROGRESS_FAILED;
    }
    if (!shrinks || tracker->n_written <= GAP_PAGES) {
      tracker->n_storms = 0U;
      return PROGRESS_DONE;
    }
  }
  tracker->n_written_before = tracker->n_written;
  ++tracker->pass;
  tracker->next_page = tracker->n_written = 0U;
  return PROGRESS_MORE;
}

/// A spoilt capture is one more pass, which leaves less for the next.
static Progress capture(Tracker* tracker, uint64_t sequence, size_t budget)
{
  (void)budget;
  const size_t extent = pool_extent(&tracker->space->pool);
  if (tracker->next_page < extent && (!take_written(tracker, extent) ||
                                      !mutator_is_still(tracker->mutator, sequence))) {
    return PROGRESS_FAILED;
  }
  return tracker->next_page < extent ? PROGRESS_MORE : PROGRESS_DONE;
}

/// Setting slots aside writes nothing, so there the image may be an older cycle's. A
/// recheck would miss a store of the very pointer that it shows.
static bool complete(Tracker* tracker)
{
  for (unsigned c = 0U; c < TACET_INLINE_CLASSES; ++c) {
    const TacetCursor cursor = tracker->snapshot.front.cursors[TACET_POINTER_SPACE][c];
    if (cursor.next != cursor.end) {
      memset(tracker->image + (cursor.next - tracker->space->memory), 0,
             (size_t)(cursor.end - cursor.next));
    }
  }
  return true;
}

static void release(Tracker* tracker, size_t group)
{
  probe(STEP_RELEASING);
  const size_t end = min_size((group + 1U) * WORD_BITS, tracker->protected_pages);
  os_unprotect(&tracker->watch, range_of(tracker, group * WORD_BITS, end));
}

/// Releases a hot group, or when none is left the highest. One call for them all would
/// be long, and a fault of the owner's may have to wait for it.
static bool end(Tracker* tracker)
{
  const size_t n_groups = words_for(tracker->protected_pages);
  while (tracker->next_hot < n_groups) {
    const size_t group = tracker->next_hot++;
    if (tracker->space->pool.groups[group].heat) {
      release(tracker, group);
      return false;
    }
  }
  if (n_groups) {
    release(tracker, n_groups - 1U);
    tracker->protected_pages = (n_groups - 1U) * WORD_BITS;
  }
  if (tracker->protected_pages) {
    return false;
  }
  tracker->next_hot = 0U;
  return true;
}

const Way dirty_pages_way = {
    .prepare = prepare, .capture = capture, .complete = complete, .end = end};
