#include "setting.h"

#include "parameter.h"
#include "value.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/// The instances among which a name is looked for.
typedef struct {
  Instance* const* instances;
  size_t count;
  const char* plugin; ///< What stood in front of the name
  size_t plugin_length;
} Scope;

static bool equals(const char* text, size_t length, const char* whole)
{
  return strlen(whole) == length && !strncmp(text, whole, length);
}

bool names_instance(const char* text, size_t length, const Instance* instance,
                    size_t index)
{
  char position[24];
  snprintf(position, sizeof(position), "%zu", index + 1);
  return equals(text, length, instance_name(instance)) ||
         equals(text, length, plugin_uri(instance_plugin(instance))) ||
         equals(text, length, position);
}

static bool in_scope(const Scope* scope, size_t index)
{
  return !scope->plugin || names_instance(scope->plugin, scope->plugin_length,
                                          scope->instances[index], index);
}

static Port* find_control(const Instance* instance, const char* symbol)
{
  Port* const port = instance_find_port(instance, symbol);
  return port && port->is_input && (port->type == PORT_CONTROL || port->type == PORT_CV)
             ? port
             : NULL;
}

static bool has_setting(const Instance* instance, const char* name)
{
  LilvNode* const parameter = parameter_find(instance, name);
  const bool found = parameter || find_control(instance, name);
  lilv_node_free(parameter);
  return found;
}

static void explain_unknown(const Scope* scope, const char* name, Error* error)
{
  const char* separator = "; see";
  bool any = false;
  fail(error, "no control input or parameter is called '%s'", name);
  for (size_t i = 0; i < scope->count; ++i) {
    const Instance* const instance = scope->instances[i];
    if (in_scope(scope, i)) {
      fail_further(
          error, "%s 'tacet list %s'", separator,
          world_name(instance_world(instance), instance_plugin(instance)).text);
      separator = " and";
      any = true;
    }
  }
  if (!any) {
    fail(error, "no plugin in the chain is called '%.*s'", (int)scope->plugin_length,
         scope->plugin);
  }
}

static bool has_namesake(const Scope* scope, size_t index)
{
  const char* const name = instance_name(scope->instances[index]);
  size_t count = 0;
  for (size_t i = 0; i < scope->count; ++i) {
    count += names_instance(name, strlen(name), scope->instances[i], i);
  }
  return count > 1;
}

static void explain_ambiguous(const Scope* scope, const char* name, Error* error)
{
  fail(error, "several plugins have '%s'; say which:", name);
  const char* separator = "";
  for (size_t i = 0; i < scope->count; ++i) {
    if (in_scope(scope, i) && has_setting(scope->instances[i], name)) {
      fail_further(error, "%s", separator);
      if (!has_namesake(scope, i)) {
        fail_further(error, " %s.%s or", instance_name(scope->instances[i]), name);
      }
      fail_further(error, " %zu.%s", i + 1, name);
      separator = ",";
    }
  }
}

static size_t count_owners(const Scope* scope, const char* name, Instance** owner)
{
  size_t count = 0;
  for (size_t i = 0; i < scope->count; ++i) {
    if (in_scope(scope, i) && has_setting(scope->instances[i], name)) {
      *owner = scope->instances[i];
      ++count;
    }
  }
  return count;
}

/// Finds the one instance that has `*name`, and drops any "PLUGIN." from that.
static Instance* find_owner(Scope scope, const char** name, Error* error)
{
  Instance* owner = NULL;
  size_t count = count_owners(&scope, *name, &owner);
  const char* const dot = strrchr(*name, '.');
  if (!count && dot) {
    scope.plugin = *name;
    scope.plugin_length = (size_t)(dot - *name);
    *name = dot + 1;
    count = count_owners(&scope, *name, &owner);
  }
  if (count > 1) {
    explain_ambiguous(&scope, *name, error);
  } else if (!count) {
    explain_unknown(&scope, *name, error);
  }
  return count == 1 ? owner : NULL;
}

static bool parse_control(Setting* setting, const Instance* instance, const char* text,
                          Error* error)
{
  const Port* const port = setting->port;
  double value = 0.0;
  const Range range = {
      port->minimum, port->maximum,
      port_unit(port, instance_world(instance), instance_plugin(instance))};
  const bool is_number = parse_number(text, &value);
  bool valid = parse_value(text, &range, &value, error);
  const bool is_value = is_number && valid; // Else "16" may be a label

  LilvScalePoints* const points =
      lilv_port_get_scale_points(instance_plugin(instance), port->lilv);
  const char* separator = "; the choices are ";
  LILV_FOREACH(scale_points, i, points)
  {
    const LilvScalePoint* const point = lilv_scale_points_get(points, i);
    const char* const label = lilv_node_as_string(lilv_scale_point_get_label(point));
    if (!is_value && !strcasecmp(label, text)) {
      value = (double)lilv_node_as_float(lilv_scale_point_get_value(point));
      valid = true;
    } else if (!valid) {
      fail_further(error, "%s'%s'", separator, label);
      separator = ", ";
    }
  }
  lilv_scale_points_free(points);
  setting->value = (float)value;
  return valid;
}

static bool parse(Setting* setting, Scope scope, const char* name, const char* value,
                  Error* error)
{
  const Instance* const instance = find_owner(scope, &name, error);
  if (!instance) {
    return false;
  }
  setting->instance = instance;
  if ((setting->port = find_control(instance, name))) {
    return parse_control(setting, instance, value, error);
  }
  LilvNode* const parameter = parameter_find(instance, name);
  const bool valid = parameter_parse(setting, instance, parameter, value, error);
  lilv_node_free(parameter);
  return valid;
}

bool setting_parse(Setting* setting, Instance* const* instances, size_t count,
                   const char* text, Error* error)
{
  *setting = (Setting){0};
  const char* const equal_sign = strchr(text, '=');
  if (!equal_sign) {
    return fail(error, "'%s' is not NAME=VALUE", text);
  }
  char* const name = strndup(text, (size_t)(equal_sign - text));
  if (!name) {
    return fail_memory(error);
  }
  const Scope scope = {.instances = instances, .count = count};
  const bool valid = parse(setting, scope, name, equal_sign + 1, error);
  if (!valid) {
    fail_within(error, "cannot set %s", name);
    setting_destroy(setting);
  }
  free(name);
  return valid;
}

Port* setting_find_cv(Instance* const* instances, size_t count, const char* name,
                      Error* error)
{
  const Instance* const instance =
      find_owner((Scope){.instances = instances, .count = count}, &name, error);
  Port* const port = instance ? find_control(instance, name) : NULL;
  if (instance && (!port || port->type != PORT_CV)) {
    fail(error, "'%s' is not a CV input", name);
    return NULL;
  }
  return port;
}

void setting_destroy(Setting* setting)
{
  free(setting->message);
  free(setting->path);
  *setting = (Setting){0};
}

bool setting_apply(const Setting* setting)
{
  const LV2_Atom* const message = setting->message;
  if (message) {
    return port_append_event(setting->port, 0, message->type, message->size,
                             message + 1);
  }
  port_set_value(setting->port, setting->value);
  return true;
}
