#include "../manager.h"

static Manager shared_manager;

static bool start(const ManagerOptions* options)
{
  // The workloads need no interior pointers, for which every object would be padded.
  GC_set_all_interior_pointers(0);
  GC_INIT();

  if (options->fixed_size) {
    // With the lowest divisor it fills the heap before it collects.
    GC_set_free_space_divisor(1U);
    GC_set_max_retries(1U);
    if (!GC_expand_hp(options->pointer_bytes - GC_get_heap_size())) {
      return false;
    }
    GC_set_max_heap_size(GC_get_heap_size());
  }

  if (!strcmp(options->variant, "incremental")) {
    GC_enable_incremental();
    return GC_is_incremental_mode();
  }
  if (!strcmp(options->variant, "parallel")) {
    GC_start_mark_threads();
    return true;
  }
  return !strcmp(options->variant, "default");
}

Manager* manager_new(const ManagerOptions* options)
{
  if (!GC_is_init_called() && !start(options)) {
    return NULL;
  }
  GC_add_roots(options->root, options->root + 1);
  return &shared_manager;
}

void manager_delete(Manager* manager)
{
  (void)manager;
}

void manager_collect(Manager* manager)
{
  (void)manager;
  GC_gcollect();
}

ManagerCounts manager_counts(const Manager* manager)
{
  (void)manager;
  return (ManagerCounts){.collections = GC_get_gc_no()};
}
