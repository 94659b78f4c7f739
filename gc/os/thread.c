#include "os/thread.h"

#include "os/memory.h"

#include <sched.h>
#include <signal.h>

// The host's thread-local variables are carved from the stack too, and its log function
// and users' finalizers run on it.
#define STACK_BYTES (4U * MIB)
#define GUARD_BYTES (64U * KIB)

static bool create(OsThread* thread, void* (*func)(void*), void* data)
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
      !pthread_attr_setstack(&attributes, thread->stack.start + GUARD_BYTES,
                             STACK_BYTES) &&
      !pthread_create(&thread->id, &attributes, func, data);
  (void)pthread_sigmask(SIG_SETMASK, &old, NULL);
  (void)pthread_attr_destroy(&attributes);
  return created;
}

bool os_thread_start(OsThread* thread, const char* name, void* (*func)(void*),
                     void* data)
{
  // The C library would keep a stack of its own making after the thread has gone.
  thread->stack = os_map_closed(GUARD_BYTES + STACK_BYTES);
  if (!thread->stack.start ||
      !os_open(thread->stack.start + GUARD_BYTES, STACK_BYTES) ||
      !create(thread, func, data)) {
    os_unmap(thread->stack);
    return false;
  }
  (void)pthread_setname_np(thread->id, name);
  os_thread_set_priority(thread, 0); // It may have inherited an audio thread's
  return true;
}

void os_thread_join(OsThread* thread)
{
  (void)pthread_join(thread->id, NULL);
  os_unmap(thread->stack);
}

void os_thread_set_priority(OsThread* thread, int priority)
{
  const struct sched_param realtime = {.sched_priority = priority};
  const struct sched_param ordinary = {.sched_priority = 0};
  if (!priority || pthread_setschedparam(thread->id, SCHED_FIFO, &realtime)) {
    (void)pthread_setschedparam(thread->id, SCHED_OTHER, &ordinary);
  }
}
