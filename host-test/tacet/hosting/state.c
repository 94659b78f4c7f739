#include "state.h"

#include <lv2/presets/presets.h>

#include <math.h>
#include <string.h>
#include <strings.h>

static Port* control_input(const Instance* instance, const char* symbol)
{
  Port* const port = instance_find_port(instance, symbol);
  return port && port->type == PORT_CONTROL && port->is_input ? port : NULL;
}

static const void* get_value(const char* symbol, void* instance, uint32_t* size,
                             uint32_t* type)
{
  const Port* const port = control_input(instance, symbol);
  *size = sizeof(float);
  *type = world_urids(instance_world(instance))->atom_Float;
  return port->is_free_wheel ? &port->initial : port->buffer;
}

/// NaN if the value is no number.
static float number_of(const Instance* instance, const void* value, uint32_t type)
{
  const Urids* const urids = world_urids(instance_world(instance));
  const bool is_int = type == urids->atom_Int || type == urids->atom_Bool;
  return type == urids->atom_Float    ? *(const float*)value
         : type == urids->atom_Double ? (float)*(const double*)value
         : type == urids->atom_Long   ? (float)*(const int64_t*)value
         : is_int                     ? (float)*(const int32_t*)value
                                      : NAN;
}

static void set_value(const char* symbol, void* instance, const void* value,
                      uint32_t size, uint32_t type)
{
  (void)size;
  Port* const port = control_input(instance, symbol);
  const float number = number_of(instance, value, type);
  if (port && !isnan(number)) {
    port_set_value(port, number);
  }
}

typedef struct {
  const Instance* instance;
  Error* error;
  bool fits;
} Fitting;

static void try_value(const char* symbol, void* data, const void* value, uint32_t size,
                      uint32_t type)
{
  (void)size;
  Fitting* const self = data;
  if (!control_input(self->instance, symbol)) {
    self->fits = fail(self->error, "this version of %s has no control '%s'",
                      instance_name(self->instance), symbol);
  } else if (isnan(number_of(self->instance, value, type))) {
    self->fits = fail(self->error, "the value of '%s' is not a number", symbol);
  }
}

static LilvState* capture(Instance* instance, StateFiles* files,
                          LilvGetPortValueFunc get_control, Error* error)
{
  StateProxy proxy;
  state_proxy_init(&proxy, instance, files);
  LilvState* const state = lilv_state_new_from_instance(
      instance_plugin(instance), &proxy.lilv, world_map(instance_world(instance)), NULL,
      NULL, NULL, NULL, get_control, instance, LV2_STATE_IS_POD | LV2_STATE_IS_PORTABLE,
      instance_features(instance));
  if (!state) {
    fail(error, "%s: cannot capture the state", instance_name(instance));
  } else if (!state_proxy_check(&proxy, !proxy.stored, error)) {
    lilv_state_free(state);
    return NULL;
  }
  return state;
}

LilvState* state_capture_with(Instance* instance, StateFiles* files, Error* error)
{
  return capture(instance, files, get_value, error);
}

LilvState* state_capture_stored(Instance* instance, StateFiles* files, Error* error)
{
  return capture(instance, files, NULL, error);
}

static bool restore(StateProxy* proxy, const LilvState* state, Error* error)
{
  lilv_state_restore(state, &proxy->lilv, set_value, proxy->instance, 0,
                     instance_features(proxy->instance));
  return state_proxy_check(proxy, !lilv_state_get_num_properties(state), error);
}

bool state_restore_with(Instance* instance, const LilvState* state, StateFiles* files,
                        Error* error)
{
  StateProxy proxy;
  state_proxy_init(&proxy, instance, files);
  return restore(&proxy, state, error);
}

// A plugin need not read a value that it would write again, such as its version.
static bool keeps_all(const StateProxy* proxy, const LilvState* state, Error* error)
{
  const unsigned count = lilv_state_get_num_properties(state);
  if (proxy->retrieved >= count) {
    return true;
  }
  LilvState* const again = state_capture_stored(proxy->instance, proxy->files, error);
  const bool kept =
      again && (lilv_state_get_num_properties(again) >= count ||
                fail(error, "this version of %s reads only %zu of its %u stored values",
                     instance_name(proxy->instance), proxy->retrieved, count));
  lilv_state_free(again);
  return kept;
}

bool state_restore_whole(Instance* instance, const LilvState* state, StateFiles* files,
                         Error* error)
{
  Fitting fitting = {instance, error, true};
  lilv_state_emit_port_values(state, try_value, &fitting);
  StateProxy proxy;
  state_proxy_init(&proxy, instance, files);
  return fitting.fits && restore(&proxy, state, error) &&
         keeps_all(&proxy, state, error);
}

LilvState* state_capture(Instance* instance, Error* error)
{
  return state_capture_with(instance, NULL, error);
}

void state_restore(Instance* instance, const LilvState* state)
{
  Error ignored;
  state_restore_with(instance, state, NULL, &ignored);
}

LilvNodes* state_presets(World* world, const LilvPlugin* plugin)
{
  LilvNodes* const presets =
      lilv_plugin_get_related(plugin, world_node(world, LV2_PRESETS__Preset));
  LILV_FOREACH(nodes, i, presets)
  {
    lilv_world_load_resource(world_lilv(world), lilv_nodes_get(presets, i));
  }
  return presets;
}

LilvState* state_find_preset(const Instance* instance, const char* name, Error* error)
{
  World* const world = instance_world(instance);
  LilvNodes* const presets = state_presets(world, instance_plugin(instance));
  LilvState* state = NULL;
  const char* separator = "; it has ";
  fail(error, "%s has no preset '%s'", instance_name(instance), name);
  LILV_FOREACH(nodes, i, presets)
  {
    const LilvNode* const preset = lilv_nodes_get(presets, i);
    LilvNode* const label = world_label(world, preset);
    if (!state && (!strcasecmp(lilv_node_as_string(label), name) ||
                   !strcmp(lilv_node_as_string(preset), name))) {
      state = lilv_state_new_from_world(world_lilv(world), world_map(world), preset);
    }
    fail_further(error, "%s'%s'", separator, lilv_node_as_string(label));
    separator = ", ";
    lilv_node_free(label);
  }
  lilv_nodes_free(presets);
  return state;
}
