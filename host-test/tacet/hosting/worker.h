// LV2's worker.  It has no thread: the caller chooses when and where work is done.

#ifndef HOST_WORKER_H
#define HOST_WORKER_H

#include "ring.h"

#include <lilv/lilv.h>
#include <lv2/worker/worker.h>

#include <pthread.h>

typedef struct {
  LV2_Worker_Schedule schedule;
  const LV2_Worker_Interface* interface; ///< Or null
  LV2_Handle plugin;
  pthread_mutex_t working; ///< LV2 forbids two calls of work() at once
  Ring requests;
  Ring responses;
} Worker;

void worker_init(Worker* worker);
void worker_destroy(Worker* worker);

/// Connects the worker to the instance that was given its `schedule`.
void worker_attach(Worker* worker, const LilvInstance* instance);

/// Does all scheduled work, and returns whether there was any.  May block.
bool worker_work(Worker* worker);

/// Ends a run: delivers the responses, and returns whether there were any.
bool worker_deliver(Worker* worker);

#endif
