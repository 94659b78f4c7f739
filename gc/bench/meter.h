// Clocks, pacing and memory, as the benchmarks measure them.

#ifndef TACET_BENCH_METER_H
#define TACET_BENCH_METER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <time.h>

static inline uint64_t clock_ns(clockid_t clock)
{
  struct timespec time;
  clock_gettime(clock, &time);
  return (uint64_t)time.tv_sec * 1000000000U + (uint64_t)time.tv_nsec;
}

static inline uint64_t now_ns(void)
{
  return clock_ns(CLOCK_MONOTONIC);
}

/// Returns the CPU time of all threads but the caller's.
uint64_t other_threads_ns(void);

/// Sleeps until the next multiple of `period`. As with a sound card, periods that have
/// been missed are lost.
void await_period(uint64_t period);

/// Gives the calling thread a realtime priority, and returns whether that was allowed.
bool become_realtime(int priority);

/// Returns the bytes of a field of /proc/self/status, such as "VmRSS", or 0.
size_t process_bytes(const char* field);

#endif
