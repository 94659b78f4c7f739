// Many instances of one Scheme program in a host that carries on after errors. The
// probe's level is the number of notes that its globals have counted.

#include "hosting/instance.h"

#include <math.h>
#include <pthread.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include <cmocka.h>

#define INSTANCES 128
#define FRAMES 64U
#define MISTAKEN_KEY 2U

static World* world;
static const LilvPlugin* probe;
static float unit;

static Instance* start(void)
{
  Error error;
  const InstanceOptions options = {
      .rate = 48000.0, .max_block = FRAMES, .atom_size = 1024U};
  Instance* const instance = instance_new(world, probe, &options, &error);
  assert_non_null(instance);
  instance_activate(instance);
  return instance;
}

/// Plays `key` for one block, and returns the level.
static float play(Instance* instance, uint8_t key)
{
  Port* const events = instance_midi_port(instance, true);
  const LV2_URID midi = world_urids(world)->midi_MidiEvent;
  port_append_event(events, 0, midi, 3U, (const uint8_t[]){0x90, key, 100});
  port_append_event(events, FRAMES - 1U, midi, 3U, (const uint8_t[]){0x80, key, 0});
  instance_run(instance, FRAMES);
  instance_work(instance);
  return ((const float*)instance_find_port(instance, "out_left")->buffer)[FRAMES / 2U];
}

static long count_after(Instance* instance, uint8_t key)
{
  return lroundf(play(instance, key) / unit);
}

static int set_up(void** state)
{
  (void)state;
  Error error;
  char path[4096];
  snprintf(path, sizeof(path), "%s/test-lv2/tacet-scheme-probe.lv2",
           getenv("TACET_BUILD"));
  world = world_new(&error);
  probe = world ? world_find(world, path, &error) : NULL;
  if (!probe) {
    return error_report(&error);
  }
  Instance* const instance = start();
  unit = play(instance, 60U);
  instance_free(instance);
  return unit <= 0.0F;
}

static int tear_down(void** state)
{
  (void)state;
  world_free(world);
  return 0;
}

typedef struct {
  Instance* instances[INSTANCES / 2];
  long notes;
  int mistakes;
} Half;

static void* play_half(void* data)
{
  Half* const half = data;
  for (int round = 0; round < 10; ++round) {
    ++half->notes;
    for (int i = 0; i < INSTANCES / 2; ++i) {
      half->mistakes += count_after(half->instances[i], 60U) != half->notes;
    }
  }
  return NULL;
}

static void test_instances_at_the_same_moment_share_nothing(void** state)
{
  (void)state;
  Half halves[2] = {0};
  for (int i = 0; i < INSTANCES; ++i) {
    halves[i % 2].instances[i / 2] = start();
  }
  for (int round = 0; round < 4; ++round) {
    pthread_t thread;
    assert_false(pthread_create(&thread, NULL, play_half, &halves[round % 2]));
    play_half(&halves[1 - round % 2]);
    pthread_join(thread, NULL);
  }
  assert_int_equal(halves[0].mistakes + halves[1].mistakes, 0);
  for (int i = 0; i < INSTANCES; ++i) {
    instance_free(halves[i % 2].instances[i / 2]);
  }
}

static void test_an_error_restarts_that_instance_alone(void** state)
{
  (void)state;
  Error error;
  Instance* const bystander = start();
  Instance* const instance = start();
  for (long round = 1; round <= 100; ++round) {
    assert_int_equal(count_after(instance, 60U), 1);
    assert_int_equal(count_after(instance, MISTAKEN_KEY), 0);
    assert_int_equal(count_after(bystander, 60U), round);
  }
  assert_true(instance_failed(instance, &error));
  assert_false(instance_failed(bystander, &error));
  instance_free(instance);
  instance_free(bystander);
}

static int count_mappings(void)
{
  FILE* const maps = fopen("/proc/self/maps", "r");
  assert_non_null(maps);
  int count = 0;
  for (int character = 0; (character = getc(maps)) != EOF;) {
    count += character == '\n';
  }
  fclose(maps);
  return count;
}

static void test_reloading_leaves_nothing(void** state)
{
  (void)state;
  const int mappings = count_mappings();
  for (int i = 0; i < 1000; ++i) {
    Instance* const instance = start();
    assert_int_equal(count_after(instance, 60U), 1);
    instance_free(instance);
  }
  assert_in_range(count_mappings(), 0, mappings + 4);
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(test_instances_at_the_same_moment_share_nothing),
      cmocka_unit_test(test_an_error_restarts_that_instance_alone),
      cmocka_unit_test(test_reloading_leaves_nothing),
  };
  return cmocka_run_group_tests(tests, set_up, tear_down);
}
