// The rest of a manager that is freed by hand.

#include "../manager.h"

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
  return (ManagerCounts){0U, 0U};
}
