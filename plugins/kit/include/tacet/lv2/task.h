// Tasks: coroutines whose state lives in the collected heap.
//
// A task is a struct that begins with a TacetTask, and a function. The function runs
// until it waits, and goes on from there at the exact frame. Local variables do not
// survive a wait: keep what must in the struct. A task ends when its function does.
//
//   typedef struct { TacetTask task; int beat; } Clock;
//
//   static void count(TacetKit* kit, TacetTask* task)
//   {
//     Clock* const self = (Clock*)task;
//     TACET_BEGIN(task);
//     for (self->beat = 0; self->beat < 4; ++self->beat) {
//       TACET_WAIT(kit, task, 0.5);
//     }
//     TACET_END(task);
//   }
//
// Within one frame, tasks whose time has come run first, then each MIDI message wakes
// its tasks, and last come the beats of <tacet/lv2/time.h>. Each group runs in the
// order in which it began to wait.

#ifndef TACET_LV2_TASK_H
#define TACET_LV2_TASK_H

#include <tacet/attributes.h>
#include <tacet/lv2/kit.h>
#include <tacet/lv2/midi.h>

#include <stddef.h>

TACET_BEGIN_DECLS

/// Matches every command, channel or number.
#define TACET_ANY (-1)

/// The first member of every task. Only the kit writes to it.
typedef struct {
  const TacetNote* note; ///< Of the latest note-on or note-off, or else the spawner's.
  TacetMidi midi;        ///< The latest message that woke it, or else the spawner's.
  int resume;            ///< For the macros below.
} TacetTask;

typedef void (*TacetTaskFunc)(TacetKit* kit, TacetTask* task);

/// Returns a zeroed task of `size` bytes, or null if the heap is full. It first runs in
/// this frame, once the caller has filled it in and returned or waited. If the caller
/// is processing audio, it first runs on the next tick. [audio]
void* tacet_spawn(TacetKit* kit, TacetTaskFunc func, size_t size);

/// Ends a task, if it has not ended. Accepts null. [audio]
void tacet_cancel(TacetKit* kit, TacetTask* task);

/// Opens and closes the body of a task. No wait may stand in a `switch` of your own, or
/// on the same line as another. Like all the waits, these are [audio].
#define TACET_BEGIN(task)                                                              \
  switch ((task)->resume) {                                                            \
  default:
#define TACET_END(task) }

/// Waits for `seconds`, and at least one frame. Fractions of a frame carry over to the
/// next wait, so a rhythm does not drift.
#define TACET_WAIT(kit, task, seconds)                                                 \
  TACET_SUSPEND(task, tacet_wake_after((kit), (task), (seconds)))

/// Waits for the next tick. Other waits make the kit cut every sound's block in two, so
/// a dense cloud is cheapest when it wakes on ticks and plays with a `delay`.
#define TACET_WAIT_TICK(kit, task)                                                     \
  TACET_SUSPEND(task, tacet_wake_on_tick((kit), (task)))

/// Waits for a MIDI message. Each of the last three may be TACET_ANY.
#define TACET_WAIT_MIDI(kit, task, command, channel, number)                           \
  TACET_SUSPEND(task, tacet_wake_on_midi((kit), (task), (command), (channel), (number)))

/// Waits for any note to start, which is then `task->note`.
#define TACET_WAIT_NOTE(kit, task)                                                     \
  TACET_WAIT_MIDI(kit, task, LV2_MIDI_MSG_NOTE_ON, TACET_ANY, TACET_ANY)

/// Part of the waits above, and not for use by itself.
#define TACET_SUSPEND(task, request)                                                   \
  do {                                                                                 \
    (task)->resume = __LINE__;                                                         \
    request;                                                                           \
    return;                                                                            \
  case __LINE__:;                                                                      \
  } while (0)

/// What the waits are made of, for languages with coroutines of their own. Each has the
/// running task's function called once more; the last request of a turn counts. [audio]
void tacet_wake_after(TacetKit* kit, TacetTask* task, double seconds);
void tacet_wake_on_tick(TacetKit* kit, TacetTask* task);
void tacet_wake_on_midi(TacetKit* kit, TacetTask* task, int command, int channel,
                        int number);

TACET_END_DECLS

#endif
