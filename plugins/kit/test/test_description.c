// Descriptions: their mistakes, and their Turtle as lilv reads it.

#include "../turtle/turtle.h"
#include "rig.h"

#include <lilv/lilv.h>
#include <lv2/presets/presets.h>

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define HOSTILE "a\" ; <b> \\ %s \n\t# é"

typedef struct {
  float cutoff, shape;
  const TacetRef* file;
} Filter;

static TacetShared* load(TacetJob* job, const char* path)
{
  tacet_job_fail(job, "%s", path);
  return NULL;
}

/// A description with its own lists, so that a test can spoil it.
typedef struct {
  TacetPlugin plugin;
  TacetControl controls[2];
  TacetProperty properties[1];
  TacetPreset presets[2];
} Sample;

static const TacetPoint shapes[] = {{HOSTILE, 0}, {"Latin \xE9", 2}, {NULL, 0}};
static const TacetPoint settings[] = {
    {"shape", 2}, TACET_FILE("file", HOSTILE), {NULL, 0}};

static Sample* sample(void)
{
  static Sample s;
  s = (Sample){
      .plugin = {.uri = "urn:test:filter",
                 .name = HOSTILE,
                 .comment = HOSTILE,
                 .project = HOSTILE,
                 .inputs = 1,
                 .outputs = 2,
                 .flags = TACET_PITCHED | TACET_MIDI_IN,
                 .voices = {2, 4},
                 .controls = TACET_LIST(s.controls),
                 .properties = TACET_LIST(s.properties),
                 .presets = TACET_LIST(s.presets),
                 .size = sizeof(Filter)},
      .controls = {TACET_CONTROL(Filter, cutoff, HOSTILE,
                                 TACET_RANGE(1e-7F, 0.3F, 3e9F), .unit = HOSTILE,
                                 .group = HOSTILE),
                   TACET_CONTROL(Filter, shape, "Shape", .flags = TACET_CHOICE,
                                 .points = shapes)},
      .properties = {TACET_PROPERTY(Filter, file, HOSTILE, .load = load,
                                    .comment = HOSTILE, .extensions = HOSTILE)},
      .presets = {{HOSTILE, settings}, {"Plain", NULL}},
  };
  return &s;
}

#define ASSERT_MISTAKE(member, value, message)                                         \
  do {                                                                                 \
    Sample* const s = sample();                                                        \
    Problem problem = {""};                                                            \
    s->member = (value);                                                               \
    assert_false(tacet_validate(&s->plugin, &problem));                                \
    assert_non_null(strstr(problem.text, message));                                    \
  } while (0)

static void mistakes_are_named(void** state)
{
  (void)state;
  assert_true(tacet_validate(&sample()->plugin, &(Problem){""}));
  ASSERT_MISTAKE(plugin.uri, NULL, "`uri`");
  ASSERT_MISTAKE(plugin.uri, "filter", "`uri`");
  ASSERT_MISTAKE(plugin.uri, "urn:a> b", "`uri`");
  ASSERT_MISTAKE(plugin.uri, "urn:a#b", "`uri`");
  ASSERT_MISTAKE(plugin.name, "", "`name`");
  ASSERT_MISTAKE(plugin.license, "ISC", "`license`");
  ASSERT_MISTAKE(plugin.outputs, 9, "up to 8");
  ASSERT_MISTAKE(plugin.voices.initial, 5, "`voices`");
  ASSERT_MISTAKE(plugin.voices.initial, 0, "`max_voices` cannot take its initial");
  ASSERT_MISTAKE(plugin.size, 8, "property `file` lies outside");
  ASSERT_MISTAKE(controls[0].symbol, "a.b", "control 0 needs a C identifier");
  ASSERT_MISTAKE(controls[0].symbol, "enabled", "two ports have the symbol `enabled`");
  ASSERT_MISTAKE(controls[0].maximum, 0, "`cutoff` needs a range");
  ASSERT_MISTAKE(controls[0].maximum, NAN, "`cutoff` needs a range");
  ASSERT_MISTAKE(controls[0].initial, 0, "`cutoff` cannot take its initial");
  ASSERT_MISTAKE(controls[0].flags, TACET_INTEGER, "`cutoff` needs whole numbers");
  ASSERT_MISTAKE(controls[1].flags, TACET_CHOICE | TACET_LOGARITHMIC, "above 0");
  ASSERT_MISTAKE(controls[1].points, NULL, "two points to choose from");
  ASSERT_MISTAKE(controls[0].flags, TACET_PARAMETER | TACET_TRIGGER, "so no parameter");
  ASSERT_MISTAKE(controls[0].kind, TACET_LATENCY_CONTROL, "of up to 10 seconds");
  ASSERT_MISTAKE(controls[0].kind, TACET_CV_IN_CONTROL, "`cutoff` lies outside");
  ASSERT_MISTAKE(controls[0], (TacetControl)TACET_NEW_PORTS("shape"), "has `shape`");
  ASSERT_MISTAKE(controls[0], (TacetControl)TACET_NEW_PORTS("in in"), "`in`");
  ASSERT_MISTAKE(properties[0].symbol, "shape", "`shape` is taken");
  ASSERT_MISTAKE(properties[0].count, 2, "property `file` lies outside");
  ASSERT_MISTAKE(properties[0].count, SIZE_MAX, "more than 1024 properties");
  ASSERT_MISTAKE(properties[0].saved_as, "wav", "needs `save`");
  ASSERT_MISTAKE(properties[0].initial, TACET_STRINGS("a", "b"), "more `initial`");
  ASSERT_MISTAKE(properties[0].initial, TACET_STRINGS("/a"), "within the bundle");
  ASSERT_MISTAKE(presets[1].settings, TACET_POINTS(TACET_FILE("fil", "a")), "`fil=a`");
  ASSERT_MISTAKE(presets[1].settings, TACET_POINTS(TACET_FILE("file", "../a")),
                 "within");
  ASSERT_MISTAKE(presets[1].name, HOSTILE, "two presets");
  ASSERT_MISTAKE(presets[1].settings, TACET_POINTS({"cutof", 1}), "`cutof`, which");
  ASSERT_MISTAKE(presets[1].settings, TACET_POINTS({"shape", 1}), "`shape` to 1");
  ASSERT_MISTAKE(presets[1].settings, TACET_POINTS({"collections", 1}), "no input");
}

static const char* const names[] = {"manifest.ttl", "plugin.ttl", "presets.ttl"};

static void write_bundle(const Layout* layout)
{
  FILE* files[3];
  for (size_t i = 0; i < 3U; ++i) {
    files[i] = fopen(names[i], "w");
    assert_non_null(files[i]);
  }
  tacet_turtle_manifest(files[0], layout, "a b>.so");
  tacet_turtle_plugin(files[1], layout);
  tacet_turtle_presets(files[2], layout);
  for (size_t i = 0; i < 3U; ++i) {
    assert_int_equal(fclose(files[i]), 0);
  }
}

static void assert_text(LilvNode* node, const char* text)
{
  assert_non_null(node);
  assert_string_equal(lilv_node_as_string(node), text);
  lilv_node_free(node);
}

static void assert_ports(const LilvPlugin* plugin, const Layout* layout)
{
  float low[16];
  float high[16];
  float initial[16];
  assert_int_equal(lilv_plugin_get_num_ports(plugin), 16);
  lilv_plugin_get_port_ranges_float(plugin, low, high, initial);
  for (uint32_t i = 0; i < 16U; ++i) {
    const Port own = tacet_layout_port(layout, i);
    const LilvPort* const port = lilv_plugin_get_port_by_index(plugin, i);
    assert_string_equal(lilv_node_as_string(lilv_port_get_symbol(plugin, port)),
                        tacet_layout_symbol(layout, own));
    if (own.kind == PORT_CONTROL) {
      const TacetControl* const control = tacet_layout_control(layout, own);
      assert_text(lilv_port_get_name(plugin, port), control->name);
      assert_near(low[i], tacet_control_range(control).minimum, 0.0);
      assert_near(high[i], tacet_control_range(control).maximum, 0.0);
      assert_near(initial[i], control->initial, 0.0);
    }
  }

  LilvScalePoints* const points =
      lilv_port_get_scale_points(plugin, lilv_plugin_get_port_by_index(plugin, 9));
  assert_int_equal(lilv_scale_points_size(points), 2);
  LILV_FOREACH(scale_points, i, points)
  {
    const LilvScalePoint* const point = lilv_scale_points_get(points, i);
    const bool latin = lilv_node_as_float(lilv_scale_point_get_value(point)) > 0.0F;
    assert_string_equal(lilv_node_as_string(lilv_scale_point_get_label(point)),
                        latin ? "Latin é" : HOSTILE);
  }
  lilv_scale_points_free(points);
}

static LV2_URID map_uri(LV2_URID_Map_Handle handle, const char* uri)
{
  (void)handle;
  return rig_map(uri);
}

static void add_value(const char* symbol, void* sum, const void* value, uint32_t size,
                      uint32_t type)
{
  assert_true(symbol && size == sizeof(float) && type == rig_map(LV2_ATOM__Float));
  *(float*)sum += *(const float*)value;
}

static void assert_presets(LilvWorld* world, const LilvPlugin* plugin)
{
  LilvNode* const type = lilv_new_uri(world, LV2_PRESETS__Preset);
  LilvNodes* const presets = lilv_plugin_get_related(plugin, type);
  assert_int_equal(lilv_nodes_size(presets), 2);
  LILV_FOREACH(nodes, i, presets)
  {
    lilv_world_load_resource(world, lilv_nodes_get(presets, i));
    LilvState* const preset = lilv_state_new_from_world(
        world, &(LV2_URID_Map){NULL, map_uri}, lilv_nodes_get(presets, i));
    float sum = 0.0F;
    lilv_state_emit_port_values(preset, add_value, &sum);
    assert_near(sum, strcmp(lilv_state_get_label(preset), HOSTILE) ? 0.3 : 2.3, 1e-6);
    assert_int_equal(lilv_state_get_num_properties(preset), sum > 1.0F ? 2 : 1);
    lilv_state_free(preset);
  }
  lilv_nodes_free(presets);
  lilv_node_free(type);
}

static void lilv_reads_back_what_was_declared(void** state)
{
  (void)state;
  char folder[] = "/tmp/tacet-turtle-XXXXXX";
  assert_non_null(mkdtemp(folder));
  assert_int_equal(chdir(folder), 0);
  const Layout layout = tacet_layout(&sample()->plugin);
  write_bundle(&layout);

  char uri[64];
  (void)snprintf(uri, sizeof(uri), "file://%s/", folder);
  LilvWorld* const world = lilv_world_new();
  LilvNode* const bundle = lilv_new_uri(world, uri);
  lilv_world_load_bundle(world, bundle);
  const LilvPlugins* const plugins = lilv_world_get_all_plugins(world);
  assert_int_equal(lilv_plugins_size(plugins), 1);

  const LilvPlugin* const plugin =
      lilv_plugins_get(plugins, lilv_plugins_begin(plugins));
  assert_true(lilv_plugin_verify(plugin));
  assert_text(lilv_plugin_get_name(plugin), HOSTILE);
  assert_text(lilv_plugin_get_author_name(plugin), HOSTILE);
  assert_ports(plugin, &layout);
  assert_presets(world, plugin);

  lilv_node_free(bundle);
  lilv_world_free(world);
  for (size_t i = 0; i < 3U; ++i) {
    unlink(names[i]);
  }
  rmdir(folder);
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(mistakes_are_named),
      cmocka_unit_test(lilv_reads_back_what_was_declared),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
