// For a manager that needs to know of neither stores nor blocks.

#ifndef TACET_BENCH_NO_HOOKS_H
#define TACET_BENCH_NO_HOOKS_H

static inline void manager_stored(Manager* manager, const void* slot)
{
  (void)manager;
  (void)slot;
}

static inline void manager_run(Manager* manager, double seconds, BlockFunc func,
                               void* data)
{
  (void)manager;
  (void)seconds;
  func(data);
}

#endif
