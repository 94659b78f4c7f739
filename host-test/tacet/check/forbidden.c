#include "forbidden.h"

#include "interpose.h"
#include "trial.h"

#include <dlfcn.h>
#include <malloc.h>
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <threads.h>

static _Thread_local bool enforced;

/// Fails the trial, naming the code that is to blame.
static _Noreturn void report(const char* deed, const char* name)
{
  enforced = false;
  const Frame* const caller = trial_backtrace();
  if (caller) {
    trial_fail("the audio thread %s %s, from %s+%#zx", deed, name, frame_file(caller),
               caller->offset);
  }
  trial_fail("the audio thread %s %s", deed, name);
}

static void on_system_call(int signal, siginfo_t* info, void* context)
{
  (void)signal;
  (void)context;
  static const struct {
    int number;
    const char* name;
  } usual[] = {
      {SYS_read, "read"},
      {SYS_write, "write"},
      {SYS_openat, "openat"},
      {SYS_futex, "futex"},
      {SYS_munmap, "munmap"},
      {SYS_madvise, "madvise"},
      {SYS_sched_yield, "sched_yield"},
      {SYS_clock_gettime, "clock_gettime"},
      {SYS_clock_nanosleep, "clock_nanosleep"},
  };
  for (size_t i = 0; i < sizeof(usual) / sizeof(usual[0]); ++i) {
    if (usual[i].number == info->si_syscall) {
      report("made the system call", usual[i].name);
    }
  }
  char number[16];
  (void)snprintf(number, sizeof(number), "%d", info->si_syscall);
  report("made system call", number);
}

#define ALLOCATES "called the allocator:"
#define LOCKS "took a lock or waited:"

// clang-format off
#define FORBIDDEN_FUNCTIONS(X) \
  X(ALLOCATES, void*, malloc, (size_t a), (a)) \
  X(ALLOCATES, void*, calloc, (size_t a, size_t b), (a, b)) \
  X(ALLOCATES, void*, realloc, (void* a, size_t b), (a, b)) \
  X(ALLOCATES, void*, aligned_alloc, (size_t a, size_t b), (a, b)) \
  X(ALLOCATES, void*, memalign, (size_t a, size_t b), (a, b)) \
  X(ALLOCATES, int, posix_memalign, (void** a, size_t b, size_t c), (a, b, c)) \
  X(LOCKS, int, pthread_mutex_lock, (pthread_mutex_t* a), (a)) \
  X(LOCKS, int, pthread_mutex_timedlock, \
    (pthread_mutex_t* a, const struct timespec* b), (a, b)) \
  X(LOCKS, int, pthread_rwlock_rdlock, (pthread_rwlock_t* a), (a)) \
  X(LOCKS, int, pthread_rwlock_wrlock, (pthread_rwlock_t* a), (a)) \
  X(LOCKS, int, pthread_spin_lock, (pthread_spinlock_t* a), (a)) \
  X(LOCKS, int, mtx_lock, (mtx_t* a), (a)) \
  X(LOCKS, int, sem_wait, (sem_t* a), (a)) \
  X(LOCKS, int, sem_timedwait, (sem_t* a, const struct timespec* b), (a, b)) \
  X(LOCKS, int, rand, (void), ()) \
  X(LOCKS, long, random, (void), ())
// clang-format on

#define DEFINE_WATCHER(deed, type, name, parameters, arguments)                        \
  static __typeof__(name)* real_##name;                                                \
  static type watched_##name parameters                                                \
  {                                                                                    \
    if (enforced) {                                                                    \
      report(deed, #name "()");                                                        \
    }                                                                                  \
    return real_##name arguments;                                                      \
  }

#define LIST_WATCHER(deed, type, name, parameters, arguments) SUBSTITUTE(watched, name),

#define FIND_REAL(deed, type, name, parameters, arguments)                             \
  find_real(&real_##name, #name);

FORBIDDEN_FUNCTIONS(DEFINE_WATCHER)

static void (*real_free)(void*);

static void find_real(void* function, const char* name)
{
  void* const address = dlsym(RTLD_NEXT, name);
  memcpy(function, &address, sizeof(address));
}

static void watched_free(void* pointer)
{
  if (enforced && pointer) {
    report(ALLOCATES, "free()");
  }
  real_free(pointer);
}

void forbidden_prepare(void)
{
  const struct sigaction action = {.sa_sigaction = on_system_call,
                                   .sa_flags = SA_SIGINFO};
  sigaction(SIGSYS, &action, NULL);
}

void forbidden_interpose(void)
{
  static const Substitute watchers[] = {FORBIDDEN_FUNCTIONS(LIST_WATCHER)
                                            SUBSTITUTE(watched, free)};
  FORBIDDEN_FUNCTIONS(FIND_REAL)
  find_real(&real_free, "free");

  // The host is watched too, since a plugin can reach its locks through a feature.
  interpose(INTERPOSE_EVERYTHING, watchers, sizeof(watchers) / sizeof(watchers[0]));
}

void forbidden_enforce(bool enforce)
{
  enforced = enforce;
}
