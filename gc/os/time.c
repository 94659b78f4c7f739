#include "os/time.h"

#include <pthread.h>
#include <time.h>

#define NS_PER_SECOND 1000000000U
#define CALIBRATION_NS 100000U
#define MAX_BUSY_NS 20000000U
#define BREATH_NS 50000U

static uint64_t read_clock(clockid_t clock)
{
  struct timespec now = {0, 0};
  (void)clock_gettime(clock, &now);
  return (uint64_t)now.tv_sec * NS_PER_SECOND + (uint64_t)now.tv_nsec;
}

static struct timespec to_timespec(uint64_t ns)
{
  return (struct timespec){(time_t)(ns / NS_PER_SECOND), (long)(ns % NS_PER_SECOND)};
}

uint64_t os_now_ns(void)
{
  return read_clock(CLOCK_MONOTONIC);
}

uint64_t os_thread_cpu_ns(void)
{
  return read_clock(CLOCK_THREAD_CPUTIME_ID);
}

void os_sleep_ns(uint64_t duration)
{
  const struct timespec time = to_timespec(duration);
  (void)nanosleep(&time, NULL);
}

void os_breathe(void)
{
  static uint64_t last_breath; // Only the collector thread calls this
  const uint64_t now = os_thread_cpu_ns();
  if (now - last_breath > MAX_BUSY_NS) {
    os_sleep_ns(BREATH_NS);
    last_breath = now;
  }
}

bool os_condition_init(pthread_cond_t* condition)
{
  pthread_condattr_t attributes;
  if (pthread_condattr_init(&attributes)) {
    return false;
  }
  const bool made = !pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC) &&
                    !pthread_cond_init(condition, &attributes);
  (void)pthread_condattr_destroy(&attributes);
  return made;
}

void os_condition_wait_ns(pthread_cond_t* condition, pthread_mutex_t* mutex,
                          uint64_t duration)
{
  const struct timespec deadline = to_timespec(os_now_ns() + duration);
  // NOLINTNEXTLINE(bugprone-spuriously-wake-up-functions,cert-con*): the caller loops
  (void)pthread_cond_timedwait(condition, mutex, &deadline);
}

typedef struct {
  uint64_t ns;
  uint64_t ticks;
} Reading;

/// Reads both clocks at one moment: the best of a few tries, any of which may stall.
static Reading read_both(void)
{
  Reading best = {0U, 0U};
  uint64_t closest = UINT64_MAX;
  for (unsigned i = 0U; i < 5U; ++i) {
    const uint64_t before = os_ticks();
    const uint64_t ns = os_now_ns();
    const uint64_t width = os_ticks() - before;
    if (width < closest) {
      closest = width;
      best = (Reading){ns, before + width / 2U};
    }
  }
  return best;
}

static double ns_per_tick = 1.0;

static void calibrate(void)
{
  const Reading start = read_both();
  os_sleep_ns(CALIBRATION_NS);
  const Reading end = read_both();
  if (end.ticks > start.ticks) {
    ns_per_tick = (double)(end.ns - start.ns) / (double)(end.ticks - start.ticks);
  }
}

double os_ns_per_tick(void)
{
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  (void)pthread_once(&once, calibrate);
  return ns_per_tick;
}
