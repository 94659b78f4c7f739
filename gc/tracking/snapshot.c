// The plain way: a copy of the used pages, all made while the heap is still.

#include "base/unchecked.h"
#include "tracking/way.h"

/// A spoilt copy is noticed and dropped after at most this much more.
#define PIECE_BYTES (256U * KIB)

static Progress prepare(Tracker* tracker)
{
  (void)tracker;
  return PROGRESS_DONE;
}

static void rehearse_piece(Tracker* tracker, size_t end)
{
  const size_t offset = tracker->next_page * PAGE_BYTES;
  const size_t size = min_size(PIECE_BYTES, end * PAGE_BYTES - offset);
  unchecked_copy(tracker->image + offset, tracker->space->memory + offset, size);
  tracker->next_page += size / PAGE_BYTES;
}

static Progress capture(Tracker* tracker, uint64_t sequence, size_t budget)
{
  const size_t end =
      max_size(pool_extent(&tracker->space->pool), tracker->rehearsal_pages);
  if (!tracker->errand.marker && tracker_holds_shared(tracker) &&
      end * PAGE_BYTES > (size_t)(tracker->roots_room.start - tracker->image)) {
    return PROGRESS_FAILED;
  }
  for (; tracker->next_page < end; budget -= PIECE_BYTES) {
    if (!mutator_is_still(tracker->mutator, sequence)) {
      return PROGRESS_FAILED;
    }
    tracker->saw_gap = tracker->saw_gap || tracker->next_page;
    if (budget < PIECE_BYTES) {
      return PROGRESS_MORE;
    }
    if (tracker->next_page < tracker->rehearsal_pages) {
      rehearse_piece(tracker, tracker->rehearsal_pages);
    } else {
      tracker_transfer(tracker, &tracker->next_page, end, PIECE_BYTES);
    }
  }
  return PROGRESS_DONE;
}

const Way snapshot_way = {.prepare = prepare, .capture = capture};
