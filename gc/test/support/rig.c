#include "support/rig.h"

#include "heap/heap.h"
#include "os/time.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void append_to_log(void* data, const char* message)
{
  Rig* const rig = data;
  pthread_mutex_lock(&rig->mutex);
  const size_t length = strlen(rig->log);
  (void)snprintf(rig->log + length, sizeof(rig->log) - length, "%s\n", message);
  pthread_mutex_unlock(&rig->mutex);
}

Rig* rig_new(TacetHeapOptions options)
{
  Rig* const rig = calloc(1U, sizeof(Rig));
  assert_non_null(rig);
  pthread_mutex_init(&rig->mutex, NULL);
  options.struct_size = sizeof(options);
  options.name = options.name ? options.name : "rig";
  options.log = append_to_log;
  options.log_data = rig;
  if (!tacet_heap_new(&options, &rig->heap)) {
    assert_int_equal(tacet_add_root(rig->heap, rig->roots, sizeof(rig->roots)),
                     TACET_SUCCESS);
    rig->stats = tacet_stats(rig->heap);
  }
  return rig;
}

void rig_free_heap(Rig* rig)
{
  const char* const fault = rig->heap ? tacet_heap_check(rig->heap) : NULL;
  tacet_heap_free(rig->heap);
  rig->heap = NULL;
  assert_string_equal(fault ? fault : "", "");
}

void rig_free(Rig* rig)
{
  rig_free_heap(rig);
  pthread_mutex_destroy(&rig->mutex);
  free(rig);
}

size_t rig_logged(Rig* rig, const char* text)
{
  size_t count = 0U;
  pthread_mutex_lock(&rig->mutex);
  for (const char* at = rig->log; (at = strstr(at, text)); ++at) {
    ++count;
  }
  pthread_mutex_unlock(&rig->mutex);
  return count;
}

void rig_enter(Rig* rig)
{
  tacet_enter(rig->heap, NULL);
}

void rig_leave(Rig* rig)
{
  tacet_leave(rig->heap, BLOCK_SECONDS);
}

void rig_run_empty(Rig* rig, double seconds)
{
  rig_enter(rig);
  tacet_leave(rig->heap, seconds);
}

void rig_idle(Rig* rig)
{
  rig_run_empty(rig, 0.1);
  rig_leave_gap(rig);
}

void rig_leave_in_time(Rig* rig)
{
  rig_leave(rig);
  sleep_us((unsigned)(BLOCK_SECONDS * 1e6));
}

void rig_keep_time(Rig* rig)
{
  REPEAT_UNTIL(mutator_pace(&rig->heap->mutator) == PACE_REALTIME,
               (rig_enter(rig), rig_leave_in_time(rig)));
}

void rig_leave_gap(Rig* rig)
{
  sleep_us(25U << lowest_bit(++rig->n_gaps | 128U));
}

size_t rig_used(const Rig* rig)
{
  return rig->stats->spaces[0].used + rig->stats->spaces[1].used;
}

void sleep_us(unsigned microseconds)
{
  os_sleep_ns((uint64_t)microseconds * 1000U);
}

uint64_t patience(void)
{
  return os_now_ns() + UINT64_C(60000000000);
}

void check_patience(uint64_t deadline)
{
  assert_true(os_now_ns() < deadline);
}

uint32_t random_below(uint64_t* seed, size_t limit)
{
  *seed = *seed * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
  return (uint32_t)(((*seed >> 32U) * limit) >> 32U);
}

bool is_filled(const void* start, size_t size, unsigned char byte)
{
  const unsigned char* const bytes = start;
  return !size || (bytes[0] == byte && !memcmp(bytes, bytes + 1, size - 1U));
}
