// A stable graph for an owner that marks in parcels: a copy of its own, or the barrier.
//
// The collector thread may be frozen while it writes to its image or reads the log, so
// the owner has a spare of each.

#include "base/unchecked.h"
#include "tracking/image.h"
#include "tracking/way.h"

#define WARM_STEP_PAGES 4U

static void touch(char* page)
{
  *(volatile char*)page = 0;
}

bool tracker_warm_spare(Tracker* tracker, size_t* page, uint64_t* n_faults)
{
  const Pool* const pool = &tracker->space->pool;
  const size_t extent = pool_extent(pool);
  if (tracker_has_barrier(tracker) || *page >= extent) {
    return true;
  }
  const size_t count = pool_next_used(pool, page, min_size(*page + WORD_BITS, extent));
  for (const size_t end = *page + min_size(count, WARM_STEP_PAGES); *page < end;
       ++*page) {
    touch(tracker->spare_image + *page * PAGE_BYTES);
    *n_faults += *page >= tracker->n_spare_touched;
  }
  tracker->n_spare_touched = max_size(tracker->n_spare_touched, *page);
  return false;
}

bool tracker_take_own(Tracker* tracker, Snapshot* snapshot)
{
  const uint64_t sequence = mutator_sequence(tracker->mutator);
  *snapshot = (Snapshot){.image = tracker->space->memory, .moving = true};
  tracker_note_moment(tracker, snapshot, sequence);
  if (tracker_has_barrier(tracker)) {
    store_log_divert(&tracker->log);
    return true;
  }
  size_t page = 0U;
  image_copy(tracker->spare_image, tracker->space, &page, snapshot->n_pages, SIZE_MAX);
  snapshot->image = tracker->spare_image;
  snapshot->moving = false;
  return tracker_read_roots(tracker->mutator, sequence, NULL,
                            (Block){tracker->spare_roots, SPARE_ROOT_BYTES},
                            &snapshot->roots);
}

bool tracker_keep_up_own(Tracker* tracker, Marker* marker)
{
  if (!tracker_has_barrier(tracker)) {
    return true;
  }
  return store_log_mark_diverted(&tracker->log, marker, false);
}

bool tracker_recheck_own(Tracker* tracker, Marker* marker)
{
  size_t page = 0U;
  if (!tracker_has_barrier(tracker)) {
    image_mark_changes(marker, &page, pool_extent(&tracker->space->pool), SIZE_MAX);
  } else if (!store_log_mark_diverted(&tracker->log, marker, true)) {
    return false;
  }
  return tracker_read_roots(tracker->mutator, mutator_sequence(tracker->mutator),
                            marker, (Block){NULL, 0U}, NULL);
}

/// Zeroing is not logged, so it has to come before the replica is renewed.
bool tracker_needs_zeroing(const Tracker* tracker)
{
  return tracker->options.kind == TACET_REPLICATED_HEAP;
}

void tracker_end_own(Tracker* tracker)
{
  if (tracker_has_barrier(tracker)) {
    store_log_renew(&tracker->log);
  }
}

void tracker_rehearse_own(Tracker* tracker)
{
  Words dropped;
  unchecked_copy(tracker->spare_image, tracker->space->memory,
                 tracker_full_pages(tracker) * PAGE_BYTES);
  (void)tracker_read_roots(tracker->mutator, mutator_sequence(tracker->mutator), NULL,
                           (Block){tracker->spare_roots, SPARE_ROOT_BYTES}, &dropped);
}
