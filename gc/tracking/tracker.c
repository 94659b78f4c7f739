// What the four ways have in common: the roots, where a copy goes, and who makes it.

#include "base/probe.h"
#include "base/unchecked.h"
#include "os/memory.h"
#include "os/time.h"
#include "tracking/image.h"
#include "tracking/way.h"

/// Small heaps share one buffer, which each holds until it is marked. These limits keep
/// that to a few milliseconds.
#define SHARED_BYTES HUGE_PAGE_BYTES
#define SHARED_ATOMIC_PAGES (64U * MIB / PAGE_BYTES)

/// Room for what the heap gains while a gap is sought.
#define MARGIN_BYTES (64U * KIB)

/// An owner copies this much in less time than it would spend on page faults.
#define CHEAP_COPY_PAGES (256U * KIB / PAGE_BYTES)

#define GAP_PATIENCE_NS 12000000U
#define FLAT_OUT_PATIENCE_NS 3000000U

/// One miss may be a hitch of the machine's.
#define MISSES_TO_CHANGE 2U

/// Where the owner does cheap work, only one time in this many is a gap sought at
/// length.
#define GAP_RETRY_INTERVAL 16U

#define REHEARSAL_NS UINT64_C(1000000000)

// Records in each half of the log, for each page of the pointer space.
#define REPLICA_RECORDS 32U
#define IN_PLACE_RECORDS 8U

static Block shared_buffer; ///< The collector thread's, unless it is lent.

void tracker_init(Tracker* tracker, Layout* layout)
{
  Supply* const supply = &tracker->space->supply;
  TableShape image = {PAGE_BYTES, 1U, 0U, TABLE_SPARSE | TABLE_SPARE};
  switch (tracker->options.kind) {
  case TACET_SNAPSHOT_HEAP:
    tracker->way = &snapshot_way;
    tracker->own_image = tables_add(&supply->tables, layout, image);
    tracker->spare_image = tables_add(&supply->tables, layout, image);
    tracker->spare_roots = tables_add(
        &supply->tables, layout, (TableShape){0U, 1U, SPARE_ROOT_BYTES, TABLE_SPARE});
    break;
  case TACET_REPLICATED_HEAP:
    tracker->way = &replica_way;
    image.flags = TABLE_SPARSE;
    tracker->own_image = tables_add(&supply->tables, layout, image);
    store_log_init(&tracker->log, layout, supply, REPLICA_RECORDS);
    break;
  case TACET_IN_PLACE_HEAP:
    tracker->way = &in_place_way;
    store_log_init(&tracker->log, layout, supply, IN_PLACE_RECORDS);
    break;
  case TACET_OFFLINE_HEAP:
    break;
  }
}

void tracker_free(Tracker* tracker)
{
  os_watch_stop(&tracker->watch);
  os_unmap(tracker->own_roots);
  tracker->own_roots = (Block){NULL, 0U};
}

void tracker_free_shared(void)
{
  os_unmap(shared_buffer);
  shared_buffer = (Block){NULL, 0U};
}

static size_t extent_of(const Tracker* tracker)
{
  return pool_extent(&tracker->space->pool);
}

static bool is_flat_out(const Tracker* tracker)
{
  return mutator_pace(tracker->mutator) == PACE_FLAT_OUT;
}

static bool enlarge(Block* block, size_t size)
{
  const Block larger = size > block->size ? os_map_ready(size) : (Block){NULL, 0U};
  if (larger.start) {
    os_unmap(*block);
    *block = larger;
  }
  return size <= block->size;
}

static size_t shared_bytes_for(size_t n_pages, size_t root_bytes)
{
  return n_pages * PAGE_BYTES + root_bytes + MARGIN_BYTES;
}

/// A rehearsal is a snapshot that also copies the ready pages which are not in use. It
/// is needless where dirty pages would take over before the owner had to pay that much.
static void plan_rehearsal(Tracker* tracker)
{
  const size_t full = tracker_full_pages(tracker);
  if (tracker->options.rehearses && tracker->way == &snapshot_way &&
      !is_flat_out(tracker) && full > extent_of(tracker) &&
      os_now_ns() - tracker->rehearsed_ns >= REHEARSAL_NS &&
      (shared_bytes_for(full, roots_bytes(tracker->mutator->roots)) <= SHARED_BYTES ||
       !dirty_pages_offered(tracker))) {
    tracker->rehearsal_pages = full;
  }
}

/// Decides where the image and the roots go, and returns false if there is no room yet.
static bool find_room(Tracker* tracker)
{
  // Read once, since the owner may move its roots meanwhile.
  const size_t root_bytes = roots_bytes(tracker->mutator->roots);
  const size_t needed = shared_bytes_for(
      max_size(extent_of(tracker), tracker->rehearsal_pages), root_bytes);
  if (tracker->way == &snapshot_way && needed <= SHARED_BYTES &&
      pool_extent(&tracker->atomic_space->pool) <= SHARED_ATOMIC_PAGES &&
      enlarge(&shared_buffer, needed > SHARED_BYTES / 4U
                                  ? SHARED_BYTES
                                  : round_up(needed, MARGIN_BYTES))) {
    const size_t offset = (shared_buffer.size - root_bytes) / PAGE_BYTES * PAGE_BYTES;
    tracker->image = shared_buffer.start;
    tracker->roots_room =
        (Block){shared_buffer.start + offset, shared_buffer.size - offset};
    return true;
  }
  tracker->image = tracker->own_image;
  if (root_bytes > tracker->own_roots.size &&
      !enlarge(&tracker->own_roots, root_bytes + root_bytes / 4U)) {
    return false; // The owner collects
  }
  tracker->roots_room = tracker->own_roots;
  return !tracker->image || tables_want(&tracker->space->supply.tables, tracker->image);
}

bool tracker_holds_shared(const Tracker* tracker)
{
  return tracker->image && tracker->image == shared_buffer.start;
}

void tracker_begin(Tracker* tracker, Errand errand)
{
  tracker->errand = errand;
  tracker->prepared = tracker->saw_gap = false;
  tracker->search = (GapSearch){0U, 0U, 0U};
  tracker->attempted = UINT64_MAX;
  tracker->next_page = tracker->rehearsal_pages = tracker->n_written = 0U;
  tracker->pass = 0U;
  if (errand.marker) {
    return;
  }
  if (tracker->way == &dirty_pages_way &&
      (!dirty_pages_offered(tracker) || is_flat_out(tracker) ||
       extent_of(tracker) < tracker->outgrown_pages / 2U)) {
    tracker->way = &snapshot_way;
  }
  tracker->provenance =
      (Provenance){.from_dirty_pages = tracker->way == &dirty_pages_way};
  tracker->image = NULL;
  tracker->roots_room = (Block){NULL, 0U};
  plan_rehearsal(tracker);
}

void tracker_transfer(Tracker* tracker, size_t* page, size_t end, size_t budget)
{
  if (tracker->errand.marker) {
    image_mark_changes(tracker->errand.marker, page, end, budget);
  } else {
    image_copy(tracker->image, tracker->space, page, end, budget);
  }
}

Progress tracker_mark_log(Tracker* tracker, Marker* marker, bool all)
{
  const uint64_t end = store_log_position(&tracker->log);
  while (tracker->log_position < end) {
    store_log_mark(marker, store_log_next(&tracker->log, &tracker->log_position, end));
    if (!all) {
      break;
    }
  }
  if (store_log_losses(&tracker->log) != tracker->log_losses) {
    return PROGRESS_FAILED;
  }
  return tracker->log_position < end ? PROGRESS_MORE : PROGRESS_DONE;
}

bool tracker_read_roots(const Mutator* mutator, uint64_t sequence, Marker* marker,
                        Block room, Words* copy)
{
  size_t used = 0U;
  for (size_t i = 0U; i < roots_count(mutator->roots); ++i) {
    const Words root = roots_at(mutator->roots, i);
    const size_t size = root.count * sizeof(Word);
    // This also shows that the range is a real one, and so is mapped.
    if (!mutator_is_still(mutator, sequence) || (!marker && size > room.size - used)) {
      return false;
    }
    if (marker) {
      marker_scan_foreign(marker, root);
    } else if (size) {
      unchecked_copy(room.start + used, root.first, size);
      used += size;
    }
  }
  if (!marker) {
    *copy = words_in(room.start, used);
  }
  return true;
}

void tracker_note_moment(const Tracker* tracker, Snapshot* snapshot, uint64_t sequence)
{
  snapshot->sequence = sequence;
  snapshot->n_pages = extent_of(tracker);
  unchecked_copy(&snapshot->front, &tracker->mutator->front, sizeof(TacetFront));
  for (unsigned a = 0U; a < N_ACCOUNTS; ++a) {
    snapshot->taken[a] = mutator_taken(tracker->mutator, a);
  }
}

static Progress attempt(void* data, uint64_t sequence, size_t budget)
{
  Tracker* const tracker = data;
  const Errand* const errand = &tracker->errand;
  if (tracker->attempted != sequence) {
    tracker->attempted = sequence;
    tracker->next_page = 0U;
    if (errand->begin) {
      errand->begin(errand->data);
    }
  }
  const Progress progress = tracker->way->capture(tracker, sequence, budget);
  if (progress != PROGRESS_DONE) {
    return progress;
  }
  if (!errand->marker) {
    tracker_note_moment(tracker, &tracker->snapshot, sequence);
  }
  if (!tracker_read_roots(tracker->mutator, sequence, errand->marker,
                          tracker->roots_room, &tracker->snapshot.roots) ||
      !mutator_is_still(tracker->mutator, sequence)) {
    return PROGRESS_FAILED;
  }
  if (errand->end) {
    errand->end(errand->data);
  }
  return PROGRESS_DONE;
}

static bool is_cancelled(void* data)
{
  const Errand* const errand = &((Tracker*)data)->errand;
  return errand->is_cancelled(errand->data);
}

/// Returns whether a copy by the owner could cost the host a deadline.
static bool is_dear(const Tracker* tracker)
{
  return !tracker_has_barrier(tracker) && !is_flat_out(tracker) &&
         max_size(extent_of(tracker), tracker->rehearsal_pages) > CHEAP_COPY_PAGES;
}

static uint64_t patience_ns(const Tracker* tracker)
{
  if (!is_dear(tracker) &&
      (mutator_declines(tracker->mutator) || tracker->n_misses % GAP_RETRY_INTERVAL)) {
    return 0U;
  }
  return is_flat_out(tracker) ? FLAT_OUT_PATIENCE_NS : GAP_PATIENCE_NS;
}

static uint32_t* dear_misses(Tracker* tracker)
{
  return &tracker->n_dear_misses[tracker->errand.marker != NULL];
}

/// No gap could hold the work. Returns whether the owner should be asked to do it, and
/// else may choose another way for the next time.
static bool falls_to_owner(Tracker* tracker)
{
  if (tracker->way == &dirty_pages_way) {
    dirty_pages_note_miss(tracker);
    return false;
  }
  if (!is_dear(tracker)) {
    *dear_misses(tracker) = 0U;
    return !mutator_declines(tracker->mutator);
  }
  if (++*dear_misses(tracker) < MISSES_TO_CHANGE) {
    return false;
  }
  const size_t n_pages = max_size(extent_of(tracker), tracker->rehearsal_pages);
  if (!dirty_pages_offered(tracker)) {
    atomic_store_explicit(&tracker->lacks_dirty_pages, tracker->watch_refused,
                          memory_order_relaxed);
    atomic_store_explicit(&tracker->outgrown_bytes, n_pages * PAGE_BYTES,
                          memory_order_relaxed);
    return true;
  }

  if (!tracker->saw_gap) {
    return true; // Dirty pages need a gap too, if only a short one
  }
  if (tracker->rehearsal_pages) {
    tracker->rehearsed_ns = os_now_ns();
    *dear_misses(tracker) = 0U;
  } else {
    tracker->way = &dirty_pages_way; // A cycle whose recheck has failed makes no other
    tracker->outgrown_pages = n_pages;
  }
  return false;
}

static Progress capture(Tracker* tracker)
{
  Request* const request = tracker->request;
  const StillJob job = {attempt, is_cancelled, tracker};
  if (!tracker->search.n_tries) {
    const uint64_t patience = patience_ns(tracker);
    tracker->search.deadline_ns = patience ? os_now_ns() + patience : 0U;
    atomic_store_explicit(&request->wanted, true, memory_order_relaxed);
  }
  const Progress progress = gap_try(&tracker->search, tracker->mutator, &job);
  if (progress == PROGRESS_DONE) {
    tracker->n_misses = *dear_misses(tracker) = tracker->n_dirty_misses = 0U;
    tracker->provenance.from_gap |= !tracker->errand.marker;
    tracker->provenance.rehearsed |= tracker->rehearsal_pages > 0U;
  }
  if (progress != PROGRESS_FAILED || is_cancelled(tracker)) {
    return progress;
  }
  ++tracker->n_misses;
  if (!falls_to_owner(tracker)) {
    return PROGRESS_FAILED;
  }
  const RequestKind kind = tracker->way != &snapshot_way ? REQUEST_FOR_ROOTS
                           : tracker->rehearsal_pages    ? REQUEST_FOR_REHEARSAL
                                                         : REQUEST_FOR_HEAP;
  atomic_store_explicit(&request->kind, kind, memory_order_relaxed);
  return gap_ask_owner(request, tracker->mutator, &job) ? PROGRESS_DONE
                                                        : PROGRESS_FAILED;
}

Progress tracker_step(Tracker* tracker)
{
  const bool is_snapshot = !tracker->errand.marker;
  if (is_snapshot && !tracker->roots_room.start && !find_room(tracker)) {
    return PROGRESS_FAILED;
  }
  if (!tracker->prepared) {
    const Progress progress = tracker->way->prepare(tracker);
    if (progress != PROGRESS_DONE) {
      return progress;
    }
    tracker->prepared = true;
  }

  const Progress progress = capture(tracker);
  if (progress != PROGRESS_DONE) {
    return progress;
  }
  atomic_store_explicit(&tracker->request->wanted, false, memory_order_relaxed);
  if (!is_snapshot) {
    return PROGRESS_DONE;
  }
  probe(STEP_COPIED);
  if (tracker->rehearsal_pages) {
    tracker->rehearsed_ns = os_now_ns();
  }
  tracker->snapshot.moving = !tracker->image;
  tracker->snapshot.image = tracker->image ? tracker->image : tracker->space->memory;
  return !tracker->way->complete || tracker->way->complete(tracker) ? PROGRESS_DONE
                                                                    : PROGRESS_FAILED;
}

bool tracker_end(Tracker* tracker)
{
  return !tracker->way->end || tracker->way->end(tracker);
}

bool tracker_keep_up(Tracker* tracker, Marker* marker)
{
  return !tracker->way->keep_up || tracker->way->keep_up(tracker, marker);
}

bool tracker_is_behind(const Tracker* tracker)
{
  return tracker_has_barrier(tracker) &&
         (store_log_position(&tracker->log) != store_log_read(&tracker->log) ||
          store_log_losses(&tracker->log) != tracker->log_losses ||
          tracker->replica_copied != tracker->replica_to_copy);
}

void tracker_note_zeroed(Tracker* tracker, Block run)
{
  if (tracker->way->note_zeroed) {
    tracker->way->note_zeroed(tracker, run);
  }
}
