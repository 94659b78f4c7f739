#include "../manager.h"

struct Manager {
  char unused;
};

Manager* manager_new(const ManagerOptions* options)
{
  static Manager manager;
  return strcmp(options->variant, "default") != 0 ? NULL : &manager;
}
