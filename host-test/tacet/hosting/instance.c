#include "instance.h"

#include "feature_set.h"
#include "worker.h"

#include <lv2/state/state.h>

#include <stdlib.h>
#include <string.h>

#define DEFAULT_ATOM_SIZE (64U * 1024U)

struct Instance {
  World* world;
  const LilvPlugin* plugin;
  LilvInstance* lilv;
  Port* ports;
  uint32_t port_count;
  Port* designated; ///< The atom input that the plugin marks as its main one
  bool active;
  FeatureSet features;
  Log log;
  Worker worker;
};

static bool create_ports(Instance* self, const InstanceOptions* options, Error* error)
{
  const uint32_t count = lilv_plugin_get_num_ports(self->plugin);
  if (!count) {
    return fail(error, "its description has no ports, or cannot be read");
  }
  if (!(self->ports = calloc(count, sizeof(Port)))) {
    return fail_memory(error);
  }
  self->port_count = count;

  const LilvPort* const designated = lilv_plugin_get_port_by_designation(
      self->plugin, world_node(self->world, LV2_CORE__InputPort),
      world_node(self->world, LV2_CORE__control));
  for (uint32_t i = 0; i < count; ++i) {
    Port* const port = &self->ports[i];
    if (!port_init(port, self->world, self->plugin, i, options->rate,
                   options->max_block, options->atom_size, error)) {
      return false;
    }
    if (port->type == PORT_ATOM && port->lilv == designated) {
      self->designated = port;
    }
  }
  return true;
}

static void load_default_state(Instance* self)
{
  if (!lilv_plugin_has_feature(self->plugin,
                               world_node(self->world, LV2_STATE__loadDefaultState))) {
    return;
  }
  LilvState* const state =
      lilv_state_new_from_world(world_lilv(self->world), world_map(self->world),
                                lilv_plugin_get_uri(self->plugin));
  if (state) {
    lilv_state_restore(state, self->lilv, NULL, NULL, 0, self->features.list);
    lilv_state_free(state);
  }
}

static bool instantiate(Instance* self, double rate, Error* error)
{
  self->lilv = lilv_plugin_instantiate(self->plugin, rate, self->features.list);
  if (!self->lilv) {
    return !log_failed(&self->log, error) &&
           fail(error, "its binary did not load, or it refused to start at %g Hz",
                rate);
  }
  worker_attach(&self->worker, self->lilv);
  for (uint32_t i = 0; i < self->port_count; ++i) {
    lilv_instance_connect_port(self->lilv, i, self->ports[i].buffer);
  }
  load_default_state(self);
  return true;
}

Instance* instance_new(World* world, const LilvPlugin* plugin,
                       const InstanceOptions* options, Error* error)
{
  Instance* const self = calloc(1, sizeof(Instance));
  if (!self) {
    fail_memory(error);
    return NULL;
  }
  InstanceOptions chosen = *options;
  chosen.atom_size = chosen.atom_size ? chosen.atom_size : DEFAULT_ATOM_SIZE;
  self->world = world;
  self->plugin = plugin;
  worker_init(&self->worker);
  log_init(&self->log, world_urids(world), instance_name(self), chosen.log,
           chosen.log_data);

  if (!feature_set_init(&self->features, world, plugin, &chosen, &self->log.feature,
                        &self->worker.schedule, error) ||
      !create_ports(self, &chosen, error) || !instantiate(self, chosen.rate, error)) {
    fail_within(error, "cannot start %s", plugin_uri(plugin));
    instance_free(self);
    return NULL;
  }
  return self;
}

void instance_free(Instance* instance)
{
  if (!instance) {
    return;
  }
  instance_deactivate(instance);
  lilv_instance_free(instance->lilv);
  for (uint32_t i = 0; i < instance->port_count; ++i) {
    port_destroy(&instance->ports[i]);
  }
  free(instance->ports);
  worker_destroy(&instance->worker);
  free(instance);
}

void instance_activate(Instance* instance)
{
  if (!instance->active) {
    lilv_instance_activate(instance->lilv);
    instance->active = true;
  }
}

void instance_deactivate(Instance* instance)
{
  if (instance->active) {
    lilv_instance_deactivate(instance->lilv);
    instance->active = false;
  }
}

World* instance_world(const Instance* instance)
{
  return instance->world;
}

const LilvPlugin* instance_plugin(const Instance* instance)
{
  return instance->plugin;
}

LilvInstance* instance_lilv(const Instance* instance)
{
  return instance->lilv;
}

const LV2_Feature* const* instance_features(const Instance* instance)
{
  return instance->features.list;
}

const char* instance_name(const Instance* instance)
{
  return uri_tail(plugin_uri(instance->plugin));
}

uint32_t instance_port_count(const Instance* instance)
{
  return instance->port_count;
}

Port* instance_port(const Instance* instance, uint32_t index)
{
  return &instance->ports[index];
}

bool instance_has_fixed_block(const Instance* instance)
{
  return instance->features.fixed_block;
}

Port* instance_find_port(const Instance* instance, const char* symbol)
{
  for (uint32_t i = 0; i < instance->port_count; ++i) {
    if (!strcmp(instance->ports[i].symbol, symbol)) {
      return &instance->ports[i];
    }
  }
  return NULL;
}

Port* instance_midi_port(const Instance* instance, bool is_input)
{
  if (is_input && instance->designated && instance->designated->has_midi) {
    return instance->designated;
  }
  for (uint32_t i = 0; i < instance->port_count; ++i) {
    Port* const port = &instance->ports[i];
    if (port->has_midi && port->is_input == is_input) {
      return port;
    }
  }
  return NULL;
}

Port* instance_patch_port(const Instance* instance)
{
  for (uint32_t i = 0; i < instance->port_count && !instance->designated; ++i) {
    Port* const port = &instance->ports[i];
    if (port->has_patch && port->is_input) {
      return port;
    }
  }
  return instance->designated;
}

static void reset_events(Instance* instance, bool inputs)
{
  for (uint32_t i = 0; i < instance->port_count; ++i) {
    Port* const port = &instance->ports[i];
    if (port->type == PORT_ATOM && port->is_input == inputs) {
      port_reset_events(port, world_urids(instance->world));
    }
  }
}

static void reset_triggers(Instance* instance)
{
  for (uint32_t i = 0; i < instance->port_count; ++i) {
    if (instance->ports[i].is_trigger) {
      port_set_value(&instance->ports[i], instance->ports[i].initial);
    }
  }
}

bool instance_run(Instance* instance, uint32_t frames)
{
  reset_events(instance, false);
  lilv_instance_run(instance->lilv, frames);
  const bool delivered = worker_deliver(&instance->worker);
  reset_events(instance, true);
  if (frames) {
    reset_triggers(instance);
  }
  return delivered;
}

bool instance_work(Instance* instance)
{
  return worker_work(&instance->worker);
}

bool instance_failed(Instance* instance, Error* error)
{
  return log_failed(&instance->log, error);
}
