// Requests that change nothing. The initial values are libgc's.

#include <gc/gc.h>

#include <stdatomic.h>

// Relaxed, since a setting guards no other data.
#define SETTING(Type, name, initial)                                                   \
  static _Atomic Type name = (initial);                                                \
  void GC_set_##name(Type value)                                                       \
  {                                                                                    \
    atomic_store_explicit(&(name), value, memory_order_relaxed);                       \
  }                                                                                    \
  Type GC_get_##name(void)                                                             \
  {                                                                                    \
    return atomic_load_explicit(&(name), memory_order_relaxed);                        \
  }

#define IGNORED(name)                                                                  \
  void GC_##name(void)                                                                 \
  {                                                                                    \
  }

#define ANSWER(name, value)                                                            \
  int GC_##name(void)                                                                  \
  {                                                                                    \
    return (value);                                                                    \
  }

SETTING(size_t, allocd_bytes_per_finalizer, 10000U)
SETTING(int, dont_precollect, 0)
SETTING(int, force_unmap_on_gcollect, 0)
SETTING(GC_word, free_space_divisor, 3U)
SETTING(int, full_freq, 19)
SETTING(int, java_finalization, 1)
SETTING(int, manual_vdb_allowed, 0)
SETTING(int, max_prior_attempts, 1)
SETTING(GC_word, max_retries, 0U)
SETTING(size_t, min_bytes_allocd, 1U)
SETTING(int, no_dls, 0)
SETTING(GC_word, non_gc_bytes, 0U)
SETTING(int, rate, 10)
SETTING(GC_word, time_limit, GC_TIME_UNLIMITED)

IGNORED(atfork_child)
IGNORED(atfork_parent)
IGNORED(atfork_prepare)
IGNORED(clear_exclusion_table)
IGNORED(enable_incremental)
IGNORED(start_incremental_collection)
IGNORED(start_mark_threads)
IGNORED(start_performance_measurement)

ANSWER(get_all_interior_pointers, 1)
ANSWER(get_find_leak, 0)
ANSWER(get_pages_executable, 0)
ANSWER(get_parallel, 0)
ANSWER(incremental_protection_needs, 0)
ANSWER(is_incremental_mode, 0)

void GC_exclude_static_roots(void* low, void* high)
{
  (void)low;
  (void)high;
}

void GC_register_displacement(size_t offset)
{
  (void)offset;
}

void GC_set_all_interior_pointers(int on)
{
  (void)on;
}

void GC_set_handle_fork(int on)
{
  (void)on;
}

void GC_set_markers_count(unsigned count)
{
  (void)count;
}
