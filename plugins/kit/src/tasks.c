#include "instance.h"

#include <math.h>

#define ANY_NUMBER (WAIT_LISTS - 1)

/// A little less than half, since lines often fall midway between two frames.
#define HALF_FRAME 0.499

static Task* header_of(TacetTask* task)
{
  return (Task*)(void*)task - 1;
}

static TacetTask* body_of(Task* task)
{
  return (TacetTask*)(void*)(task + 1);
}

static void set_links(TacetHeap* heap, Task* task, Task* previous, Task* next)
{
  TACET_STORE(heap, task->previous, previous);
  TACET_STORE(heap, task->next, next);
}

static bool precedes(const Task* a, const Task* b)
{
  return a->wake != b->wake ? a->wake < b->wake : a->order < b->order;
}

/// Joins two queues. The links of the result's root are left to the caller.
static Task* meld(TacetHeap* heap, Task* a, Task* b)
{
  if (!a || !b) {
    return a ? a : b;
  }
  Task* const parent = precedes(a, b) ? a : b;
  Task* const child = parent == a ? b : a;
  set_links(heap, child, parent, parent->child);
  if (parent->child) {
    TACET_STORE(heap, parent->child->previous, child);
  }
  TACET_STORE(heap, parent->child, child);
  return parent;
}

/// Joins siblings into one queue: in pairs from the first, then those from the last.
static Task* meld_siblings(TacetHeap* heap, Task* first)
{
  Task* pairs = NULL;
  while (first) {
    Task* const second = first->next;
    Task* const rest = second ? second->next : NULL;
    Task* const pair = meld(heap, first, second);
    TACET_STORE(heap, pair->next, pairs);
    pairs = pair;
    first = rest;
  }

  Task* root = NULL;
  while (pairs) {
    Task* const rest = pairs->next;
    root = meld(heap, root, pairs);
    pairs = rest;
  }
  if (root) {
    set_links(heap, root, NULL, NULL);
  }
  return root;
}

static void enqueue(TacetKit* kit, Task* task)
{
  task->state = TASK_TIMED;
  kit->roots.tasks.queue = meld(kit->heap, kit->roots.tasks.queue, task);
}

/// Clears the task's links too, so that one that is kept holds no others alive.
static void dequeue(TacetHeap* heap, Task** queue, Task* task)
{
  if (task == *queue) {
    *queue = NULL;
  } else if (task->previous->child == task) {
    TACET_STORE(heap, task->previous->child, task->next);
  } else {
    TACET_STORE(heap, task->previous->next, task->next);
  }
  if (task->next) {
    TACET_STORE(heap, task->next->previous, task->previous);
  }

  *queue = meld(heap, *queue, meld_siblings(heap, task->child));
  set_links(heap, task, NULL, NULL);
  TACET_STORE(heap, task->child, NULL);
}

static void start_listening(TacetKit* kit, Task* task)
{
  Task** const ring = &kit->roots.tasks.waiting[task->list];
  if (!*ring) {
    set_links(kit->heap, task, task, task);
    *ring = task;
    return;
  }
  set_links(kit->heap, task, (*ring)->previous, *ring);
  TACET_STORE(kit->heap, task->previous->next, task);
  TACET_STORE(kit->heap, task->next->previous, task);
}

static void stop_listening(TacetKit* kit, Task* task)
{
  Task** const ring = &kit->roots.tasks.waiting[task->list];
  if (*ring == task) {
    *ring = task->next == task ? NULL : task->next;
  }
  TACET_STORE(kit->heap, task->previous->next, task->next);
  TACET_STORE(kit->heap, task->next->previous, task->previous);
  set_links(kit->heap, task, NULL, NULL);
}

/// A cue falls on its nearest frame. One that the host has stepped over is due now.
static void enqueue_cue(TacetKit* kit, Task* task, uint64_t earliest)
{
  const double distance = tacet_cue_distance(kit, &task->cue);
  const double frames = floor(fmin(fmax(distance + 1.0 - HALF_FRAME, 0.0), FOR_EVER));
  task->wake = later(kit->now + (uint64_t)frames, earliest);
  const double fraction = distance - (double)(task->wake - kit->now);
  task->fraction = fabs(fraction) < 1.0 ? (float)fraction : 0.0F;
  kit->roots.tasks.cues = meld(kit->heap, kit->roots.tasks.cues, task);
}

static void take_turn(TacetKit* kit, Task* task)
{
  Tasks* const tasks = &kit->roots.tasks;
  task->state = TASK_RUNNING;
  tasks->running = task;
  task->func(kit, body_of(task));
  tasks->running = NULL;

  task->order = ++tasks->waits;
  if (task->state == TASK_TIMED) {
    enqueue(kit, task);
  } else if (task->state == TASK_LISTENING) {
    start_listening(kit, task);
  } else if (task->state == TASK_CUED) {
    enqueue_cue(kit, task, kit->now + (task->cue.kind == CUE_LENGTH));
  } else {
    task->state = TASK_ENDED;
  }
}

void tacet_tasks_run(TacetKit* kit)
{
  Tasks* const tasks = &kit->roots.tasks;
  while (tasks->queue && tasks->queue->wake <= kit->now) {
    Task* const task = tasks->queue;
    dequeue(kit->heap, &tasks->queue, task);
    take_turn(kit, task);
  }
}

void tacet_tasks_run_cues(TacetKit* kit)
{
  Tasks* const tasks = &kit->roots.tasks;
  while (tasks->cues && tasks->cues->wake <= kit->now) {
    Task* const task = tasks->cues;
    dequeue(kit->heap, &tasks->cues, task);
    if (task->cue.kind != CUE_LENGTH) {
      task->cued = kit->now;
      tasks->line = task->cue.place;
    }
    take_turn(kit, task);
    tacet_tasks_run(kit);
  }
}

const Place* tacet_tasks_line(const TacetKit* kit)
{
  const Tasks* const tasks = &kit->roots.tasks;
  return tasks->running && tasks->running->cued == kit->now ? &tasks->line : NULL;
}

/// Aims at the next line, or at one up to `grace` frames ago. The end of a loop and its
/// start are one moment, give or take the slack, and no moment wakes a task twice.
static void aim(const TacetKit* kit, Task* task, double grace)
{
  const double slack = tacet_transport_slack(kit);
  const bool just_woken =
      task->cued <= kit->now && (double)(kit->now - task->cued) <= 2 * slack;
  tacet_cue_aim(kit, &task->cue, just_woken ? slack : -grace);
}

void tacet_tasks_follow_transport(TacetKit* kit, bool jumped)
{
  Task* rest = kit->roots.tasks.cues;
  kit->roots.tasks.cues = NULL;
  while (rest) {
    Task* const task = rest;
    dequeue(kit->heap, &rest, task);
    if (jumped && task->cue.kind != CUE_LENGTH) {
      aim(kit, task, tacet_transport_slack(kit));
    }
    enqueue_cue(kit, task, kit->now);
  }
}

static bool wants(const Task* task, TacetMidi message)
{
  return (task->command == TACET_ANY || task->command == message.command) &&
         (task->channel == TACET_ANY || task->channel == message.channel);
}

/// Queues the tasks of one ring that want `message`. They keep their `order`, so the
/// queue merges those of several rings.
static void wake_ring(TacetKit* kit, Task* first, TacetMidi message,
                      const TacetNote* note)
{
  const Task* const last = first ? first->previous : NULL;
  for (Task *task = first, *next = NULL; task; task = next) {
    next = task == last ? NULL : task->next;
    if (wants(task, message)) {
      stop_listening(kit, task);
      body_of(task)->midi = message;
      if (note) {
        TACET_STORE(kit->heap, body_of(task)->note, note);
      }
      task->wake = kit->now;
      enqueue(kit, task);
    }
  }
}

void tacet_tasks_deliver(TacetKit* kit, TacetMidi message, const TacetNote* note)
{
  wake_ring(kit, kit->roots.tasks.waiting[message.number], message, note);
  wake_ring(kit, kit->roots.tasks.waiting[ANY_NUMBER], message, note);
  tacet_tasks_run(kit);
}

void* tacet_spawn(TacetKit* kit, TacetTaskFunc func, size_t size)
{
  Task* const task = alloc_with_header(kit, sizeof(Task), size, sizeof(TacetTask));
  if (!task) {
    return NULL;
  }

  Tasks* const tasks = &kit->roots.tasks;
  task->cued = tasks->running ? tasks->running->cued : NEVER;
  if (tasks->running) {
    body_of(task)->midi = body_of(tasks->running)->midi;
    TACET_STORE(kit->heap, body_of(task)->note, body_of(tasks->running)->note);
  }
  task->func = func;
  task->wake = earliest_action(kit);
  task->order = ++tasks->waits;
  enqueue(kit, task);
  return body_of(task);
}

void tacet_cancel(TacetKit* kit, TacetTask* task)
{
  if (!task) {
    return;
  }
  Task* const self = header_of(task);
  if (self != kit->roots.tasks.running) {
    if (self->state == TASK_TIMED) {
      dequeue(kit->heap, &kit->roots.tasks.queue, self);
    } else if (self->state == TASK_CUED) {
      dequeue(kit->heap, &kit->roots.tasks.cues, self);
    } else if (self->state == TASK_LISTENING) {
      stop_listening(kit, self);
    }
  }
  self->state = TASK_ENDED;
}

static void clear_queue(TacetHeap* heap, Task** queue)
{
  while (*queue) {
    (*queue)->state = TASK_ENDED;
    dequeue(heap, queue, *queue);
  }
}

void tacet_tasks_clear(TacetKit* kit)
{
  Tasks* const tasks = &kit->roots.tasks;
  clear_queue(kit->heap, &tasks->queue);
  clear_queue(kit->heap, &tasks->cues);
  for (unsigned i = 0; i < WAIT_LISTS; ++i) {
    for (Task *task = tasks->waiting[i], *next = NULL; task; task = next) {
      next = task->next;
      task->state = TASK_ENDED;
      set_links(kit->heap, task, NULL, NULL);
    }
    tasks->waiting[i] = NULL;
  }
}

/// Returns the task's header in its new state, or null if it has no say in that.
static Task* request(const TacetKit* kit, TacetTask* task, TaskState state)
{
  Task* const self = header_of(task);
  if (self != kit->roots.tasks.running || self->state == TASK_ENDED) {
    return NULL;
  }
  self->state = (uint8_t)state;
  return self;
}

void tacet_wake_after(TacetKit* kit, TacetTask* task, double seconds)
{
  Task* const self = request(kit, task, TASK_TIMED);
  if (self) {
    const double wanted = (double)self->fraction + seconds * kit->rate;
    const double exact = wanted >= 0.5 ? fmin(wanted, FOR_EVER) : 1.0;
    const uint64_t frames = (uint64_t)(exact + 0.5);
    self->wake = kit->now + frames;
    self->fraction = (float)(exact - (double)frames);
  }
}

void tacet_wake_on_tick(TacetKit* kit, TacetTask* task)
{
  Task* const self = request(kit, task, TASK_TIMED);
  if (self) {
    self->wake = next_tick(kit->now);
    self->fraction = 0.0F;
  }
}

/// Maps what no message has to a value that matches none.
static int16_t to_filter(int value)
{
  return (int16_t)(value >= TACET_ANY && value <= UINT8_MAX ? value : INT16_MAX);
}

void tacet_wake_on_midi(TacetKit* kit, TacetTask* task, int command, int channel,
                        int number)
{
  Task* const self = request(kit, task, TASK_LISTENING);
  if (self) {
    const bool exact = number >= 0 && number < ANY_NUMBER;
    self->command = to_filter(exact || number == TACET_ANY ? command : INT16_MAX);
    self->channel = to_filter(channel);
    self->list = (uint8_t)(exact ? number : ANY_NUMBER);
    self->fraction = 0.0F;
  }
}

static void wake_on_line(TacetKit* kit, TacetTask* task, CueKind kind, float every)
{
  Task* const self = request(kit, task, TASK_CUED);
  if (self) {
    // A length that should end on a line may miss it by what the host has corrected
    const bool after_length = self->cue.kind == CUE_LENGTH &&
                              fabs(tacet_cue_distance(kit, &self->cue)) <= 1.0;
    self->cue = (Cue){.every = every, .kind = (uint8_t)kind};
    aim(kit, self, after_length ? tacet_transport_slack(kit) : 1.0 - HALF_FRAME);
  }
}

void tacet_wake_on_beat(TacetKit* kit, TacetTask* task, double every)
{
  wake_on_line(kit, task, CUE_BEAT, (float)every);
}

void tacet_wake_on_bar(TacetKit* kit, TacetTask* task, uint32_t every)
{
  wake_on_line(kit, task, CUE_BAR, every ? (float)every : 1.0F);
}

void tacet_wake_after_beats(TacetKit* kit, TacetTask* task, double beats)
{
  Task* const self = request(kit, task, TASK_CUED);
  if (self) {
    self->cue = tacet_cue_after(kit, (double)self->fraction, beats);
  }
}
