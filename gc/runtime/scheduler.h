// Which heap the collector thread takes next, and how long it may sleep.

#ifndef TACET_RUNTIME_SCHEDULER_H
#define TACET_RUNTIME_SCHEDULER_H

#include "base/hints.h"
#include "cycle/cycle.h"
#include "heap/pacing.h"

#include <tacet/heap.h>

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define MIN_SLEEP_NS UINT64_C(50000)
#define MAX_SLEEP_NS UINT64_C(100000000)

/// A heap's place in the runtime's list, and what the scheduler remembers of it.
typedef struct {
  TacetHeap* next;
  bool kept_away;
  bool urgent;
  uint32_t passed_over; ///< Times that another heap went first while this one was due.
  uint64_t served_ms;   ///< The last routine request that a cycle has answered.
  uint64_t asked_ms;    ///< The one that the cycle under way will.
  uint64_t ended_ns;    ///< When its last cycle did.
  uint64_t cost_ns;     ///< What that cycle took.
  uint64_t whole_ns;    ///< What the last one that was posted took.
  uint64_t rest_until_ns;
  uint64_t stuck_sequence; ///< An odd sequence at which no snapshot came.
  uint64_t looked_ns;
  uint64_t taken[2]; ///< At that look.
  uint64_t stores;
  uint64_t rehearsal_sequence; ///< At which it was seen with the turn to rehearse.
  uint64_t rehearsal_ns;
} Turn;

typedef struct {
  TacetHeap* heap;   ///< Null if none is due.
  uint64_t sleep_ns; ///< The longest sleep after which no heap will be overdue.
  size_t n_naps;     ///< How many more may follow, while scheduler_may_nap().
} Choice;

/// Chooses the fullest of the heaps that are due, or one that has waited too long.
Choice scheduler_choose(TacetHeap* first, size_t n_heaps, uint64_t now_ns);

void scheduler_note_step(TacetHeap* heap, CycleResult result, uint64_t now_ns);

/// Returns false once a heap that seemed idle at the last choice is no longer so.
bool scheduler_may_nap(void);

void scheduler_end_naps(Pressure* pressure);

/// For the owner, after it has allocated or logged a store.
static inline void scheduler_note_activity(Pressure* pressure)
{
  if (RARELY(atomic_load_explicit(&pressure->seemed_idle, memory_order_relaxed))) {
    scheduler_end_naps(pressure);
  }
}

#endif
