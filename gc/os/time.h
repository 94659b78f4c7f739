// Clocks and waiting.

#ifndef TACET_OS_TIME_H
#define TACET_OS_TIME_H

#include <pthread.h>
#include <stdbool.h>
#include <stdint.h>

uint64_t os_now_ns(void);
uint64_t os_thread_cpu_ns(void);
void os_sleep_ns(uint64_t duration);

/// A clock for the audio thread: clock_gettime() is a system call on some machines.
/// All processes see the same one.
static inline uint64_t os_ticks(void)
{
#if defined(__x86_64__) || defined(__i386__)
  return __builtin_ia32_rdtsc();
#elif defined(__aarch64__)
  uint64_t ticks = 0U;
  __asm__ volatile("mrs %0, cntvct_el0" : "=r"(ticks));
  return ticks;
#else
  return os_now_ns();
#endif
}

double os_ns_per_tick(void);

/// Sleeps for a moment if the collector thread has been busy for long. Sound servers
/// set a limit on how long a realtime thread may run, and exceeding it kills the host.
void os_breathe(void);

/// Makes a condition whose deadlines are by os_now_ns().
bool os_condition_init(pthread_cond_t* condition);

void os_condition_wait_ns(pthread_cond_t* condition, pthread_mutex_t* mutex,
                          uint64_t duration);

#endif
