// The way of a replicated heap: a second copy, which the log of stores keeps current.
//
// After a loss the whole pointer space is copied while the owner runs on. That copy is
// blurred, but every word that changed under it is in the log, so a replay makes it
// exact.

#include "base/probe.h"
#include "base/unchecked.h"
#include "tracking/way.h"

#include <string.h>

#define STEP_PAGES (4U * MIB / PAGE_BYTES)
#define PREFETCH_RECORDS 16U

static void replay_records(Tracker* tracker, Records records)
{
  const uintptr_t memory = (uintptr_t)tracker->space->memory;
  const size_t size = tables_n_open(&tracker->space->supply.tables) * PAGE_BYTES;
  size_t highest = 0U;
  for (size_t i = 0U; i < records.count; ++i) {
    const size_t next = min_size(i + PREFETCH_RECORDS, records.count - 1U);
    const size_t ahead = (uintptr_t)records.first[next].slot - memory;
    __builtin_prefetch(tracker->own_image + (ahead < size ? ahead : 0U), 1);

    // The barrier may be used on roots and locals too.
    const size_t offset = (uintptr_t)records.first[i].slot - memory;
    if (offset <= size - sizeof(Word)) {
      memcpy(tracker->own_image + offset, &records.first[i].value, sizeof(Word));
      highest = max_size(highest, offset);
    }
  }
  tracker->replica_pages = max_size(tracker->replica_pages, highest / PAGE_BYTES + 1U);
}

/// Replays one step's worth of the log before `end`, and returns whether that was all.
static bool replay(Tracker* tracker, uint64_t end)
{
  uint64_t position = store_log_read(&tracker->log);
  if (position < end) {
    replay_records(tracker, store_log_next(&tracker->log, &position, end));
    store_log_release(&tracker->log, position);
  }
  return position >= end;
}

static void copy_on(Tracker* tracker)
{
  probe(STEP_SYNCING);
  const size_t end =
      min_size(tracker->replica_copied + STEP_PAGES, tracker->replica_to_copy);
  for (size_t page = tracker->replica_copied; page < end; ++page) {
    // Writing only what differs leaves alone the pages that were given back.
    char* const twin = tracker->own_image + page * PAGE_BYTES;
    const char* const real = tracker->space->memory + page * PAGE_BYTES;
    if (unchecked_differ(twin, real, PAGE_BYTES)) {
      unchecked_copy(twin, real, PAGE_BYTES);
    }
  }
  tracker->replica_copied = end;
}

static bool catch_up(Tracker* tracker)
{
  const uint64_t losses = store_log_losses(&tracker->log);
  const uint64_t position = store_log_position(&tracker->log);
  if (losses != tracker->log_losses) {
    // The copy will see all that the log holds so far, and all that it lost.
    store_log_release(&tracker->log, position);
    tracker->log_losses = losses;
    tracker->replica_copied = 0U;
    tracker->replica_to_copy = tracker->replica_pages =
        max_size(tracker->replica_pages, pool_extent(&tracker->space->pool));
  }
  (void)replay(tracker, position); // Twice, since a step ends where a half does
  const bool replayed = replay(tracker, position);
  if (tracker->replica_copied != tracker->replica_to_copy) {
    copy_on(tracker);
  }
  return replayed && tracker->replica_copied == tracker->replica_to_copy;
}

static Progress prepare(Tracker* tracker)
{
  if (tracker->errand.marker) {
    return tracker_mark_log(tracker, tracker->errand.marker, false);
  }
  return catch_up(tracker) ? PROGRESS_DONE : PROGRESS_MORE;
}

static Progress capture(Tracker* tracker, uint64_t sequence, size_t budget)
{
  (void)sequence;
  (void)budget;
  if (tracker->errand.marker) {
    return tracker_mark_log(tracker, tracker->errand.marker, true);
  }
  tracker->log_position = store_log_position(&tracker->log);
  return PROGRESS_DONE;
}

static bool complete(Tracker* tracker)
{
  if (store_log_losses(&tracker->log) != tracker->log_losses) {
    return false;
  }
  while (!replay(tracker, tracker->log_position)) {
  }
  return true;
}

/// The replica stands still while it is marked.
static bool keep_up(Tracker* tracker, Marker* marker)
{
  if (!marker) {
    (void)catch_up(tracker);
  }
  return true;
}

static void note_zeroed(Tracker* tracker, Block run)
{
  memset(tracker->own_image + (run.start - tracker->space->memory), 0, run.size);
}

const Way replica_way = {.prepare = prepare,
                         .capture = capture,
                         .complete = complete,
                         .keep_up = keep_up,
                         .note_zeroed = note_zeroed};
