#include "os/os.h"

#include <sched.h>
#include <signal.h>
#include <sys/mman.h>

// The host's thread-local variables are carved from the stack too, and its log function
// and users' finalizers run on it.
#define STACK_BYTES ((size_t)4 << 20U)
#define GUARD_BYTES ((size_t)64 << 10U)

static bool create(OsThread* thread, void* (*func)(void*))
{
  pthread_attr_t attributes;
  if (pthread_attr_init(&attributes)) {
    return false;
  }
  // The mask is inherited, so the host's signal handlers never run on this thread.
  sigset_t all;
  sigset_t old;
  (void)sigfillset(&all);
  (void)pthread_sigmask(SIG_SETMASK, &all, &old);
  const bool created =
      !pthread_attr_setstack(&attributes, (char*)thread->stack + GUARD_BYTES,
                             STACK_BYTES) &&
      !pthread_create(&thread->id, &attributes, func, NULL);
  (void)pthread_sigmask(SIG_SETMASK, &old, NULL);
  (void)pthread_attr_destroy(&attributes);
  return created;
}

bool os_thread_start(OsThread* thread, void* (*func)(void*))
{
  // The C library would keep a stack of its own making after the thread has gone.
  thread->stack = os_reserve(GUARD_BYTES + STACK_BYTES);
  if (!thread->stack) {
    return false;
  }
  (void)mprotect(thread->stack, GUARD_BYTES, PROT_NONE);
  if (!create(thread, func)) {
    os_unmap(thread->stack, GUARD_BYTES + STACK_BYTES);
    return false;
  }
  (void)pthread_setname_np(thread->id, "tacet-collector");
  return true;
}

void os_thread_join(OsThread* thread)
{
  (void)pthread_join(thread->id, NULL);
  os_unmap(thread->stack, GUARD_BYTES + STACK_BYTES);
}

void os_thread_set_priority(OsThread* thread, int priority)
{
  const struct sched_param realtime = {.sched_priority = priority};
  const struct sched_param ordinary = {.sched_priority = 0};
  if (!priority || pthread_setschedparam(thread->id, SCHED_FIFO, &realtime)) {
    // It may have inherited the priority of an audio thread.
    (void)pthread_setschedparam(thread->id, SCHED_OTHER, &ordinary);
  }
}
