#include "../manager.h"

struct Manager {
  char unused;
};

Manager* manager_new(const ManagerOptions* options)
{
  static Manager manager;
  return strcmp(options->variant, "default") != 0 ? NULL : &manager;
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
