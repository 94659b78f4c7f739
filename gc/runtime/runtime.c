#include "runtime/runtime.h"

#include "heap/heap.h"
#include "os/os.h"
#include "runtime/module.h"
#include "runtime/orphans.h"
#include "tracking/buffer.h"

#include <pthread.h>

/// The lowest realtime priority: above ordinary threads, and below any audio thread.
#define DEFAULT_PRIORITY 1

#define FIRST_SLEEP_NS UINT64_C(500000)

/// Held while a heap is added or removed. The collector thread never takes it.
static pthread_mutex_t lifecycle = PTHREAD_MUTEX_INITIALIZER;
static OsThread thread;
static int lowest_audio_priority;
static bool warned_of_locking;
static atomic_bool running;

/// Guards what follows. The collector thread drops it while it works on a heap.
static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t left_heap = PTHREAD_COND_INITIALIZER;
static pthread_cond_t woken;
static TacetHeap* heaps;
static size_t n_heaps;
static TacetHeap* current;
static uint64_t sleep_ns;

static void step_into(TacetHeap* heap)
{
  current = heap;
  (void)pthread_mutex_unlock(&mutex);
}

static void step_out(void)
{
  (void)pthread_mutex_lock(&mutex);
  current = NULL;
  (void)pthread_cond_broadcast(&left_heap);
}

static void reap(void)
{
  step_into(NULL);
  orphans_reap();
  step_out();
}

static void do_chores(void)
{
  for (TacetHeap* heap = heaps; heap; heap = heap->turn.next) {
    if (!heap->turn.kept_away &&
        (warnings_are_waiting(heap) || cycle_has_chores(heap))) {
      step_into(heap);
      warnings_report(heap, os_now_ns());
      cycle_do_chores(heap);
      step_out();
    }
  }
  reap();
}

/// Returns whether there may be more to do at once.
static bool collect(TacetHeap* heap)
{
  step_into(heap);
  const CycleResult result = cycle_step(heap, heap->turn.urgent);
  os_breathe();
  step_out();
  scheduler_note_step(heap, result, os_now_ns());
  return result == CYCLE_CONTINUES || result == CYCLE_POSTED;
}

static void rest(size_t n_naps)
{
  const uint64_t duration = sleep_ns;
  sleep_ns *= 2U; // Unless the next look finds allocation, or a heap is added
  os_condition_wait_ns(&woken, &mutex, duration);

  for (; n_naps; --n_naps) {
    reap();
    if (!heaps || sleep_ns < 2U * MAX_SLEEP_NS || !scheduler_may_nap()) {
      break;
    }
    os_condition_wait_ns(&woken, &mutex, MAX_SLEEP_NS);
  }
}

/// The audio thread may make no system call, so nothing wakes this one but its timer.
static void* run_collector(void* unused)
{
  (void)pthread_mutex_lock(&mutex);
  while (heaps) {
    do_chores();
    const Choice choice = scheduler_choose(heaps, n_heaps, os_now_ns());
    sleep_ns = choice.sleep_ns < sleep_ns ? choice.sleep_ns : sleep_ns;
    sleep_ns = sleep_ns > MIN_SLEEP_NS ? sleep_ns : MIN_SLEEP_NS;
    if (choice.heap) {
      if (!collect(choice.heap) && heaps) {
        os_condition_wait_ns(&woken, &mutex, MIN_SLEEP_NS);
      }
    } else if (heaps) {
      rest(choice.n_naps);
    }
  }
  (void)pthread_mutex_unlock(&mutex);
  return unused;
}

static void link_heap(TacetHeap* heap)
{
  (void)pthread_mutex_lock(&mutex);
  heap->turn.next = heaps;
  heap->turn.looked_ns = os_now_ns();
  heaps = heap;
  ++n_heaps;
  sleep_ns = FIRST_SLEEP_NS;
  (void)pthread_cond_signal(&woken);
  (void)pthread_mutex_unlock(&mutex);
}

static void unlink_heap(TacetHeap* heap)
{
  (void)pthread_mutex_lock(&mutex);
  TacetHeap** link = &heaps;
  while (*link != heap) {
    link = &(*link)->turn.next;
  }
  *link = heap->turn.next;
  --n_heaps;
  (void)pthread_cond_signal(&woken);
  (void)pthread_mutex_unlock(&mutex);
}

/// The list only changes under the lifecycle lock, so its holder may read it freely.
static size_t largest_snapshot(void)
{
  size_t largest = 0U;
  for (const TacetHeap* heap = heaps; heap; heap = heap->turn.next) {
    largest = max_size(largest, snapshot_full_bytes(heap));
  }
  return largest;
}

static bool start(TacetHeap* heap)
{
  if (!os_condition_init(&woken)) {
    return false;
  }
  link_heap(heap);
  if (!os_thread_start(&thread, run_collector)) {
    unlink_heap(heap);
    (void)pthread_cond_destroy(&woken);
    return false;
  }
  os_thread_set_priority(&thread, DEFAULT_PRIORITY);
  lowest_audio_priority = 0;
  warned_of_locking = false;
  atomic_store(&running, true); // Sequentially consistent: see orphans_note_release()

  // The audio thread runs this library's code, and libc's memcpy() and memset().
  (void)module_prefault(&running);
  (void)module_prefault(os_c_library());

  char other[256];
  if (os_find_other_runtime(other, sizeof(other))) {
    settings_log(
        &heap->settings,
        "%s is from an incompatible release, so this one runs on its own and shares "
        "no samples or tuning with it; update all bundles to one release",
        other);
  }
  return true;
}

static void stop(void)
{
  os_thread_join(&thread);
  (void)pthread_cond_destroy(&woken);
  buffer_free();
  atomic_store(&running, false); // Sequentially consistent: see orphans_note_release()
}

static void settle_in(TacetHeap* heap)
{
  const int audio_priority = heap->settings.audio_priority;
  if (audio_priority &&
      (!lowest_audio_priority || audio_priority < lowest_audio_priority)) {
    lowest_audio_priority = audio_priority;
    os_thread_set_priority(&thread, audio_priority - 1);
  }
  if (!os_lock(heap->mapping.start, heap->mapping.size) && !warned_of_locking) {
    warned_of_locking = true;
    settings_log(
        &heap->settings,
        "%zu KiB of heap could not be locked in memory, so swapping could cause a "
        "dropout; raise the memlock limit (ulimit -l)",
        heap->mapping.size / 1024U);
  }
}

TacetStatus runtime_add(TacetHeap* heap)
{
  TacetStatus status = TACET_SUCCESS;
  (void)pthread_mutex_lock(&lifecycle);
  if (!buffer_fit(max_size(largest_snapshot(), snapshot_full_bytes(heap)))) {
    settings_log(&heap->settings, "the system has no memory to spare for snapshots");
    status = TACET_NO_MEMORY;
  } else if (heaps) {
    link_heap(heap);
  } else if (!start(heap)) {
    settings_log(&heap->settings, "the collector thread could not be started");
    buffer_free();
    status = TACET_NO_THREAD;
  }
  if (!status) {
    settle_in(heap);
  }
  (void)pthread_mutex_unlock(&lifecycle);
  return status;
}

void runtime_remove(TacetHeap* heap)
{
  tacet_pause_collection(heap, true); // Cuts short a cycle that is under way
  runtime_keep_away(heap);
  buffer_end_rehearsal_turn(heap);

  (void)pthread_mutex_lock(&lifecycle);
  unlink_heap(heap);
  if (heaps) {
    (void)buffer_fit(largest_snapshot());
  } else {
    stop();
  }
  (void)pthread_mutex_unlock(&lifecycle);
}

void runtime_keep_away(TacetHeap* heap)
{
  (void)pthread_mutex_lock(&mutex);
  heap->turn.kept_away = true;
  while (current == heap) {
    (void)pthread_cond_wait(&left_heap, &mutex);
  }
  (void)pthread_mutex_unlock(&mutex);
}

void runtime_let_back(TacetHeap* heap)
{
  (void)pthread_mutex_lock(&mutex);
  heap->turn.kept_away = false;
  (void)pthread_mutex_unlock(&mutex);
}

bool runtime_is_running(void)
{
  return atomic_load(&running);
}
