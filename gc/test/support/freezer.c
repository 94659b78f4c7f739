#include "support/freezer.h"

#include "support/rig.h"

#include <stdatomic.h>

// Relaxed throughout, so that ThreadSanitizer sees only the collector's own ordering.
static _Atomic(Step) chosen = N_STEPS;
static atomic_bool frozen;
static _Thread_local bool is_test_thread;

static bool is_chosen(Step step)
{
  return atomic_load_explicit(&chosen, memory_order_relaxed) == step;
}

static void wait_if_chosen(Step step)
{
  if (!is_test_thread && is_chosen(step)) {
    atomic_store_explicit(&frozen, true, memory_order_relaxed);
    while (is_chosen(step)) {
      sleep_us(200U);
    }
    atomic_store_explicit(&frozen, false, memory_order_relaxed);
  }
}

void freeze_at(Step step)
{
  REPEAT_UNTIL(!is_frozen(), sleep_us(100U));
  is_test_thread = true;
  atomic_store_explicit(&chosen, step, memory_order_relaxed);
  atomic_store_explicit(&collector_probe, wait_if_chosen, memory_order_relaxed);
}

bool is_frozen(void)
{
  return atomic_load_explicit(&frozen, memory_order_relaxed);
}

void thaw(void)
{
  atomic_store_explicit(&chosen, N_STEPS, memory_order_relaxed);
}
