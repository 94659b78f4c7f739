#include "module.h"

#include <stdlib.h>

#define MAX_SETTLING_ROUNDS 64 // A plugin may keep its worker busy for ever

static Bus* bus_of(Module* self, const Port* port)
{
  if (port->type == PORT_CV && !port->is_input) {
    return &self->cv_out;
  }
  if (port->type != PORT_AUDIO) {
    return NULL;
  }
  if (port->is_side_chain) {
    return port->is_input ? &self->side : NULL;
  }
  return port->is_input ? &self->in : &self->out;
}

static bool sort_ports(Module* self, Error* error)
{
  const Instance* const instance = self->instance;
  self->midi_in = instance_midi_port(instance, true);
  self->midi_out = instance_midi_port(instance, false);
  for (uint32_t i = 0; i < instance_port_count(instance); ++i) {
    Port* const port = instance_port(instance, i);
    Bus* const bus = bus_of(self, port);
    self->time = !self->time && port->has_time && port->is_input ? port : self->time;
    self->latency = port->is_latency ? port : self->latency;
    self->free_wheel = port->is_free_wheel ? port : self->free_wheel;
    if (bus && bus->count < MAX_CHANNELS) {
      bus->channels[bus->count++] = port->buffer;
    } else if (bus && port->type == PORT_AUDIO) {
      return fail(error, "%s has more than %u audio channels", instance_name(instance),
                  MAX_CHANNELS);
    }
  }
  return true;
}

Module* module_new(World* world, const LilvPlugin* plugin,
                   const InstanceOptions* options, Error* error)
{
  Module* const self = calloc(1, sizeof(Module));
  if (!self) {
    fail_memory(error);
    return NULL;
  }
  if (!(self->instance = instance_new(world, plugin, options, error)) ||
      !sort_ports(self, error)) {
    module_free(self);
    return NULL;
  }
  return self;
}

void module_free(Module* module)
{
  if (module) {
    instance_free(module->instance);
    free(module);
  }
}

void module_settle(Module* module, uint32_t spare_frames)
{
  Instance* const instance = module->instance;
  const bool is_rigid = instance_has_fixed_block(instance);
  const bool can_run = !is_rigid || spare_frames;
  // One with nothing to load may not expect an empty run.
  bool busy = instance_work(instance) || instance_patch_port(instance);
  for (int round = 0; busy && can_run && round < MAX_SETTLING_ROUNDS; ++round) {
    busy = instance_run(instance, is_rigid ? spare_frames : 0);
    busy = instance_work(instance) || busy;
  }
}

void module_feed(Module* module, Block* block)
{
  const LV2_Atom* const position = block->position;
  bus_copy(&module->in, block->audio, block->frames);
  bus_copy(&module->side, block->side, block->frames);
  if (position && module->time) {
    block->dropped_events += !port_append_event(module->time, 0, position->type,
                                                position->size, position + 1);
  }
}

Fault module_run(Module* module, const Block* block)
{
  instance_run(module->instance, block->frames);
  const Fault in_audio = bus_mend(&module->out, block->frames, block->limit);
  const Fault in_cv = bus_mend(&module->cv_out, block->frames, block->limit);
  return module->out.count ? in_audio : in_cv;
}

void module_set_free_wheel(Module* module, bool free_wheel)
{
  if (module->free_wheel) {
    port_set_value(module->free_wheel, free_wheel);
  }
}
