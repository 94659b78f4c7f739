#include "runtime/runtime.h"

#include "os/common_word.h"
#include "os/module.h"
#include "os/thread.h"
#include "os/time.h"
#include "registry/names.h"
#include "registry/value.h"
#include "runtime/member.h"
#include "runtime/orphans.h"

#include <math.h>
#include <pthread.h>
#include <stdlib.h>

/// The lowest realtime priority: above ordinary threads, and below any audio thread.
#define DEFAULT_PRIORITY 1

/// A new heap has no rate yet, so sleeps start short and double.
#define FIRST_SLEEP_NS 500e3

/// A look at a heap costs more than waking does. So while all are idle and none stirs,
/// they are looked at only once in this long for each of them.
#define IDLE_LOOK_NS UINT64_C(25000000)

/// Another library's release of a value leaves no word here, so orphans are polled.
#define ORPHAN_POLL_NS UINT64_C(1000000000)

typedef struct {
  OsThread thread;
  pthread_cond_t woken;
  Member* current;
  bool wanted;
} Worker;

/// Held while a heap is added or removed. The runtime's threads never take it.
static pthread_mutex_t lifecycle = PTHREAD_MUTEX_INITIALIZER;
static int lowest_audio_priority;
static OsCommonWord common_turn;
static _Atomic uint64_t own_turn; ///< Where processes can have none in common.
static atomic_bool running;       ///< Sequentially consistent: see registry/value.c.

/// Guards what follows. A thread drops it while it works on a heap.
static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t left_heap = PTHREAD_COND_INITIALIZER;
static Worker workers[N_WORKERS];
static Member* members;
static size_t n_members;
static double longest_sleep_ns;

static void step_into(WorkerName name, Member* member)
{
  workers[name].current = member;
  (void)pthread_mutex_unlock(&mutex);
}

static void step_out(WorkerName name)
{
  (void)pthread_mutex_lock(&mutex);
  workers[name].current = NULL;
  (void)pthread_cond_broadcast(&left_heap);
}

static void wake(WorkerName name)
{
  if (!workers[name].wanted) {
    workers[name].wanted = true;
    (void)pthread_cond_signal(&workers[name].woken);
  }
}

/// Does one chore for each heap that has any, and returns whether more are left.
static bool do_chores(WorkerName name)
{
  bool more = false;
  for (Member* member = members; member; member = member->next) {
    if (member_has_chore(member, name)) {
      step_into(name, member);
      member_do_chore(member, name);
      step_out(name);
      more = more || member_has_chore(member, name);
    }
  }
  return more;
}

static void* run_ordinary(void* worker)
{
  const WorkerName name = (WorkerName)((Worker*)worker - workers);
  (void)pthread_mutex_lock(&mutex);
  while (members) {
    if (!workers[name].wanted) {
      (void)pthread_cond_wait(&workers[name].woken,
                              &mutex); // NOLINT(*-wake-up-*,cert-con*)
      continue;
    }
    workers[name].wanted = false;
    if (do_chores(name)) {
      workers[name].wanted = true;
    }
    if (name == JANITOR) {
      step_into(name, NULL);
      orphans_reap();
      step_out(name);
    }
  }
  (void)pthread_mutex_unlock(&mutex);
  return NULL;
}

typedef struct {
  Member* member; ///< Null if none is due.
  Reading reading;
  double deadline_ns;
  double sleep_ns;
} Choice;

/// Chooses a heap, and wakes the ordinary threads that have work.
static Choice look(uint64_t now_ns)
{
  Choice choice = {.deadline_ns = (double)INFINITY, .sleep_ns = MAX_SLEEP_NS};
  atomic_store_explicit(&some_heap_stirred, false, memory_order_relaxed);
  for (Member* member = members; member; member = member->next) {
    const Reading reading = member_read(member);
    const Urgency urgency =
        scheduler_judge(&member->schedule, &reading, n_members, now_ns);
    if (urgency.sleep_ns >= MAX_SLEEP_NS) {
      atomic_store_explicit(&member->heap->pressure.seemed_idle, true,
                            memory_order_relaxed);
    }
    choice.sleep_ns =
        urgency.sleep_ns < choice.sleep_ns ? urgency.sleep_ns : choice.sleep_ns;
    if (urgency.due && !member->kept_away[COLLECTOR] &&
        urgency.deadline_ns < choice.deadline_ns) {
      choice = (Choice){member, reading, urgency.deadline_ns, choice.sleep_ns};
    }
    for (WorkerName name = KEEPER; name < N_WORKERS; ++name) {
      if (!workers[name].wanted && member_has_chore(member, name)) {
        wake(name);
      }
    }
  }
  return choice;
}

static void collect(const Choice* choice)
{
  Member* const member = choice->member;
  step_into(COLLECTOR, member);
  const CycleResult result = member_collect(member);
  os_breathe();
  step_out(COLLECTOR);
  scheduler_note_step(&member->schedule, &choice->reading, result,
                      member->heap->cycle.marking_ns, os_now_ns());
}

static void* run_collector(void* unused)
{
  uint64_t next_look_ns = 0U;
  uint64_t next_poll_ns = 0U;
  (void)pthread_mutex_lock(&mutex);
  while (members) {
    const uint64_t now_ns = os_now_ns();
    if (values_have_died() || (orphans_exist() && now_ns >= next_poll_ns)) {
      next_poll_ns = now_ns + ORPHAN_POLL_NS;
      wake(JANITOR);
    }

    double sleep_ns = longest_sleep_ns;
    if (now_ns >= next_look_ns || sleep_ns < MAX_SLEEP_NS ||
        atomic_load_explicit(&some_heap_stirred, memory_order_relaxed)) {
      const bool is_behind = do_chores(COLLECTOR);
      const Choice choice = look(os_now_ns());
      next_look_ns = 0U;
      if (choice.member) {
        collect(&choice);
        continue;
      }
      sleep_ns = is_behind                    ? MIN_SLEEP_NS
                 : choice.sleep_ns < sleep_ns ? choice.sleep_ns
                                              : sleep_ns;
      next_look_ns = sleep_ns < MAX_SLEEP_NS ? 0U : now_ns + n_members * IDLE_LOOK_NS;
    }
    longest_sleep_ns = 2.0 * sleep_ns < MAX_SLEEP_NS ? 2.0 * sleep_ns : MAX_SLEEP_NS;
    if (members) {
      os_condition_wait_ns(&workers[COLLECTOR].woken, &mutex, (uint64_t)sleep_ns);
    }
  }
  (void)pthread_mutex_unlock(&mutex);
  return unused;
}

static void link_member(Member* member)
{
  (void)pthread_mutex_lock(&mutex);
  member->next = members;
  member->schedule.window_ns = member->schedule.served_ns = os_now_ns();
  members = member;
  ++n_members;
  longest_sleep_ns = FIRST_SLEEP_NS;
  (void)pthread_cond_signal(&workers[COLLECTOR].woken);
  (void)pthread_mutex_unlock(&mutex);
}

static void unlink_member(Member* member)
{
  (void)pthread_mutex_lock(&mutex);
  Member** link = &members;
  while (*link != member) {
    link = &(*link)->next;
  }
  *link = member->next;
  --n_members;
  for (WorkerName name = COLLECTOR; !members && name < N_WORKERS; ++name) {
    (void)pthread_cond_signal(&workers[name].woken);
  }
  (void)pthread_mutex_unlock(&mutex);
}

/// No member may be left.
static void stop(unsigned n_started)
{
  for (unsigned i = 0U; i < N_WORKERS; ++i) {
    if (i < n_started) {
      os_thread_join(&workers[i].thread);
    }
  }
  for (unsigned i = 0U; i < N_WORKERS; ++i) {
    (void)pthread_cond_destroy(&workers[i].woken);
  }
  tracker_free_shared();
  os_common_word_close(&common_turn);
  atomic_store(&running, false);
}

// A child has none of the threads. It keeps its heaps, which their owners collect as if
// those threads were frozen, and a new heap starts a new runtime.

static void before_fork(void)
{
  names_hold_for_fork(true);
  (void)pthread_mutex_lock(&mutex);
}

static void after_fork(void)
{
  (void)pthread_mutex_unlock(&mutex);
  names_hold_for_fork(false);
}

static void after_fork_in_child(void)
{
  while (members) {
    Member* const member = members;
    members = member->next;
    member->heap->member = NULL;
    member->heap->timing.turn_end = NULL;
    member->heap->request.state = REQUEST_NONE;
    free(member);
  }
  n_members = 0U;
  os_common_word_close(&common_turn);
  atomic_store(&running, false);
  (void)pthread_mutex_init(&lifecycle, NULL);
  (void)pthread_cond_init(&left_heap, NULL);
  orphans_after_fork();
  after_fork();
}

static void watch_for_forks(void)
{
  (void)pthread_atfork(before_fork, after_fork, after_fork_in_child);
}

static bool start(Member* member)
{
  static const char* const names[] = {"tacet-collector", "tacet-keeper",
                                      "tacet-janitor"};
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  (void)pthread_once(&once, watch_for_forks);
  for (unsigned i = 0U; i < N_WORKERS; ++i) {
    workers[i] = (Worker){.current = NULL};
    (void)os_condition_init(&workers[i].woken); // It allocates nothing, so cannot fail
  }

  link_member(member);
  for (unsigned i = 0U; i < N_WORKERS; ++i) {
    if (!os_thread_start(&workers[i].thread, names[i],
                         i == COLLECTOR ? run_collector : run_ordinary, &workers[i])) {
      for (WorkerName name = COLLECTOR; name < N_WORKERS; ++name) {
        runtime_keep_away(member->heap, name);
      }
      unlink_member(member);
      stop(i);
      return false;
    }
  }
  os_thread_set_priority(&workers[COLLECTOR].thread, DEFAULT_PRIORITY);
  lowest_audio_priority = 0;
  common_turn = os_common_word_open("tacet-turn");
  atomic_store(&running, true);

  // The audio thread runs this library's code, the registry's, and libc's memcpy().
  (void)os_prefault_module(&running);
  (void)os_prefault_module(value_table);
  (void)os_prefault_module(os_c_library());
  return true;
}

static void settle_in(TacetHeap* heap)
{
  const int audio_priority = heap->settings.audio_priority;
  if (audio_priority &&
      (!lowest_audio_priority || audio_priority < lowest_audio_priority)) {
    lowest_audio_priority = audio_priority;
    os_thread_set_priority(&workers[COLLECTOR].thread, audio_priority - 1);
  }
  heap->timing.turn_end = common_turn.word ? common_turn.word : &own_turn;
}

TacetStatus runtime_add(TacetHeap* heap)
{
  Member* const member = calloc(1U, sizeof(Member));
  if (!member) {
    settings_log(&heap->settings, "the system has no memory to spare");
    return TACET_NO_MEMORY;
  }
  member->heap = heap;
  heap->member = member;

  // The list only changes under the lifecycle lock, so its holder may read it freely.
  (void)pthread_mutex_lock(&lifecycle);
  if (!members) {
    warnings_start_afresh();
  }
  warnings_report(heap, os_now_ns());
  bool added = true;
  if (members) {
    link_member(member);
  } else {
    added = start(member);
  }
  if (added) {
    settle_in(heap);
  }
  (void)pthread_mutex_unlock(&lifecycle);

  if (!added) {
    settings_log(&heap->settings, "the collector's threads could not be started");
    heap->member = NULL;
    free(member);
  }
  return added ? TACET_SUCCESS : TACET_NO_THREAD;
}

void runtime_remove(TacetHeap* heap)
{
  Member* const member = heap->member;
  if (!member) {
    return;
  }
  for (WorkerName name = COLLECTOR; name < N_WORKERS; ++name) {
    runtime_keep_away(heap, name);
  }
  (void)pthread_mutex_lock(&lifecycle);
  unlink_member(member);
  heap->member = NULL;
  heap->timing.turn_end = NULL;
  free(member);
  if (!members) {
    stop(N_WORKERS);
  }
  (void)pthread_mutex_unlock(&lifecycle);
}

void runtime_keep_away(TacetHeap* heap, WorkerName name)
{
  if (heap->member) {
    (void)pthread_mutex_lock(&mutex);
    heap->member->kept_away[name] = true;
    while (workers[name].current == heap->member) {
      (void)pthread_cond_wait(&left_heap, &mutex);
    }
    (void)pthread_mutex_unlock(&mutex);
  }
}

void runtime_let_back(TacetHeap* heap, WorkerName name)
{
  if (heap->member) {
    (void)pthread_mutex_lock(&mutex);
    heap->member->kept_away[name] = false;
    longest_sleep_ns = FIRST_SLEEP_NS;
    (void)pthread_cond_signal(&workers[COLLECTOR].woken);
    (void)pthread_mutex_unlock(&mutex);
  }
}

bool runtime_is_running(void)
{
  return atomic_load(&running);
}
