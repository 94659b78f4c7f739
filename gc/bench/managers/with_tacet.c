#include "../manager.h"

#include <string.h>

Manager* manager_new(const ManagerOptions* options)
{
  if (strcmp(options->variant, "default") != 0) {
    return NULL;
  }

  const TacetHeapOptions heap_options = {
      .struct_size = sizeof(heap_options),
      .name = "bench",
      .pointer_bytes = options->pointer_bytes,
      .atomic_bytes = options->atomic_bytes,
      .kind = MANAGER_KIND,
  };

  TacetHeap* heap = NULL;
  if (tacet_heap_new(&heap_options, &heap) ||
      tacet_add_root(heap, options->root, sizeof(void*))) {
    tacet_heap_free(heap);
    return NULL;
  }
  return (Manager*)heap;
}

void manager_delete(Manager* manager)
{
  tacet_heap_free(heap_of(manager));
}

void manager_collect(Manager* manager)
{
  tacet_collect(heap_of(manager));
}

ManagerCounts manager_counts(const Manager* manager)
{
  const TacetStats* const stats = tacet_stats((const TacetHeap*)manager);
  return (ManagerCounts){stats->collections, stats->late_collections,
                         stats->spaces[TACET_POINTER_SPACE].peak_in_pages};
}
