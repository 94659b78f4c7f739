#include "../manager.h"

Manager* manager_new(const ManagerOptions* options)
{
  return strcmp(options->variant, "default") != 0 ? NULL
                                                  : (Manager*)mi_heap_get_default();
}

void manager_delete(Manager* manager)
{
  (void)manager;
}

void manager_collect(Manager* manager)
{
  (void)manager;
}

ManagerCounts manager_counts(const Manager* manager)
{
  (void)manager;
  return (ManagerCounts){.collections = 0U};
}
