#include "meter.h"

#include <errno.h>
#include <pthread.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

uint64_t other_threads_ns(void)
{
  const uint64_t own = clock_ns(CLOCK_THREAD_CPUTIME_ID);
  return clock_ns(CLOCK_PROCESS_CPUTIME_ID) - own;
}

void await_period(uint64_t period)
{
  const uint64_t next = (now_ns() / period + 1U) * period;
  const struct timespec time = {(time_t)(next / 1000000000U),
                                (long)(next % 1000000000U)};
  while (clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &time, NULL) == EINTR) {
  }

  // Brings the clock's code into the cache, so that the block is not charged for it.
  (void)now_ns();
}

bool become_realtime(int priority)
{
  const struct sched_param param = {.sched_priority = priority};
  return !pthread_setschedparam(pthread_self(), SCHED_FIFO, &param);
}

size_t process_bytes(const char* field)
{
  FILE* const file = fopen("/proc/self/status", "r");
  if (!file) {
    return 0U;
  }

  const size_t length = strlen(field);
  size_t bytes = 0U;
  char line[256];
  while (fgets(line, sizeof(line), file)) {
    if (!strncmp(line, field, length) && line[length] == ':') {
      bytes = (size_t)strtoull(line + length + 1U, NULL, 10) * 1024U;
    }
  }
  (void)fclose(file);
  return bytes;
}
