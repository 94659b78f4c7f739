// The scheduler.

#ifndef TACET_KIT_TASKS_H
#define TACET_KIT_TASKS_H

#include "transport.h"

#include <tacet/lv2/task.h>

#include <stdalign.h>
#include <stdint.h>

/// One for each value of a message's first data byte, and one for TACET_ANY.
#define WAIT_LISTS 129

typedef enum {
  TASK_ENDED,
  TASK_RUNNING,
  TASK_TIMED,
  TASK_LISTENING,
  TASK_CUED,
} TaskState;

/// What precedes a TacetTask in its object.
typedef struct Task {
  alignas(16) struct Task* next; ///< Its sibling in the queue, or in a wait list.
  struct Task* previous;         ///< For a first child in the queue, the parent.
  struct Task* child;
  TacetTaskFunc func;
  uint64_t wake;  ///< The frame of its next turn.
  uint64_t order; ///< When it began to wait, which breaks ties.
  float fraction; ///< How far its ideal time lies after `wake`.
  int16_t command;
  int16_t channel;
  uint8_t list;
  uint8_t state; ///< A TaskState.
  Cue cue;
  uint64_t cued; ///< The latest frame in which a beat or bar woke it or its spawner.
} Task;

/// Part of the roots.
typedef struct {
  Task* queue; ///< A pairing heap, by `wake` and `order`.
  Task* cues;  ///< Another, of those that wait in musical time.
  Task* running;
  Task* waiting[WAIT_LISTS]; ///< Rings.
  uint64_t waits;
  Place line; ///< The latest that woke a task.
} Tasks;

/// Cancels every task, so that those which the plugin still holds are harmless.
void tacet_tasks_clear(TacetKit* kit);

/// Runs the tasks whose time has come.
void tacet_tasks_run(TacetKit* kit);

/// Runs the tasks whose beat has come.
void tacet_tasks_run_cues(TacetKit* kit);

/// Finds the frames of the cues anew, and after a jump their lines too.
void tacet_tasks_follow_transport(TacetKit* kit, bool jumped);

/// Returns the beat or bar that has woken the running task, or null.
const Place* tacet_tasks_line(const TacetKit* kit);

/// Runs the tasks that wait for `message`. `note` is null unless it starts or ends one.
void tacet_tasks_deliver(TacetKit* kit, TacetMidi message, const TacetNote* note);

#endif
