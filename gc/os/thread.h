// Threads that a host does not notice.

#ifndef TACET_OS_THREAD_H
#define TACET_OS_THREAD_H

#include "base/bits.h"

#include <pthread.h>
#include <stdbool.h>

typedef struct {
  pthread_t id;
  Block stack;
} OsThread;

/// Starts an ordinary thread that takes no signals and leaves no stack behind.
bool os_thread_start(OsThread* thread, const char* name, void* (*func)(void*),
                     void* data);

void os_thread_join(OsThread* thread);

/// Asks for a realtime priority, and carries on without if that is not allowed.
void os_thread_set_priority(OsThread* thread, int priority);

#endif
