#include "../src/float_mode.h"
#include "rig.h"

#include <fenv.h>
#include <float.h>
#include <math.h>
#include <string.h>

/// Swaps left and right, and scales them.
typedef struct {
  TacetSmooth gain;
  float steps, shape, on, blocks;
  unsigned starts, changes;
  float halved;
  int rounding;
  const char* message;
} Swap;

static unsigned cleanups;

static void start(TacetKit* kit, void* self)
{
  (void)kit;
  ++((Swap*)self)->starts;
}

static void changed(TacetKit* kit, void* self)
{
  (void)kit;
  ++((Swap*)self)->changes;
}

static void process(TacetKit* kit, void* instance, const TacetBlock* block)
{
  Swap* const self = instance;
  for (uint32_t c = 0; c < 2U; ++c) {
    for (uint32_t i = 0; i < block->frames; ++i) {
      const float gain = self->gain.value + self->gain.step * (float)i;
      block->out[c][i] += block->in[1U - c][i] * gain;
    }
  }

  volatile float least = FLT_MIN;
  self->halved = least * 0.5F;
  self->rounding = (int)lrintf(least + 0.75F);
  self->blocks += 1.0F;
  if (self->message) {
    tacet_log(kit, TACET_LOG_NOTE, self->message);
  }
}

static void cleanup(TacetKit* kit, void* self)
{
  (void)kit;
  (void)self;
  ++cleanups;
}

static const TacetControl controls[] = {
    TACET_SMOOTH(Swap, gain, "Gain", TACET_RANGE(0, 1, 2)),
    TACET_CONTROL(Swap, steps, "Steps", TACET_RANGE(1, 4, 8), .flags = TACET_INTEGER),
    TACET_CONTROL(Swap, shape, "Shape", .flags = TACET_CHOICE,
                  .points = TACET_POINTS({"A", 0}, {"B", 10}, {"C", 3})),
    TACET_CONTROL(Swap, on, "On", .flags = TACET_TOGGLE),
    TACET_METER(Swap, blocks, "Blocks", .maximum = 1000),
};

static const TacetPlugin swap = {
    .uri = "https://example.org/plugins/swap/",
    .name = "Swap",
    .inputs = 2,
    .outputs = 2,
    .controls = TACET_LIST(controls),
    .heap = {.atomic_bytes = 1U << 20U, .atomic_seconds = 2.0},
    .size = sizeof(Swap),
    .start = start,
    .changed = changed,
    .process = process,
    .cleanup = cleanup,
};

static int set_up(void** state)
{
  Rig* const rig = rig_start(&swap);
  for (uint32_t i = 0; i < RIG_FRAMES; ++i) {
    rig->in[0][i] = -0.3F;
    rig->in[1][i] = 1.0F;
  }
  *state = rig;
  return 0;
}

static int tear_down(void** state)
{
  rig_free(*state);
  return 0;
}

static void controls_are_always_valid(void** state)
{
  Rig* const rig = *state;
  const Swap* const self = rig->self;
  static const float cases[][5] = {
      // Sent, then gain, steps, shape and on
      {2.6F, 2, 3, 3, 1},  {NAN, 1, 4, 0, 0},       {INFINITY, 2, 8, 10, 1},
      {-1e9F, 0, 1, 0, 0}, {0.25F, 0.25F, 1, 0, 1}, {-INFINITY, 0, 1, 0, 0},
  };
  for (size_t i = 0; i < COUNT(cases); ++i) {
    for (size_t c = 0; c < 4U; ++c) {
      rig_set(rig, controls[c].symbol, cases[i][0]);
    }
    rig_run(rig, 0);
    const float fields[] = {self->gain.value, self->steps, self->shape, self->on};
    assert_memory_equal(fields, &cases[i][1], sizeof(fields));
  }

  rig_connect(rig, "steps", NULL);
  rig_run(rig, 0);
  assert_near(self->steps, 4, 0.0);
}

static void changed_follows_start_and_real_changes(void** state)
{
  Rig* const rig = *state;
  const Swap* const self = rig->self;
  rig_play(rig, 200, 10);
  rig_set(rig, "steps", 4.2F);
  rig_run(rig, 10);
  assert_int_equal(self->changes, 1);
  rig_set(rig, "steps", 5);
  rig_run(rig, 10);
  assert_int_equal(self->changes, 2);

  rig_restart(rig);
  rig_run(rig, 10);
  assert_int_equal(self->starts, 2);
  assert_int_equal(self->changes, 3);
  assert_near(self->steps, 5, 0.0);
  assert_near(rig_get(rig, "blocks"), self->blocks, 0.0);
}

static void smooth_controls_glide_alike_at_any_block_size(void** state)
{
  Rig* const rig = *state;
  static float first[3000];
  for (uint32_t block = 1; block < 4000U; block *= 7U) {
    rig_restart(rig);
    rig_set(rig, "gain", 0.5F);
    rig_play(rig, 100, block);
    rig_set(rig, "gain", 2);
    rig_play(rig, 500, block);
    rig_set(rig, "gain", 1);
    rig_play(rig, 3000, block);

    assert_near(rig->out[0][0], 0.5, 0.0);
    assert_near(rig->out[0][1600], 1.0, 0.0);
    assert_true(rig_steepest(rig, 0, 3000) < 1.5F / 960);
    if (block == 1U) {
      memcpy(first, rig->out[0], sizeof(first));
    }
    for (uint32_t i = 0; i < 3000U; ++i) {
      assert_near(rig->out[0][i], first[i], 1e-6);
    }
  }
}

static void bypass_fades_to_the_exact_input(void** state)
{
  Rig* const rig = *state;
  rig_play(rig, 100, 100);
  rig_set(rig, "enabled", 0);
  rig_play(rig, 2000, 100);
  assert_false(tacet_enabled(rig->kit));
  assert_memory_equal(&rig->out[0][1200], &rig->in[0][1200], 800 * sizeof(float));

  rig_set(rig, "enabled", 1);
  rig_play(rig, 4000, 100);
  assert_true(tacet_enabled(rig->kit));
  assert_near(rig->out[0][3999], 1.0, 0.0);
  assert_true(rig_steepest(rig, 0, 4000) < 1.3F / 950);
}

static void input_that_is_no_audio_becomes_silence(void** state)
{
  Rig* const rig = *state;
  memcpy(rig->in[1], (const float[]){NAN, INFINITY, -3e38F, 100}, 4 * sizeof(float));
  rig_run(rig, 4);
  assert_memory_equal(rig->out[0], ((const float[]){0, 0, 0, 100}), 4 * sizeof(float));
}

static void buffers_may_be_shared_or_missing(void** state)
{
  Rig* const rig = *state;
  rig_connect(rig, "in_left", rig->in[0]);
  rig_connect(rig, "in_right", rig->in[1]);
  rig_connect(rig, "out_left", rig->in[0]);
  rig_connect(rig, "out_right", rig->in[1]);
  rig->descriptor.lv2.run(rig->kit, 8192);
  for (uint32_t i = 0; i <= 8192U; ++i) {
    assert_near(rig->in[0][i], i < 8192U ? 1.0F : -0.3F, 0.0);
    assert_near(rig->in[1][i], i < 8192U ? -0.3F : 1.0F, 0.0);
  }

  for (uint32_t i = 0; i < RIG_CONTROLS; ++i) {
    rig->descriptor.lv2.connect_port(rig->kit, i, NULL);
  }
  rig_connect(rig, "out_left", rig->in[0]);
  rig->descriptor.lv2.run(rig->kit, 8192);
  assert_near(rig->in[0][8191], 0.0, 0.0);
}

static void denormals_are_flushed_and_the_mode_restored(void** state)
{
  Rig* const rig = *state;
  fesetround(FE_DOWNWARD);
  const FloatMode before = get_float_mode();
  rig->descriptor.lv2.run(rig->kit, 64);
  const FloatMode after = get_float_mode();
  fesetround(FE_TONEAREST);
  assert_int_equal(after, before);
  assert_int_equal(fpclassify(((Swap*)rig->self)->halved), FP_ZERO);
  assert_int_equal(((Swap*)rig->self)->rounding, 1);
}

static void* run_once(void* data)
{
  const Rig* const rig = data;
  rig->descriptor.lv2.run(rig->kit, 64);
  return NULL;
}

static void each_call_may_have_a_new_thread(void** state)
{
  Rig* const rig = *state;
  for (int i = 0; i < 20; ++i) {
    pthread_t thread;
    assert_int_equal(pthread_create(&thread, NULL, run_once, rig), 0);
    pthread_join(thread, NULL);
  }
  assert_near(rig_get(rig, "blocks"), 20, 0.0);
}

static void the_audio_thread_logs_through_the_worker(void** state)
{
  Rig* const rig = *state;
  ((Swap*)rig->self)->message = "100%s sure";
  rig->worker_refuses = true;
  rig_run(rig, 20 * TACET_TICK);
  rig->worker_refuses = false;
  rig_run(rig, 0);
  assert_int_equal(rig->scheduled, 1);
  rig_work(rig);
  rig_assert_logged(rig, "N swap: 100%s sure\nW swap: 4 more messages were dropped\n");
  assert_int_equal(rig->scheduled, 0);
}

static void an_effect_needs_no_feature_and_no_activation(void** state)
{
  (void)state;
  cleanups = 0U;
  rig_free(rig_new(&swap, RIG_RATE, RIG_NO_FEATURES));
  assert_int_equal(cleanups, 1);

  TacetPlugin instrument = swap;
  instrument.inputs = 0;
  instrument.flags = TACET_MIDI_IN;
  Rig* const rig = rig_new(&instrument, RIG_RATE, RIG_NO_FEATURES);
  assert_null(rig->kit);
  rig_free(rig);
}

static void the_heap_scales_with_the_rate(void** state)
{
  (void)state;
  static const double rates[] = {8000, 384000};
  for (size_t i = 0; i < COUNT(rates); ++i) {
    Rig* const rig = rig_new(&swap, rates[i], 0U);
    const TacetStats* const stats = tacet_stats(rig->kit->heap);
    const size_t wanted = (1U << 20U) + (size_t)rates[i] * 8U;
    assert_in_range(stats->spaces[TACET_ATOMIC_SPACE].capacity, wanted,
                    wanted + (256U << 10U));
    rig_free(rig);
  }
}

static bool refuse(TacetKit* kit, void* self)
{
  (void)self;
  tacet_log(kit, TACET_LOG_ERROR, "no licence");
  return false;
}

static void assert_refused(const TacetPlugin* plugin, double rate, const char* cause)
{
  cleanups = 0U;
  Rig* const rig = rig_new(plugin, rate, 0U);
  assert_null(rig->kit);
  assert_int_equal(cleanups, 0);
  rig_assert_logged(rig, cause);
  rig_free(rig);
}

static void a_refusal_names_its_cause(void** state)
{
  (void)state;
  assert_refused(&swap, 0.0, "E swap: cannot start: the sample rate");
  assert_refused(&swap, NAN, "E swap: cannot start: the sample rate");

  TacetPlugin plugin = swap;
  plugin.init = refuse;
  assert_refused(&plugin, RIG_RATE, "E swap: no licence\nE swap: cannot start");
  plugin.heap.atomic_bytes = SIZE_MAX;
  assert_refused(&plugin, RIG_RATE, "E swap: cannot start");
  plugin.size = 0U;
  assert_refused(&plugin, RIG_RATE, "`gain` lies outside the instance");
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void)
{
  const struct CMUnitTest tests[] = {
      TEST(controls_are_always_valid),
      TEST(changed_follows_start_and_real_changes),
      TEST(smooth_controls_glide_alike_at_any_block_size),
      TEST(bypass_fades_to_the_exact_input),
      TEST(input_that_is_no_audio_becomes_silence),
      TEST(buffers_may_be_shared_or_missing),
      TEST(denormals_are_flushed_and_the_mode_restored),
      TEST(each_call_may_have_a_new_thread),
      TEST(the_audio_thread_logs_through_the_worker),
      cmocka_unit_test(an_effect_needs_no_feature_and_no_activation),
      cmocka_unit_test(the_heap_scales_with_the_rate),
      cmocka_unit_test(a_refusal_names_its_cause),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
