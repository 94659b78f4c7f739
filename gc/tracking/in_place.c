// The way with no second image, after Pizlo's CMR: the heap itself is marked.
//
// A pointer that is stored behind the marker's back is in the log, whose values turn
// grey. Marking is over when a recheck of the log and the roots finds nothing white.
// Objects that are newer than the view are never white, so every recheck that fails
// leaves fewer, and marking ends however hard the owner works. After a loss the cycle
// is dropped, and the next starts clean.

#include "tracking/way.h"

static Progress mark_log(Tracker* tracker, Marker* marker, bool all)
{
  const Progress progress = tracker_mark_log(tracker, marker, all);
  store_log_release(&tracker->log, tracker->log_position);
  return progress;
}

/// Before marking begins, the heap itself shows all that has been stored.
static Progress skip_log(Tracker* tracker)
{
  tracker->log_losses = store_log_losses(&tracker->log);
  tracker->log_position = store_log_position(&tracker->log);
  store_log_release(&tracker->log, tracker->log_position);
  return PROGRESS_DONE;
}

static Progress prepare(Tracker* tracker)
{
  Marker* const marker = tracker->errand.marker;
  return marker ? mark_log(tracker, marker, false) : skip_log(tracker);
}

static Progress capture(Tracker* tracker, uint64_t sequence, size_t budget)
{
  (void)sequence;
  (void)budget;
  Marker* const marker = tracker->errand.marker;
  return marker ? mark_log(tracker, marker, true) : skip_log(tracker);
}

static bool keep_up(Tracker* tracker, Marker* marker)
{
  return (marker ? mark_log(tracker, marker, false) : skip_log(tracker)) !=
         PROGRESS_FAILED;
}

const Way in_place_way = {.prepare = prepare, .capture = capture, .keep_up = keep_up};
