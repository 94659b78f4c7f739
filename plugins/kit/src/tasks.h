// The scheduler.

#ifndef TACET_KIT_TASKS_H
#define TACET_KIT_TASKS_H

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
} Task;

/// Part of the roots.
typedef struct {
  Task* queue; ///< A pairing heap, by `wake` and `order`.
  Task* running;
  Task* waiting[WAIT_LISTS]; ///< Rings.
  uint64_t waits;
} Tasks;

/// Cancels every task, so that those which the plugin still holds are harmless.
void tacet_tasks_clear(TacetKit* kit);

/// Runs the tasks whose time has come.
void tacet_tasks_run(TacetKit* kit);

/// Runs the tasks that wait for `message`. `note` is null unless it starts or ends one.
void tacet_tasks_deliver(TacetKit* kit, TacetMidi message, const TacetNote* note);

#endif
