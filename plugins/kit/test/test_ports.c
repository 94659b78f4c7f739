// Numbering, signals, latency, parameters and pairs of outputs.

#include "store.h"

#include <lv2/atom/util.h>
#include <lv2/patch/patch.h>

#include <math.h>
#include <stdio.h>
#include <string.h>

#define URI "urn:test:ports"

typedef struct {
  float gain, steps, on, late, extra;
  TacetSmooth glide;
  TacetSignal key, cv, sum;
  const TacetRef* file;
  unsigned changes[2]; ///< Of `gain` and of `extra`.
} Ports;

static TacetShared* load(TacetJob* job, const char* path)
{
  tacet_job_fail(job, "%s", path);
  return NULL;
}

static const TacetProperty file[] = {TACET_PROPERTY(Ports, file, "File", .load = load)};

#define PLAIN(field) TACET_CONTROL(Ports, field, "Plain", TACET_RANGE(0, 1, 2))
#define METERS                                                                         \
  "pointer_heap atomic_heap collector_time collections late_collections "              \
  "failed_allocations "

/// Asserts the symbols by index, with "| " before those that were added.
static void assert_order(const TacetPlugin* plugin, const char* expected)
{
  Problem problem = {""};
  tacet_validate(plugin, &problem);
  assert_string_equal(problem.text, "");

  const Layout layout = tacet_layout(plugin);
  char text[512] = "";
  for (uint32_t i = 0; i < layout.n_ports; ++i) {
    const size_t used = strlen(text);
    (void)snprintf(text + used, sizeof(text) - used, "%s%s ",
                   i == layout.n_first_ports ? "| " : "",
                   tacet_layout_symbol(&layout, tacet_layout_port(&layout, i)));
  }
  assert_string_equal(text, expected);
}

static void each_release_only_appends_ports(void** state)
{
  (void)state;
  const TacetControl controls[] = {
      PLAIN(gain),
      TACET_NEW_PORTS(""),
      PLAIN(extra),
      TACET_NEW_PORTS(" events, notify"),
      TACET_SIDE_CHAIN(Ports, key, "Key"),
      TACET_NEW_PORTS("max_voices"),
  };
  TacetPlugin plugin = {.uri = URI,
                        .name = "Ports",
                        .inputs = 1,
                        .outputs = 1,
                        .controls = {controls, 1U},
                        .size = sizeof(Ports)};
  assert_order(&plugin, "in out enabled gain " METERS);
  plugin.controls.count = 3U;
  assert_order(&plugin, "in out enabled gain " METERS "| extra ");
  plugin.controls.count = 4U;
  assert_order(&plugin, "in out enabled gain " METERS "| extra events notify ");
  plugin.properties.items = file;
  plugin.properties.count = 1U;
  assert_order(&plugin, "in out enabled gain " METERS "| extra events notify ");

  plugin.controls.count = 6U;
  Problem problem;
  assert_false(tacet_validate(&plugin, &problem));
  assert_non_null(strstr(problem.text, "TACET_NEW_PORTS has `max_voices`"));
  plugin.voices.initial = plugin.voices.most = 2U;
  assert_order(&plugin,
               "in out enabled gain " METERS "| extra events notify key max_voices ");
}

static void changed(TacetKit* kit, void* instance)
{
  Ports* const self = instance;
  self->changes[0] += tacet_changed(kit, &self->gain);
  self->changes[1] += tacet_changed(kit, &self->extra);
}

/// The left output shows `gain`, and the right one `glide`.
static void process(TacetKit* kit, void* instance, const TacetBlock* block)
{
  Ports* const self = instance;
  for (uint32_t i = 0; i < block->frames; ++i) {
    block->out[0][i] = self->gain;
    block->out[1][i] = self->glide.value + (float)i * self->glide.step;
    tacet_signal(kit, &self->sum)[i] +=
        tacet_signal(kit, &self->key)[i] + tacet_signal(kit, &self->cv)[i];
  }
}

static const TacetControl controls[] = {
    TACET_CONTROL(Ports, gain, "Gain", TACET_RANGE(0, 1, 2), .flags = TACET_PARAMETER),
    TACET_SMOOTH(Ports, glide, "Glide", TACET_RANGE(0, 0, 1), .flags = TACET_PARAMETER),
    TACET_CONTROL(Ports, steps, "Steps", TACET_RANGE(0, 2, 9),
                  .flags = TACET_PARAMETER | TACET_INTEGER),
    TACET_SIDE_CHAIN(Ports, key, "Key"),
    TACET_CV_IN(Ports, cv, "CV", TACET_RANGE(-5, 3, 5)),
    TACET_CV_OUT(Ports, sum, "Sum", TACET_RANGE(0, 100, 200)),
    TACET_LATENCY(Ports, late, 0.01F),
    TACET_NEW_PORTS(""),
    PLAIN(extra),
};

static const TacetPlugin plugin = {
    .uri = URI,
    .name = "Ports",
    .inputs = 2,
    .outputs = 2,
    .controls = TACET_LIST(controls),
    .size = sizeof(Ports),
    .changed = changed,
    .process = process,
};

static int set_up(void** state)
{
  *state = rig_start(&plugin);
  return 0;
}

static int tear_down(void** state)
{
  rig_free(*state);
  return 0;
}

static void signals_are_clean_and_may_share_a_buffer(void** state)
{
  Rig* const rig = *state;
  float sum[200];
  rig_connect(rig, "sum", sum);
  rig_run(rig, 200U);
  assert_near(sum[199], 103, 0.0); // Unconnected inputs are at their initial values

  float cv[200] = {[70] = NAN, [71] = INFINITY, [199] = -1};
  sum[70] = 7;
  sum[71] = NAN;
  sum[199] = 20;
  rig_connect(rig, "key", sum);
  rig_connect(rig, "cv", cv);
  rig_run(rig, 200U);
  assert_near(sum[70], 110, 0.0);
  assert_near(sum[71], 105, 0.0);
  assert_near(sum[199], 119, 0.0);

  cv[0] = 2;
  rig_connect(rig, "key", NULL);
  rig_connect(rig, "out_left", cv);
  rig->descriptor.lv2.run(rig->kit, 1U);
  assert_near(sum[0], 102, 0.0);
}

static void the_bypass_is_as_late_as_is_reported(void** state)
{
  Rig* const rig = *state;
  for (uint32_t i = 0; i < 4000U; ++i) {
    rig->in[0][i] = (float)i + 1;
    rig->in[1][i] = -rig->in[0][i];
  }
  rig_set(rig, "enabled", 0);

  static const float cases[][2] = {{100.4F, 100}, {1e9F, 480}, {NAN, 0}, {-3, 0}};
  for (size_t c = 0; c < COUNT(cases); ++c) {
    rig_restart(rig);
    ((Ports*)rig->self)->late = cases[c][0];
    rig_run(rig, 0U);
    assert_near(rig_get(rig, "late"), cases[c][1], 0.0);
    rig_play(rig, 4000U, 0U);
    for (uint32_t i = 0; i < 4000U; ++i) {
      const float expected = fmaxf((float)i + 1 - cases[c][1], 0);
      assert_near(rig->out[0][i], expected, 0.0);
      assert_near(rig->out[1][i], -expected, 0.0);
    }
  }
}

/// Queues patch:Set, or with no type patch:Get.
static void patch(RigEvents* events, int64_t frame, const char* key, const char* type,
                  const void* body, uint32_t size)
{
  struct {
    LV2_Atom_Object_Body object;
    LV2_Atom_Property_Body property;
    LV2_URID urid, padding;
    LV2_Atom_Property_Body value;
    uint64_t body;
  } message = {
      .object = {0U, rig_map(type ? LV2_PATCH__Set : LV2_PATCH__Get)},
      .property = {rig_map(LV2_PATCH__property), 0U, {4U, rig_map(LV2_ATOM__URID)}},
      .urid = rig_map(key),
      .value = {rig_map(LV2_PATCH__value), 0U, {size, type ? rig_map(type) : 0U}},
  };
  memcpy(&message.body, body, size);
  rig_append(events, frame, rig_map(LV2_ATOM__Object), &message, sizeof(message));
}

static void set(RigEvents* events, int64_t frame, const char* key, float value)
{
  patch(events, frame, key, LV2_ATOM__Float, &value, sizeof(value));
}

static void compose(RigEvents* score)
{
  set(score, 101, URI "#gain", 0.25F);
  set(score, 102, URI "#gain", 50);
  patch(score, 300, URI "#gain", LV2_ATOM__Double, &(double){0.5}, 8U);
  patch(score, 301, URI "#gain", LV2_ATOM__Long, &(int64_t){2}, 8U);
  set(score, 333, URI "#glide", 1);
}

static void a_parameter_changes_on_its_frame(void** state)
{
  Rig* const rig = *state;
  compose(&rig->score);
  rig_play(rig, 2000U, 2000U);
  assert_memory_equal(&rig->out[0][100], ((float[]){1, 0.25F, 2}), 3U * sizeof(float));
  assert_memory_equal(&rig->out[0][299], ((float[]){2, 0.5F, 2}), 3U * sizeof(float));
  assert_near(rig->out[1][333], 0, 0.0);
  assert_near(rig->out[1][334], 1e-3, 1e-4);
  assert_near(rig->out[1][1999], 1, 0.0);
  rig_assert_invariant(&plugin, compose, 2000U);
}

/// Returns the value in the one message that the last call sent.
static const LV2_Atom* reported(const Rig* rig)
{
  const LV2_Atom* value = NULL;
  LV2_ATOM_SEQUENCE_FOREACH(&rig->notify.sequence, event)
  {
    assert_null(value);
    lv2_atom_object_get((const LV2_Atom_Object*)&event->body, rig_map(LV2_PATCH__value),
                        &value, 0);
  }
  assert_non_null(value);
  return value;
}

static void a_parameter_is_reported_as_it_was_taken(void** state)
{
  Rig* const rig = *state;
  set(&rig->events, 0, URI "#steps", 4.4F);
  rig_run(rig, 0U);
  const LV2_Atom_Int four = {{4U, rig_map(LV2_ATOM__Int)}, 4};
  assert_memory_equal(reported(rig), &four, sizeof(four));

  patch(&rig->events, 0, URI "#steps", LV2_ATOM__String, "7", 2U);
  rig_run(rig, 1U);
  assert_memory_equal(reported(rig), &four, sizeof(four));
  rig_work(rig);
  rig_assert_logged(rig, "E ports: cannot set a parameter: the host sent no number");

  patch(&rig->events, 0, URI "#steps", NULL, "", 0U);
  rig_run(rig, 1U);
  assert_memory_equal(reported(rig), &four, sizeof(four));
}

static void parameters_are_part_of_the_state(void** state)
{
  static Store store;
  Rig* const rig = *state;
  set(&rig->events, 0, URI "#gain", 0.5F);
  rig_run(rig, 1U);
  assert_int_equal(store_save(&store, rig), LV2_STATE_SUCCESS);

  Rig* const other = rig_start(&plugin);
  assert_int_equal(store_restore(&store, other), LV2_STATE_SUCCESS);
  memset(&store, 0, sizeof(store));
  assert_int_equal(store_save(&store, other), LV2_STATE_SUCCESS); // Before any run()
  assert_memory_equal(store_entry(&store, URI "#gain")->bytes, &(float){0.5F}, 4U);
  rig_run(other, 1U);
  assert_near(other->out[0][0], 0.5, 0.0);
  assert_near(((const LV2_Atom_Float*)reported(other))->body, 0.5, 0.0);

  store_put(&store, URI "#gain", LV2_ATOM__Float, "x", 1U);
  assert_int_not_equal(store_restore(&store, other), LV2_STATE_SUCCESS);
  memset(&store, 0, sizeof(store));
  assert_int_equal(store_restore(&store, other), LV2_STATE_SUCCESS);
  rig_run(other, 1U);
  assert_near(other->out[0][1], 1, 0.0);
  rig_free(other);
}

static void changed_can_tell_what_changed(void** state)
{
  Rig* const rig = *state;
  const unsigned* const changes = ((const Ports*)rig->self)->changes;
  rig_run(rig, 1U);
  assert_memory_equal(changes, ((unsigned[]){1, 1}), 2U * sizeof(unsigned));
  rig_set(rig, "extra", 2);
  rig_run(rig, 1U);
  assert_memory_equal(changes, ((unsigned[]){1, 2}), 2U * sizeof(unsigned));
  set(&rig->events, 3, URI "#gain", 0);
  set(&rig->events, 4, URI "#gain", 0);
  set(&rig->events, 5, URI "#steps", 0);
  rig_run(rig, 10U);
  assert_memory_equal(changes, ((unsigned[]){2, 2}), 2U * sizeof(unsigned));
  rig_restart(rig);
  rig_run(rig, 1U);
  assert_memory_equal(changes, ((unsigned[]){3, 3}), 2U * sizeof(unsigned));
}

static bool render_cv(TacetKit* kit, TacetSound* sound, const TacetBlock* block)
{
  (void)sound;
  Ports* const self = tacet_instance(kit);
  memcpy(block->out[0], tacet_signal(kit, &self->cv), block->frames * sizeof(float));
  memset(block->out[1], 0, block->frames * sizeof(float));
  return true;
}

static void play_to_each_pair(TacetKit* kit, void* self)
{
  (void)self;
  static const TacetSoundType type = {.render = render_cv, .stereo = true};
  assert_non_null(tacet_play(kit, &type, (TacetPlay){.output = 2U}));
  assert_non_null(
      tacet_play(kit, &type, (TacetPlay){.output = 4U, .delay = 2 / RIG_RATE}));
  assert_null(tacet_play(kit, &type, (TacetPlay){.output = 5U}));
}

static void a_sound_reads_its_own_frames_and_plays_to_its_pair(void** state)
{
  (void)state;
  TacetPlugin wide = plugin;
  wide.outputs = 5U;
  wide.start = play_to_each_pair;
  wide.process = NULL;
  Rig* const rig = rig_start(&wide);
  float out[5][4];
  for (uint32_t c = 0; c < 5U; ++c) {
    rig->descriptor.lv2.connect_port(rig->kit, wide.inputs + c, out[c]);
  }
  float cv[] = {1, 2, 3, 4};
  rig_connect(rig, "cv", cv);
  rig->descriptor.lv2.run(rig->kit, 4U);
  const float expected[5][4] = {[2] = {1, 2, 3, 4}, [4] = {0, 0, 1.5F, 2}};
  assert_memory_equal(out, expected, sizeof(out));
  rig_free(rig);
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(each_release_only_appends_ports),
      TEST(signals_are_clean_and_may_share_a_buffer),
      TEST(the_bypass_is_as_late_as_is_reported),
      TEST(a_parameter_changes_on_its_frame),
      TEST(a_parameter_is_reported_as_it_was_taken),
      TEST(parameters_are_part_of_the_state),
      TEST(changed_can_tell_what_changed),
      cmocka_unit_test(a_sound_reads_its_own_frames_and_plays_to_its_pair),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
