// Checks that a plugin's description keeps all that an earlier release's offered.
//
// lilv's answers are not freed, since each check ends its process.

#include "checks.h"
#include "subject.h"
#include "trial.h"

#include "hosting/parameter.h"
#include "hosting/state.h"

#include <lv2/units/units.h>

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

/// LV2 forbids what breaks. It allows what merely changes, which a project may yet
/// hear.
static unsigned breaks;
static unsigned changes;

__attribute__((format(printf, 2, 3))) static void note(unsigned* count,
                                                       const char* format, ...)
{
  char line[600];
  va_list args;
  va_start(args, format);
  (void)vsnprintf(line, sizeof(line), format, args);
  va_end(args);
  trial_detail("%s", line);
  ++*count;
}

static void conclude(void)
{
  if (breaks) {
    trial_fail("this would break projects and hosts that knew the old release:");
  }
  if (changes) {
    trial_warn("old projects open, but may sound or behave differently:");
  }
}

static bool contains(const LilvNodes* nodes, const LilvNode* wanted)
{
  // The two releases are in two worlds, whose nodes are equal only as text.
  LILV_FOREACH(nodes, i, nodes)
  {
    if (!strcmp(lilv_node_as_string(lilv_nodes_get(nodes, i)),
                lilv_node_as_string(wanted))) {
      return true;
    }
  }
  return false;
}

static bool find_port(const Subject* subject, const char* symbol, Port* port)
{
  for (uint32_t i = 0; i < lilv_plugin_get_num_ports(subject->plugin); ++i) {
    const LilvPort* const lilv = lilv_plugin_get_port_by_index(subject->plugin, i);
    if (!strcmp(lilv_node_as_string(lilv_port_get_symbol(subject->plugin, lilv)),
                symbol)) {
      Error error;
      if (!subject_describe_port(subject, i, port, &error)) {
        trial_fail("%s", error.text);
      }
      return true;
    }
  }
  return false;
}

static const char* symbol_at(const Subject* subject, uint32_t index)
{
  const LilvPort* const port = lilv_plugin_get_port_by_index(subject->plugin, index);
  return lilv_node_as_string(lilv_port_get_symbol(subject->plugin, port));
}

static const char* unit_of(const Subject* subject, const Port* port)
{
  const LilvNode* const unit = lilv_port_get(
      subject->plugin, port->lilv, world_node(subject->world, LV2_UNITS__unit));
  if (!unit || !lilv_node_is_blank(unit)) {
    return unit ? uri_tail(lilv_node_as_string(unit)) : NULL;
  }
  return lilv_node_as_string(
      lilv_world_get(world_lilv(subject->world), unit,
                     world_node(subject->world, LV2_UNITS__symbol), NULL));
}

static bool differs(float a, float b)
{
  return a < b || a > b;
}

/// A project stores a choice's number, so its label must not move to another.
static void compare_choices(const Subject* now, const Port* port, const Port* old)
{
  LilvScalePoints* const before =
      lilv_port_get_scale_points(now->old->plugin, old->lilv);
  LilvScalePoints* const after = lilv_port_get_scale_points(now->plugin, port->lilv);
  LILV_FOREACH(scale_points, i, before)
  {
    const LilvScalePoint* const was = lilv_scale_points_get(before, i);
    const char* const label = lilv_node_as_string(lilv_scale_point_get_label(was));
    const float value = lilv_node_as_float(lilv_scale_point_get_value(was));
    float moved_to = value;
    bool value_offered = false;
    bool kept = false;
    LILV_FOREACH(scale_points, j, after)
    {
      const LilvScalePoint* const is = lilv_scale_points_get(after, j);
      const float new_value = lilv_node_as_float(lilv_scale_point_get_value(is));
      const bool named =
          !strcmp(lilv_node_as_string(lilv_scale_point_get_label(is)), label);
      moved_to = named ? new_value : moved_to;
      value_offered = value_offered || !differs(new_value, value);
      kept = kept || (named && !differs(new_value, value));
    }
    if (!kept && differs(moved_to, value)) {
      note(&breaks, "the choice '%s' of '%s' was %g, and is %g", label, port->symbol,
           (double)value, (double)moved_to);
    } else if (!value_offered) {
      note(&changes, "the choice '%s' of '%s' is gone", label, port->symbol);
    }
  }
}

static void compare_control(const Subject* now, const Port* port, const Port* old)
{
  if (port->minimum > old->minimum || port->maximum < old->maximum) {
    note(&breaks, "'%s' went from %g to %g, and now only from %g to %g", port->symbol,
         (double)old->minimum, (double)old->maximum, (double)port->minimum,
         (double)port->maximum);
  } else if (differs(port->minimum, old->minimum) ||
             differs(port->maximum, old->maximum)) {
    note(&changes, "'%s' has a wider range, and some hosts store a share of the range",
         port->symbol);
  }
  if (differs(port->initial, old->initial)) {
    note(&changes, "the default of '%s' was %g, and is %g", port->symbol,
         (double)old->initial, (double)port->initial);
  }
  const char* const before = unit_of(now->old, old);
  const char* const after = unit_of(now, port);
  if (before && after && strcmp(before, after) != 0) {
    note(&breaks, "'%s' was in %s, and is in %s", port->symbol, before, after);
  }
  compare_choices(now, port, old);
}

static void compare_port(const Subject* now, const Port* port, const Port* old)
{
  if (port->type != old->type || port->is_input != old->is_input) {
    note(&breaks, "'%s' has another type or direction", port->symbol);
    return;
  }
  if (port->index != old->index) {
    // LV2 allows it in a new minor version, but hosts store automation by index.
    note(now->uses_tacet ? &breaks : &changes, "'%s' was port %u, and is port %u",
         port->symbol, old->index, port->index);
  }
  if (old->is_optional && !port->is_optional) {
    note(&breaks, "'%s' is no longer lv2:connectionOptional", port->symbol);
  }
  if (old->has_midi && !port->has_midi) {
    note(&breaks, "'%s' no longer carries MIDI", port->symbol);
  }
  if (port->type == PORT_CONTROL && port->is_input) {
    compare_control(now, port, old);
  }
}

void check_old_ports(const void* data)
{
  const Subject* const now = data;
  Port port;
  Port old;
  for (uint32_t i = 0; i < lilv_plugin_get_num_ports(now->plugin); ++i) {
    const char* const symbol = symbol_at(now, i);
    if (find_port(now, symbol, &port) && !port.is_optional &&
        !find_port(now->old, symbol, &old)) {
      note(&breaks, "'%s' is new, and is not lv2:connectionOptional%s", symbol,
           now->uses_tacet ? ": declare it after TACET_NEW_PORTS" : "");
    }
  }
  for (uint32_t i = 0; i < lilv_plugin_get_num_ports(now->old->plugin); ++i) {
    const char* const symbol = symbol_at(now->old, i);
    if (!find_port(now, symbol, &port)) {
      note(&breaks, "'%s' is gone", symbol);
    } else if (find_port(now->old, symbol, &old)) {
      compare_port(now, &port, &old);
    }
  }
  conclude();
}

void check_old_parameters(const void* data)
{
  const Subject* const now = data;
  const Subject* const old = now->old;
  const LilvNodes* const before = parameter_list(old->world, old->plugin);
  const LilvNodes* const after = parameter_list(now->world, now->plugin);
  LILV_FOREACH(nodes, i, before)
  {
    const LilvNode* const parameter = lilv_nodes_get(before, i);
    const char* const uri = lilv_node_as_string(parameter);
    const LilvNode* const was = parameter_type(old->world, parameter);
    const LilvNode* const is =
        parameter_type(now->world, lilv_new_uri(world_lilv(now->world), uri));
    if (!contains(after, parameter)) {
      note(&breaks, "the parameter %s is gone", uri);
    } else if (was && (!is || strcmp(lilv_node_as_string(was),
                                     lilv_node_as_string(is)) != 0)) {
      note(&breaks, "the parameter %s has another type", uri);
    }
  }

  const LilvNodes* const old_presets = state_presets(old->world, old->plugin);
  const LilvNodes* const presets = state_presets(now->world, now->plugin);
  LILV_FOREACH(nodes, i, old_presets)
  {
    // A preset that is named by its file has another URI in every folder.
    const LilvNode* const preset = lilv_nodes_get(old_presets, i);
    if (!contains(presets, preset) &&
        strncmp(lilv_node_as_string(preset), "file:", strlen("file:")) != 0) {
      note(&changes, "the preset '%s' is gone",
           lilv_node_as_string(world_label(old->world, preset)));
    }
  }
  conclude();
}

static int version_part(const Subject* subject, const char* uri)
{
  const LilvNodes* const values =
      lilv_plugin_get_value(subject->plugin, world_node(subject->world, uri));
  return lilv_nodes_size(values) ? lilv_node_as_int(lilv_nodes_get_first(values)) : 0;
}

static bool ports_are_added_or_moved(const Subject* now)
{
  const uint32_t count = lilv_plugin_get_num_ports(now->plugin);
  bool changed = count > lilv_plugin_get_num_ports(now->old->plugin);
  for (uint32_t i = 0; i < count && !changed; ++i) {
    changed = strcmp(symbol_at(now, i), symbol_at(now->old, i)) != 0;
  }
  return changed;
}

void check_version(const void* data)
{
  const Subject* const now = data;
  const Subject* const old = now->old;
  if (strcmp(plugin_uri(now->plugin), plugin_uri(old->plugin)) != 0) {
    note(&breaks, "its URI was %s, so hosts take it for another plugin",
         plugin_uri(old->plugin));
  }

  const int minor = version_part(now, LV2_CORE__minorVersion);
  const int micro = version_part(now, LV2_CORE__microVersion);
  const int old_minor = version_part(old, LV2_CORE__minorVersion);
  const int old_micro = version_part(old, LV2_CORE__microVersion);
  const bool added = ports_are_added_or_moved(now) ||
                     lilv_nodes_size(parameter_list(now->world, now->plugin)) >
                         lilv_nodes_size(parameter_list(old->world, old->plugin));
  if (minor < old_minor || (minor == old_minor && micro < old_micro)) {
    note(&breaks, "version %d.%d is below %d.%d, so a host with both loads the old one",
         minor, micro, old_minor, old_micro);
  } else if (added && minor == old_minor) {
    note(&breaks,
         "ports or parameters are new or moved, so raise the minor version to %d",
         minor / 2 * 2 + 2);
  }

  const LilvNodes* const before = lilv_plugin_get_required_features(old->plugin);
  const LilvNodes* const after = lilv_plugin_get_required_features(now->plugin);
  LILV_FOREACH(nodes, i, after)
  {
    // Every host in use maps URIDs.
    const LilvNode* const feature = lilv_nodes_get(after, i);
    if (!contains(before, feature) &&
        strcmp(lilv_node_as_string(feature), LV2_URID__map) != 0) {
      note(&changes, "it now requires %s of the host", lilv_node_as_string(feature));
    }
  }
  conclude();
  trial_pass("%d.%d, after %d.%d", minor, micro, old_minor, old_micro);
}
