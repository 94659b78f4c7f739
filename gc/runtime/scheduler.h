// Which heap the collector thread takes next, and how long it may sleep.
//
// One rule: of the heaps that have spent a budget, the one that will run out first.

#ifndef TACET_RUNTIME_SCHEDULER_H
#define TACET_RUNTIME_SCHEDULER_H

#include "cycle/cycle.h"
#include "tracking/mutator.h"

#include <stdbool.h>
#include <stdint.h>

#define MIN_SLEEP_NS 50e3
#define MAX_SLEEP_NS 100e6

/// What runs down as the owner works: its accounts, each space's ready room, its log.
enum {
  FIRST_ROOM_GAUGE = N_ACCOUNTS,
  LOG_GAUGE = FIRST_ROOM_GAUGE + 2,
  N_GAUGES
};

/// A heap as the scheduler sees it at one moment.
typedef struct {
  struct {
    uint64_t taken; ///< Ever.
    double to_due;  ///< What is left until the collector must act. May be negative.
    double to_out;  ///< Until the owner would have to. Accounts only.
  } gauges[N_GAUGES];
  uint64_t routine_ms; ///< The time in audio of its last routine request.
  bool in_cycle;
  bool can_start;
  bool flat_out;
  bool shrinking;
} Reading;

/// What the scheduler remembers of a heap.
typedef struct {
  uint64_t window_ns; ///< When the rates' present window began.
  uint64_t at_window[N_GAUGES];
  double rates[N_GAUGES]; ///< Per nanosecond, in the window before.
  uint64_t served_ns;     ///< When it last had a step, or was last not due.
  uint64_t rest_until_ns;
  uint64_t asked_ms;    ///< The routine request that the cycle under way will answer.
  uint64_t asked_taken; ///< The bytes taken when that cycle began.
  uint64_t served_ms;   ///< The same two for the last that was posted.
  uint64_t at_cycle;
  uint64_t cost_ns; ///< What marking took in that.
} Schedule;

typedef struct {
  bool due;
  double deadline_ns; ///< From now. The least goes first.
  double sleep_ns; ///< The longest sleep that this heap allows. MAX_SLEEP_NS if idle.
} Urgency;

Urgency scheduler_judge(Schedule* schedule, const Reading* reading, size_t n_heaps,
                        uint64_t now_ns);

/// Notes a step that was taken on the strength of `reading`.
void scheduler_note_step(Schedule* schedule, const Reading* reading, CycleResult result,
                         uint64_t cycle_ns, uint64_t now_ns);

#endif
