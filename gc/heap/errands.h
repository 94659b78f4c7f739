// What the owner does by the audio clock, a few times a second: it judges the host's
// pace, measures rates, asks for routine cycles and lets idle memory go.

#ifndef TACET_HEAP_ERRANDS_H
#define TACET_HEAP_ERRANDS_H

#include <tacet/heap.h>

#include <stdbool.h>
#include <stdint.h>

// A host runs flat out if it takes under the first share of the audio's length, or
// twice in a row under the second. Once may be a buffer that is being filled.
#define FLAT_OUT_SHARE 0.5
#define AHEAD_SHARE 0.9

/// The owner's. Its times are in seconds of audio.
typedef struct {
  double last;
  uint64_t last_ticks; ///< At that time, or 0 before the first block of audio.
  bool was_ahead;      ///< The host gained on the clock before then.
  double glance;       ///< When it last looked whether an export has ended.
  uint64_t glance_ticks;
  uint64_t
      own_ticks; ///< Spent on whole collections since, which is not the host's pace.
  double last_review;
  double last_routine;
  double routine_interval; ///< Grows while nothing is allocated.
  uint64_t stores;
  uint64_t taken[2];
  uint64_t faults[2];
  uint64_t live_faults[2]; ///< Those that came in real time, before `last`.
} Errands;

/// Does what is due, and sets the pacer's `next_errand`. At the end of a block.
void errands_run(TacetHeap* heap);

/// Returns whether this is set-up work, before the first block of audio.
bool heap_is_setting_up(const TacetHeap* heap);

/// Returns whether this block has a deadline, as far as can be told.
bool heap_has_deadline(const TacetHeap* heap);

#endif
