// Work that needs the heap to stand still: done by the collector thread in a gap
// between two blocks if possible, and else by the owner at the end of a block.

#ifndef TACET_TRACKING_GAP_H
#define TACET_TRACKING_GAP_H

#include "tracking/mutator.h"

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef enum {
  PROGRESS_DONE,
  PROGRESS_MORE, ///< Call again: that was as much as one step may take.
  PROGRESS_FAILED,
} Progress;

typedef struct {
  /// Works on about `budget` bytes, and fails once the sequence has moved.
  Progress (*work)(void* data, uint64_t sequence, size_t budget);
  bool (*is_cancelled)(void* data);
  void* data;
} StillJob;

/// How the collector lends a job, and all that it uses, to an owner that leaves no gap.
typedef enum {
  REQUEST_NONE,
  REQUEST_ASKED,   ///< By the collector, which may withdraw it.
  REQUEST_SERVING, ///< By the owner.
  REQUEST_SERVED,  ///< By the owner.
  REQUEST_FAILED,  ///< By the owner.
} RequestState;

typedef enum {
  REQUEST_FOR_ROOTS, ///< And the log: the job does not go over the pointer space.
  REQUEST_FOR_HEAP,
  REQUEST_FOR_REHEARSAL,
} RequestKind;

typedef struct {
  _Atomic(RequestState) state;
  atomic_bool wanted; ///< A gap is being sought. Relaxed: a hint.
  _Atomic(RequestKind) kind;
  const StillJob* job;
} Request;

/// The search for a gap, which goes on from step to step if the job is long.
typedef struct {
  uint64_t deadline_ns; ///< 0 to try just once.
  uint64_t sequence;    ///< At the last try.
  unsigned n_tries;
} GapSearch;

Progress gap_try(GapSearch* search, const Mutator* mutator, const StillJob* job);

/// Asks the owner to do the job, and waits a few blocks for that.
bool gap_ask_owner(Request* request, const Mutator* mutator, const StillJob* job);

/// Relaxed: a hint, which the exchange that takes up the request confirms.
static inline bool gap_is_asked(const Request* request)
{
  return atomic_load_explicit(&request->state, memory_order_relaxed) == REQUEST_ASKED;
}

/// Relaxed: it only decides how the job is accounted for.
static inline RequestKind gap_kind(const Request* request)
{
  return atomic_load_explicit(&request->kind, memory_order_relaxed);
}

/// Does the job that is asked for, if any. Owner only, at the end of a block.
bool gap_serve(Request* request, const Mutator* mutator);

#endif
