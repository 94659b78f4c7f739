// `tacet list`: the installed plugins, or what can be set on one.

#include "commands.h"
#include "options.h"

#include "hosting/parameter.h"
#include "hosting/state.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define USUAL_RATE 48000.0 // For ranges that are given as fractions of the rate

static const char* text_of(const LilvNode* node)
{
  return node ? lilv_node_as_string(node) : "";
}

static void list_plugins(World* world, bool ours)
{
  const LilvPlugins* const plugins = lilv_world_get_all_plugins(world_lilv(world));
  LILV_FOREACH(plugins, i, plugins)
  {
    const LilvPlugin* const plugin = lilv_plugins_get(plugins, i);
    if (plugin_is_ours(plugin) == ours) {
      const char* const uri = plugin_uri(plugin);
      LilvNode* const name = lilv_plugin_get_name(plugin);
      const Path shortest = world_name(world, plugin);
      const bool is_short = strlen(shortest.text) < strlen(uri);
      printf("%-10s %-44s %s\n", is_short ? shortest.text : "-", uri, text_of(name));
      lilv_node_free(name);
    }
  }
}

static void print_range(const Range* range)
{
  printf("%s%s", range->unit.symbol[0] ? " " : "", range->unit.symbol);
  if (isfinite(range->minimum) || isfinite(range->maximum)) {
    printf(" (%g to %g)", (double)range->minimum, (double)range->maximum);
  }
}

static float value_of(const LilvScalePoint* point)
{
  return lilv_node_as_float(lilv_scale_point_get_value(point));
}

/// The point with the least value above `after`'s, or the very least; null at the end.
static const LilvScalePoint* next_choice(const LilvScalePoints* points,
                                         const LilvScalePoint* after)
{
  const LilvScalePoint* next = NULL;
  LILV_FOREACH(scale_points, i, points)
  {
    const LilvScalePoint* const point = lilv_scale_points_get(points, i);
    if ((!after || value_of(point) > value_of(after)) &&
        (!next || value_of(point) < value_of(next))) {
      next = point;
    }
  }
  return next;
}

static void print_control(World* world, const LilvPlugin* plugin, const Port* port)
{
  LilvNode* const name = lilv_port_get_name(plugin, port->lilv);
  printf("  %-20s %-22s %g", port->symbol, text_of(name), (double)port->initial);
  lilv_node_free(name);
  print_range(&(Range){port->minimum, port->maximum, port_unit(port, world, plugin)});
  LilvScalePoints* const points = lilv_port_get_scale_points(plugin, port->lilv);
  for (const LilvScalePoint* p = NULL; (p = next_choice(points, p));) {
    printf(", %g = %s", (double)value_of(p), text_of(lilv_scale_point_get_label(p)));
  }
  lilv_scale_points_free(points);
  putchar('\n');
}

static bool print_controls(World* world, const LilvPlugin* plugin, Error* error)
{
  const char* heading = "\nControls, with their defaults and ranges:\n";
  for (uint32_t i = 0; i < lilv_plugin_get_num_ports(plugin); ++i) {
    Port port;
    if (!port_init(&port, world, plugin, i, USUAL_RATE, 1, sizeof(LV2_Atom_Sequence),
                   error)) {
      return false;
    }
    if (port.is_input && (port.type == PORT_CONTROL || port.type == PORT_CV)) {
      fputs(heading, stdout);
      heading = "";
      print_control(world, plugin, &port);
    }
    port_destroy(&port);
  }
  return true;
}

static void print_parameters(World* world, const LilvPlugin* plugin)
{
  LilvNodes* const parameters = parameter_list(world, plugin);
  fputs(lilv_nodes_size(parameters) ? "\nParameters:\n" : "", stdout);
  LILV_FOREACH(nodes, i, parameters)
  {
    const LilvNode* const parameter = lilv_nodes_get(parameters, i);
    LilvNode* const label = world_label(world, parameter);
    LilvNode* const type = parameter_type(world, parameter);
    printf("  %-20s %-22s %s", uri_tail(text_of(parameter)), text_of(label),
           uri_tail(text_of(type)));
    const Range range = parameter_range(world, parameter);
    print_range(&range);
    putchar('\n');
    lilv_node_free(type);
    lilv_node_free(label);
  }
  lilv_nodes_free(parameters);
}

static void print_presets(World* world, const LilvPlugin* plugin)
{
  LilvNodes* const presets = state_presets(world, plugin);
  fputs(lilv_nodes_size(presets) ? "\nPresets:\n" : "", stdout);
  LILV_FOREACH(nodes, i, presets)
  {
    LilvNode* const label = world_label(world, lilv_nodes_get(presets, i));
    printf("  %s\n", text_of(label));
    lilv_node_free(label);
  }
  lilv_nodes_free(presets);
}

static bool describe(World* world, const char* name, Error* error)
{
  const LilvPlugin* const plugin = world_find(world, name, error);
  if (!plugin) {
    return false;
  }
  LilvNode* const title = lilv_plugin_get_name(plugin);
  char* const bundle =
      lilv_file_uri_parse(text_of(lilv_plugin_get_bundle_uri(plugin)), NULL);
  printf("%s\n  %s\n  %s\n", text_of(title), plugin_uri(plugin), bundle ? bundle : "");
  lilv_free(bundle);
  lilv_node_free(title);
  if (!print_controls(world, plugin, error)) {
    return false;
  }
  print_parameters(world, plugin);
  print_presets(world, plugin);
  return true;
}

/// Lists the plugin of that name, or all if it is null.
static int list(const char* name)
{
  Error error;
  World* const world = world_new(&error);
  if (world && !name) {
    list_plugins(world, true);
    list_plugins(world, false);
  }
  const bool done = world && (!name || describe(world, name, &error));
  world_free(world);
  return done ? EXIT_SUCCESS : error_report(&error);
}

int list_command(char** argv)
{
  static const Option* const tables[] = {NULL};
  Arguments arguments;
  const Strings* const names = &arguments.operands;
  Error error;
  int status = EXIT_SUCCESS;
  if (!options_parse(tables, argv, NULL, &arguments, &error)) {
    status = options_report(argv[0], &error);
  } else if (arguments.help) {
    puts("Usage: tacet list [PLUGIN]\n"
         "List each plugin's short name, URI and title, Tacet's first.\n"
         "With PLUGIN, list its controls, parameters and presets.");
  } else if (names->count > 1) {
    fail(&error, "unexpected argument '%s'", names->items[1]);
    status = options_report(argv[0], &error);
  } else {
    status = list(names->count ? names->items[0] : NULL);
  }
  free(names->items);
  return status;
}
