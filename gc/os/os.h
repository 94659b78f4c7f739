// All that the collector asks of the operating system and the processor, bar pthreads.

#ifndef TACET_OS_OS_H
#define TACET_OS_OS_H

#include <pthread.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// Memory

/// Returns `size`, or a whole huge page if it would fill half of one.
size_t os_mapping_size(size_t size);

/// Maps zeroed memory and touches all of it. Returns null on failure.
void* os_map(size_t size);

/// Maps zeroed memory that costs nothing until it is touched. Returns null on failure.
void* os_reserve(size_t size);

void os_unmap(void* start, size_t size);

/// Keeps a range from being paged out, and returns false if that is not allowed.
bool os_lock(const void* start, size_t size);

/// Maps in every page of a range without changing it, for writing too if `writable`.
void os_prefault(const void* start, size_t size, bool writable);

/// Locks what is in memory of a range, and leaves its gaps empty.
void os_lock_resident(const void* start, size_t size);

/// Prepares a whole mapping for os_discard(). Doing that for each gap would split it,
/// and a process may have only so many mappings.
void os_allow_discards(void* start, size_t size);

/// Gives the whole pages within a range back to the system. They read as zero after.
void os_discard(void* start, size_t size);

// Time

uint64_t os_now_ns(void);
uint64_t os_thread_cpu_ns(void);
void os_sleep_ns(uint64_t duration);

/// A clock for the audio thread: clock_gettime() is a system call on some machines.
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

// The collector thread

typedef struct {
  pthread_t id;
  void* stack;
} OsThread;

/// Starts a thread that takes no signals and leaves no stack behind.
bool os_thread_start(OsThread* thread, void* (*func)(void*));

void os_thread_join(OsThread* thread);

/// Asks for a realtime priority, and carries on without if that is not allowed.
void os_thread_set_priority(OsThread* thread, int priority);

/// Sleeps for a moment if the collector thread has been busy for long. Sound servers
/// set a limit on how long a realtime thread may run, and exceeding it kills the host.
void os_breathe(void);

/// Makes a condition whose deadlines are by os_now_ns().
bool os_condition_init(pthread_cond_t* condition);

void os_condition_wait_ns(pthread_cond_t* condition, pthread_mutex_t* mutex,
                          uint64_t duration);

// Loaded programs and libraries

typedef struct {
  char* start;
  size_t size;
  bool writable;
} OsSegment;

#define OS_MAX_SEGMENTS 16U

/// Finds the segments of the module that contains `address`, and returns how many.
size_t os_module_segments(const void* address, OsSegment segments[OS_MAX_SEGMENTS]);

/// Returns an address within the C library.
const void* os_c_library(void);

/// Writes the path of a loaded libtacet other than this one, and returns false if none.
bool os_find_other_runtime(char* path, size_t size);

#endif
