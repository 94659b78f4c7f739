#include "../manager.h"

#include <string.h>

/// Its programs must give sizes. These are the ones that suit churn of 1 MiB.
#define POINTER_BYTES (6 << 20)
#define ATOMIC_BYTES (1 << 20)
#define REHEARSAL_SECONDS 1.0F

Manager* manager_new(const ManagerOptions* options)
{
  if (strcmp(options->variant, "default") != 0) {
    return NULL;
  }
  tar_init(ATOMIC_BYTES, POINTER_BYTES, ATOMIC_BYTES, AUDIO_PRIORITY,
           REHEARSAL_SECONDS);
  Manager* const manager = malloc(sizeof(Manager));
  if (manager) {
    *manager = (Manager){tar_create_heap(), options->root, 0U};
  }
  if (manager && !manager->heap) {
    free(manager);
    return NULL;
  }
  return manager;
}

void manager_delete(Manager* manager)
{
  if (manager) {
    tar_delete(manager->heap);
    free(manager);
  }
}

void manager_collect(Manager* manager)
{
  (void)manager;
}

ManagerCounts manager_counts(const Manager* manager)
{
  return (ManagerCounts){.collections = manager->collections};
}
