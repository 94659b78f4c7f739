#include "../manager.h"

Manager* manager_new(const ManagerOptions* options)
{
  return strcmp(options->variant, "default") != 0 ? NULL
                                                  : (Manager*)mi_heap_get_default();
}
