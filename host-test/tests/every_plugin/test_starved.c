// The collector thread never runs, or the heap is full, with the audio thread watched.

#include "cast.h"
#include "testing.h"

#include "check/interpose.h"
#include "check/watch.h"

#include <math.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdlib.h>
#include <string.h>

#define MAX_SECONDS 20U
#define WANTED_COLLECTIONS 2.0

static struct {
  sem_t release;
  void* (*func)(void*);
  void* data;
} parked;

static void* wait_to_start(void* unused)
{
  (void)unused;
  sem_wait(&parked.release);
  return parked.func(parked.data);
}

/// Parks the first thread that a library starts.
static int parking_pthread_create(pthread_t* thread, const pthread_attr_t* attributes,
                                  void* (*func)(void*), void* data)
{
  if (parked.func) {
    return pthread_create(thread, attributes, func, data);
  }
  parked.func = func;
  parked.data = data;
  const int status = pthread_create(thread, attributes, wait_to_start, NULL);
  parked.func = status ? NULL : func;
  return status;
}

static void set_if_present(const Rig* rig, const char* symbol, float value)
{
  Port* const port = instance_find_port(rig_instance(rig), symbol);
  if (port) {
    port_set_value(port, fminf(value, port->maximum));
  }
}

/// Makes garbage in every plugin: notes, grains, and a new loop over the last.
static Take play_second(Rig* rig, unsigned second)
{
  const unsigned looper_record = 102U;
  Score score = score_new(RIG_RATE, 1.0, INPUT_TONES);
  score_add_music(&score, 100.0, second);
  score_add_midi(&score, 0.1, 0xB0U, looper_record, 127U);
  score_add_midi(&score, 0.9, 0xB0U, looper_record, 127U);
  if (!strcmp(instance_name(rig_instance(rig)), "grains")) {
    set_if_present(rig, "density", 1000.0F);
  }
  return rig_play(rig, score);
}

static void starve(const void* name)
{
  static const Substitute parker = SUBSTITUTE(parking, pthread_create);
  const Subject subject = cast_member(name);
  setenv("TACET_POINTER_HEAP", "256K", 1); // Smaller heaps run short sooner.
  setenv("TACET_LOOPER_ATOMIC_HEAP", "4M", 1);
  watch_prepare();
  cast_load(&subject);
  sem_init(&parked.release, 0, 0U);
  interpose(INTERPOSE_LIBRARIES, &parker, 1U);

  Rig* rig = rig_new(&subject, (Habits){.block = 1024U, .call = watch_call});
  watch_start();
  rig_start(rig);
  Take takes[MAX_SECONDS];
  unsigned seconds = 0;
  for (; seconds < MAX_SECONDS && rig_meter(rig, "collections") < WANTED_COLLECTIONS;
       ++seconds) {
    takes[seconds] = play_second(rig, seconds);
  }

  const double late = rig_meter(rig, "late_collections");
  const bool allocates = strcmp(name, "tuning") != 0;
  if (!parked.func || (allocates && late < 1.0)) {
    trial_fail("the collector was not starved: %.0f late collections", late);
  }
  if (rig_meter(rig, "failed_allocations") > 0.0) {
    trial_fail("%.0f allocations failed", rig_meter(rig, "failed_allocations"));
  }
  sem_post(&parked.release);
  rig_free(rig);

  rig = rig_open(&subject, (Habits){.block = 1024U});
  for (unsigned second = 0; second < seconds; ++second) {
    trial_scene("in second %u", second);
    Take fed = play_second(rig, second);
    take_expect_same(&takes[second], &fed, 0.0F);
    take_free(&fed);
  }
  trial_pass("%.0f late collections in %u s", late, seconds);
}

static void hold_every_note(Rig* rig)
{
  Score score = score_new(RIG_RATE, 0.3, INPUT_SILENCE);
  for (unsigned note = 0; note < 16U * 128U; ++note) {
    score_add_midi(&score, note * 1e-4, 0x90U | note / 128U, note % 128U, 10U);
  }
  for (unsigned channel = 0; channel < 16U; ++channel) {
    score_add_midi(&score, 0.29, 0xB0U | channel, 120U, 0U); // All sound off.
  }
  Take take = rig_play(rig, score);
  take_expect_sane(&take);
}

static void fill_heap(const void* name)
{
  setenv("TACET_POLY_POINTER_HEAP", "128K", 1);
  setenv("TACET_PLUCK_ATOMIC_HEAP", "512K", 1);
  const Subject subject = cast_member(name);
  watch_prepare();
  Rig* const rig = rig_new(&subject, (Habits){.call = watch_call});
  watch_start();
  rig_start(rig);

  set_if_present(rig, "max_voices", INFINITY);
  hold_every_note(rig);
  Take take = rig_play(rig, score_new(RIG_RATE, 0.5, INPUT_SILENCE));
  take_free(&take);
  const double failed = rig_meter(rig, "failed_allocations");
  if (failed < 1.0) {
    trial_fail("the heap did not fill");
  }

  trial_scene("after the heap was full");
  Score score = score_new(RIG_RATE, 0.3, INPUT_SILENCE);
  score_add_midi(&score, 0.0, 0x90U, 60U, 100U);
  take = rig_play(rig, score);
  if (take_expect_sane(&take) < 0.01F ||
      rig_meter(rig, "failed_allocations") > failed) {
    trial_fail("the next note is lost");
  }

  for (int i = 0; i < 1000 && !cast_logged("is full"); ++i) {
    trial_sleep(0.01);
  }
  rig_free(rig);
  if (cast_logged("is full") != 1U) {
    trial_fail("%u lines tell of %.0f failed allocations", cast_logged("is full"),
               failed);
  }
}

static void test_a_starved_collector_costs_no_note(void** state)
{
  (void)state;
  assert_int_equal(cast_trial_each(starve), 0);
}

static void test_a_full_heap_is_an_ordinary_event(void** state)
{
  (void)state;
  assert_true(cast_trial(fill_heap, "poly"));
  assert_true(cast_trial(fill_heap, "pluck"));
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(test_a_starved_collector_costs_no_note),
      cmocka_unit_test(test_a_full_heap_is_an_ordinary_event),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
