// How a collection learns the graph.
//
// A cycle begins with a snapshot: the roots, and an image of the pointer space to mark.
// Later it may recheck, which marks whatever the owner has stored since. There are four
// ways to do both, each in a file of its own, behind the interface in tracking/way.h.

#ifndef TACET_TRACKING_TRACKER_H
#define TACET_TRACKING_TRACKER_H

#include "marker/marker.h"
#include "os/written.h"
#include "space/space.h"
#include "tracking/gap.h"
#include "tracking/mutator.h"
#include "tracking/store_log.h"

#include <tacet/heap.h>

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/// A heap at the end of one block.
typedef struct {
  uint64_t sequence;
  TacetFront front;
  uint64_t taken[N_ACCOUNTS];
  Words roots;
  const char* image;
  size_t n_pages;
  bool moving; ///< The image is the heap itself, so marking must end with a recheck.
} Snapshot;

/// How a cycle got its snapshot.
typedef struct {
  bool from_gap;
  bool from_dirty_pages;
  bool rehearsed;
  size_t n_faults; ///< That the owner took on protected pages.
} Provenance;

/// The cycle's part in a snapshot or a recheck.
typedef struct {
  Marker* marker; ///< Null for a snapshot.
  void* data;
  bool (*is_cancelled)(void* data);
  void (*begin)(void* data); ///< The heap may now be still. Optional.
  void (*end)(void* data);   ///< It has been since. Optional.
} Errand;

typedef struct {
  TacetHeapKind kind;
  bool rehearses;
  bool may_protect; ///< Dirty pages are allowed.
} TrackerOptions;

typedef struct Way Way;

typedef struct {
  // Constant.
  Mutator* mutator;
  Space* space;
  const Space* atomic_space;
  Request* request;
  TrackerOptions options;
  char* own_image;
  char* spare_image; ///< The owner's, as is the next.
  char* spare_roots;
  size_t n_spare_touched;

  /// A snapshot that no gap could hold fell to the owner. Relaxed: they guard no data.
  atomic_size_t outgrown_bytes;
  atomic_bool lacks_dirty_pages; ///< That is why.

  // The rest is the collector thread's.
  alignas(CACHE_LINE) const Way* way;
  Errand errand;
  Snapshot snapshot;
  Provenance provenance;
  char* image;
  Block roots_room;
  Block own_roots;
  bool prepared;
  GapSearch search;
  uint64_t attempted; ///< The sequence of the attempt under way.
  size_t next_page;
  bool saw_gap;      ///< One held a piece of the work at least.
  uint32_t n_misses; ///< Times in a row that no gap was found.

  /// Those at which the owner had a deadline, of snapshots and of rechecks. A gap may
  /// hold the one and never the other.
  uint32_t n_dear_misses[2];
  uint32_t n_dirty_misses; ///< Those with dirty pages.

  uint64_t rehearsed_ns;
  size_t rehearsal_pages; ///< 0 unless this snapshot is a rehearsal too.

  OsWatch watch;
  bool watch_refused;
  size_t outgrown_pages;  ///< The extent that made it change to dirty pages.
  size_t protected_pages; ///< Pages beyond these are not.
  size_t next_hot;        ///< The group from which hot ones are yet to be released.
  unsigned pass;
  size_t n_written; ///< In this pass.
  size_t n_written_before;
  unsigned n_storms;
  uint64_t calm_until_ns;
  size_t n_faults; ///< That no verdict has told the owner of.

  uint64_t log_position; ///< Up to which a snapshot or a recheck has accounted.
  uint64_t log_losses;   ///< Those that the image has made good, or is making good.
  size_t replica_copied;
  size_t replica_to_copy;
  size_t replica_pages; ///< All is zero beyond these.

  StoreLog log;
} Tracker;

/// Lays out the tables. The constant fields up to `options` must be set.
void tracker_init(Tracker* tracker, Layout* layout);

void tracker_free(Tracker* tracker);

/// Frees what all heaps share, once the collector thread has gone.
void tracker_free_shared(void);

static inline bool tracker_has_barrier(const Tracker* tracker)
{
  return tracker->log.per_page;
}

// The collector thread's side. Each call is one bounded step.

/// Starts on a snapshot or a recheck.
void tracker_begin(Tracker* tracker, Errand errand);

/// Takes it further. Once a snapshot is done, it is in `tracker->snapshot`.
Progress tracker_step(Tracker* tracker);

/// Ends it, whether it is done or not. If this returns false, it must be called again
/// before anything else.
bool tracker_end(Tracker* tracker);

/// Returns whether the snapshot lies in the buffer that the next heap will use too.
bool tracker_holds_shared(const Tracker* tracker);

/// Keeps the log from filling: between cycles, or with a marker whose view is made.
/// Returns false if that marking cannot go on.
bool tracker_keep_up(Tracker* tracker, Marker* marker);

/// Returns whether tracker_keep_up() has anything to do between cycles.
bool tracker_is_behind(const Tracker* tracker);

/// Notes that the sweep has zeroed part of the pointer space.
void tracker_note_zeroed(Tracker* tracker, Block run);

// The owner's side, for marking in parcels. It uses nothing that the collector does.

/// Touches a few more pages of the spare image, and returns whether all that a snapshot
/// needs are. Adds any page faults to `*n_faults`.
bool tracker_warm_spare(Tracker* tracker, size_t* page, uint64_t* n_faults);

/// Copies the heap, or diverts the barrier. Returns false if the roots did not fit.
bool tracker_take_own(Tracker* tracker, Snapshot* snapshot);

/// Marks some of what was stored since, and returns false if stores were lost.
bool tracker_keep_up_own(Tracker* tracker, Marker* marker);

/// Marks all of it, and what the roots point to. Returns false if stores were lost.
bool tracker_recheck_own(Tracker* tracker, Marker* marker);

/// Returns whether the owner must zero the pointer objects that it frees.
bool tracker_needs_zeroing(const Tracker* tracker);

/// Ends any collection by the owner.
void tracker_end_own(Tracker* tracker);

/// Makes the dearest copy that the heap could need, and drops it.
void tracker_rehearse_own(Tracker* tracker);

#endif
