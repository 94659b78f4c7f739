#include "worker.h"

#include <string.h>

static LV2_Worker_Status enqueue(void* ring, uint32_t size, const void* data)
{
  return ring_write(ring, size, data) ? LV2_WORKER_SUCCESS : LV2_WORKER_ERR_NO_SPACE;
}

void worker_init(Worker* worker)
{
  explicit_bzero(worker, sizeof(Worker)); // Touches the pages for the audio thread
  worker->schedule = (LV2_Worker_Schedule){&worker->requests, enqueue};
  pthread_mutex_init(&worker->working, NULL);
}

void worker_destroy(Worker* worker)
{
  pthread_mutex_destroy(&worker->working);
}

void worker_attach(Worker* worker, const LilvInstance* instance)
{
  worker->interface = lilv_instance_get_extension_data(instance, LV2_WORKER__interface);
  worker->plugin = lilv_instance_get_handle(instance);
}

bool worker_work(Worker* worker)
{
  if (!worker->interface) {
    return false;
  }
  bool worked = false;
  uint32_t size = 0;
  pthread_mutex_lock(&worker->working);
  for (const void* request; (request = ring_read(&worker->requests, &size));) {
    worker->interface->work(worker->plugin, enqueue, &worker->responses, size,
                            size ? request : NULL);
    worked = true;
  }
  pthread_mutex_unlock(&worker->working);
  return worked;
}

bool worker_deliver(Worker* worker)
{
  if (!worker->interface) {
    return false;
  }
  bool delivered = false;
  uint32_t size = 0;
  for (const void* response; (response = ring_read(&worker->responses, &size));) {
    worker->interface->work_response(worker->plugin, size, response);
    delivered = true;
  }
  if (worker->interface->end_run) {
    worker->interface->end_run(worker->plugin);
  }
  return delivered;
}
