// What a host does to a looper that is in use: save, restore and restart it.

#include "../wav.h"

#include "hosting/instance.h"
#include "hosting/state.h"

#include <lv2/state/state.h>

#include <math.h>
#include <pthread.h>
#include <sched.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#define BLOCK 480U
#define LOOP_BLOCKS 20U

/// The input is constant, so a layer that goes exactly once round adds this everywhere.
#define LEVEL (1.0F / 64.0F)

typedef struct {
  World* world;
  Instance* looper;
  float last;    ///< The latest sample of output.
  float largest; ///< The largest step between two samples of it.
  atomic_bool finished;
  atomic_uint saves;
  atomic_uint torn_saves;
} Fixture;

static Port* port(const Fixture* f, const char* symbol)
{
  Port* const found = instance_find_port(f->looper, symbol);
  assert_non_null(found);
  return found;
}

static void run(Fixture* f, unsigned blocks)
{
  const float* const out = port(f, "out_left")->buffer;
  for (unsigned block = 0U; block < blocks; ++block) {
    instance_run(f->looper, BLOCK);
    for (unsigned i = 0U; i < BLOCK; ++i) {
      f->largest = fmaxf(f->largest, fabsf(out[i] - f->last));
      f->last = out[i];
    }
  }
}

static void hold(Fixture* f, const char* symbol, unsigned blocks)
{
  port_set_value(port(f, symbol), 1.0F);
  run(f, blocks);
  port_set_value(port(f, symbol), 0.0F);
  run(f, 2U);
}

static int set_up(void** state)
{
  const InstanceOptions options = {.rate = 48000.0, .max_block = BLOCK};
  Error error;
  Fixture* const f = *state = calloc(1U, sizeof(Fixture));
  assert_non_null(f);
  assert_int_equal(setenv("TACET_LOOPER_ATOMIC_HEAP", "1M", 1), 0);
  assert_non_null(f->world = world_new(&error));
  const LilvPlugin* const plugin = world_find(f->world, "looper", &error);
  assert_non_null(plugin);
  assert_non_null(f->looper = instance_new(f->world, plugin, &options, &error));

  for (unsigned i = 0U; i < BLOCK; ++i) {
    ((float*)port(f, "in_left")->buffer)[i] = LEVEL;
    ((float*)port(f, "in_right")->buffer)[i] = LEVEL;
  }
  port_set_value(port(f, "input_level"), 0.0F);
  instance_activate(f->looper);
  run(f, 1U);
  return 0;
}

static int tear_down(void** state)
{
  Fixture* const f = *state;
  const bool failed = port_value(port(f, "failed_allocations")) > 0.0F;
  instance_free(f->looper);
  world_free(f->world);
  free(f);
  return failed;
}

/// Checks that the loop now playing has this many layers, and that nothing has clicked.
static void assert_layers(Fixture* f, unsigned layers)
{
  run(f, LOOP_BLOCKS + 2U);
  assert_float_equal(f->last, (float)layers * LEVEL, 1e-4F);
  assert_true(f->largest < LEVEL / 50.0F);
}

static float sample_at(const char* samples, size_t index)
{
  float sample = 0.0F;
  memcpy(&sample, samples + index * sizeof(sample), sizeof(sample));
  return sample;
}

static LV2_State_Status inspect(LV2_State_Handle handle, uint32_t key,
                                const void* value, size_t size, uint32_t type,
                                uint32_t flags)
{
  (void)key;
  (void)flags;
  Fixture* const f = handle;
  if (type == world_urids(f->world)->atom_Chunk) {
    const char* const samples = (const char*)value + WAV_HEADER_BYTES;
    const size_t count = (size - WAV_HEADER_BYTES) / sizeof(float);
    bool even = count == 2U * LOOP_BLOCKS * BLOCK;
    for (size_t i = 0U; even && i < count; ++i) {
      const float sample = sample_at(samples, i);
      even = sample > LEVEL / 2.0F &&
             fabsf(sample - sample_at(samples, 0U)) < LEVEL / 50.0F;
    }
    f->torn_saves += !even;
    ++f->saves;
  }
  return LV2_STATE_SUCCESS;
}

static void* keep_saving(void* data)
{
  Fixture* const f = data;
  LilvInstance* const instance = instance_lilv(f->looper);
  const LV2_State_Interface* const interface =
      lilv_instance_get_extension_data(instance, LV2_STATE__interface);
  while (!f->finished) {
    if (interface->save(lilv_instance_get_handle(instance), inspect, f,
                        LV2_STATE_IS_NATIVE, instance_features(f->looper))) {
      ++f->torn_saves;
      ++f->saves;
    }
    sched_yield();
  }
  return NULL;
}

static void a_save_beside_run_holds_whole_layers(void** state)
{
  Fixture* const f = *state;
  hold(f, "record", LOOP_BLOCKS);

  pthread_t saver;
  assert_int_equal(pthread_create(&saver, NULL, keep_saving, f), 0);
  for (unsigned layer = 0U; layer < 100U; ++layer) {
    const unsigned saves = f->saves;
    hold(f, "overdub", LOOP_BLOCKS);
    while (layer % 10U == 0U && f->saves == saves) {
      sched_yield();
    }
  }
  f->finished = true;
  assert_int_equal(pthread_join(saver, NULL), 0);

  assert_int_equal(f->torn_saves, 0U);
  assert_true(port_value(port(f, "collections")) > 0.0F);
  assert_layers(f, 101U);
}

static LilvState* capture(Fixture* f)
{
  Error error;
  LilvState* const saved = state_capture(f->looper, &error);
  assert_non_null(saved);
  return saved;
}

static void a_restore_replaces_the_take_and_presses_nothing(void** state)
{
  Fixture* const f = *state;
  LilvState* const empty = capture(f);
  hold(f, "record", LOOP_BLOCKS);
  port_set_value(port(f, "clear"), 1.0F);
  LilvState* const one_layer = capture(f);
  port_set_value(port(f, "clear"), 0.0F);

  hold(f, "overdub", LOOP_BLOCKS);
  port_set_value(port(f, "overdub"), 1.0F);
  run(f, 5U);
  state_restore(f->looper, one_layer);
  assert_layers(f, 1U);
  assert_float_equal(port_value(port(f, "undo_steps")), 0.0F, 0.0F);

  state_restore(f->looper, empty);
  assert_layers(f, 0U);
  lilv_state_free(one_layer);
  lilv_state_free(empty);
}

static void an_empty_state_empties_a_looper_that_was_never_restored(void** state)
{
  Fixture* const f = *state;
  LilvState* const empty = capture(f);
  for (int active = 1; active >= 0; --active) {
    hold(f, "record", LOOP_BLOCKS);
    if (!active) {
      instance_deactivate(f->looper);
    }
    state_restore(f->looper, empty);
    if (!active) {
      instance_activate(f->looper);
    }
    run(f, 3U);
    assert_float_equal(port_value(port(f, "length")), 0.0F, 0.0F);
  }
  lilv_state_free(empty);
}

static void a_loop_can_be_restored_and_overdubbed_repeatedly(void** state)
{
  Fixture* const f = *state;
  hold(f, "record", LOOP_BLOCKS);
  LilvState* const saved = capture(f);
  for (unsigned i = 0U; i < 20U; ++i) {
    state_restore(f->looper, saved);
    run(f, 2U);
    hold(f, "overdub", LOOP_BLOCKS);
    instance_work(f->looper);
    assert_layers(f, 2U);
  }
  lilv_state_free(saved);
}

static void a_restart_finishes_the_recording(void** state)
{
  Fixture* const f = *state;
  port_set_value(port(f, "record"), 1.0F);
  run(f, LOOP_BLOCKS);
  instance_deactivate(f->looper);
  instance_activate(f->looper);
  assert_layers(f, 1U);
  assert_float_equal(port_value(port(f, "length")), 0.2F, 1e-6F);
}

#define TEST(func) cmocka_unit_test_setup_teardown(func, set_up, tear_down)

int main(void)
{
  const struct CMUnitTest tests[] = {
      TEST(a_save_beside_run_holds_whole_layers),
      TEST(a_restore_replaces_the_take_and_presses_nothing),
      TEST(an_empty_state_empties_a_looper_that_was_never_restored),
      TEST(a_loop_can_be_restored_and_overdubbed_repeatedly),
      TEST(a_restart_finishes_the_recording),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
