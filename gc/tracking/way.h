// What each way of learning the graph provides. Only tracker.c calls these.

#ifndef TACET_TRACKING_WAY_H
#define TACET_TRACKING_WAY_H

#include "tracking/tracker.h"

#define SPARE_ROOT_BYTES (256U * KIB)

/// Each serves a recheck if `tracker->errand.marker` is set, and else a snapshot.
struct Way {
  /// Does what can be done while the owner runs, so that little is left to capture.
  Progress (*prepare)(Tracker* tracker);

  /// Does the rest, which is of no use unless the heap stays still at `sequence`.
  Progress (*capture)(Tracker* tracker, uint64_t sequence, size_t budget);

  // The others are optional.

  /// Completes the image after a snapshot, and returns false if it cannot.
  bool (*complete)(Tracker* tracker);

  bool (*end)(Tracker* tracker); ///< See tracker_end().
  bool (*keep_up)(Tracker* tracker, Marker* marker);
  void (*note_zeroed)(Tracker* tracker, Block run);
};

extern const Way snapshot_way;
extern const Way dirty_pages_way;
extern const Way replica_way;
extern const Way in_place_way;

/// Returns whether dirty pages can be had, which it finds out at the first call.
bool dirty_pages_offered(Tracker* tracker);

/// Notes that no gap held the last pass. In the end they are no longer offered.
void dirty_pages_note_miss(Tracker* tracker);

/// Copies used pages to the image, or in a recheck marks their changes.
void tracker_transfer(Tracker* tracker, size_t* page, size_t end, size_t budget);

/// Marks the log's values from `tracker->log_position` on: all, or one step's worth.
Progress tracker_mark_log(Tracker* tracker, Marker* marker, bool all);

/// Reads the roots while the heap is still: marks from them, or else copies them to
/// `room` and sets `*copy`. Returns false if the heap moved or they did not fit.
bool tracker_read_roots(const Mutator* mutator, uint64_t sequence, Marker* marker,
                        Block room, Words* copy);

/// Fills in the parts of a snapshot that are the same for every way.
void tracker_note_moment(const Tracker* tracker, Snapshot* snapshot, uint64_t sequence);

/// Returns the pages that the dearest snapshot would copy, unless the heap grows.
static inline size_t tracker_full_pages(const Tracker* tracker)
{
  return min_size(supply_figure(&tracker->space->supply.frontier),
                  tables_n_open(&tracker->space->supply.tables));
}

#endif
