// When to collect: the owner's account of its heap, and what it tells the scheduler.

#ifndef TACET_HEAP_PACING_H
#define TACET_HEAP_PACING_H

#include <tacet/heap.h>
#include <tacet/stats.h>

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/// The owner's.
typedef struct {
  double until_routine;    ///< Seconds of audio until it asks for a collection anyway.
  double waiting;          ///< What that was when it last asked.
  double routine_interval; ///< Grows while nothing is allocated.
  uint64_t taken_at_collection[2];
  uint64_t taken_at_slice[2];
  size_t demand[2];        ///< The most that a recent slice took.
  uint64_t exact_sequence; ///< Of the last collection that ignored the stack.
  uint64_t offline_limit;  ///< Total bytes taken at which an offline heap collects.
} Pacer;

/// All relaxed: a stale figure only moves the time of a collection.
typedef struct {
  _Atomic uint64_t taken[2];   ///< Bytes ever taken, which gives the rate.
  _Atomic uint64_t counted[2]; ///< The part of them that the last collection saw.
  atomic_size_t live[2];       ///< What it left.
  _Atomic uint64_t routine_ms; ///< The time in audio of its last routine request.
  atomic_bool seemed_idle;     ///< To the scheduler, which must be told if it is not.
} Pressure;

void pacer_init(TacetHeap* heap);

/// Returns the bytes taken that no collection has seen yet.
size_t pacer_fresh(const TacetHeap* heap, TacetSpace space);

void pacer_note_slice(TacetHeap* heap);

/// Notes a finished collection that saw the first `bytes_taken` of each space.
void pacer_note_collection(TacetHeap* heap, const uint64_t bytes_taken[2]);

void pacer_ask_for_routine(TacetHeap* heap);

/// Returns whether the heap cannot wait for the collector thread any longer.
bool pacer_runs_short(const TacetHeap* heap);

/// Returns whether an offline heap should collect before it grows further.
static inline bool pacer_offline_due(const Pacer* pacer, const TacetStats* stats)
{
  return stats->spaces[0].allocated + stats->spaces[1].allocated >=
         pacer->offline_limit;
}

#endif
