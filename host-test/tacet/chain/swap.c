#include "swap.h"

#include <stdlib.h>
#include <string.h>

static bool aim(Swap* self, const Performance* performance, Error* error)
{
  const size_t count = performance->chain.count;
  Instance** const instances = calloc(count, sizeof(Instance*));
  if (!instances) {
    return fail_memory(error);
  }
  memcpy(instances, performance->chain.instances, count * sizeof(Instance*));
  instances[performance->venue.watched.index] = self->module->instance;
  const bool aimed = schedule_init(&self->schedule, performance->request, instances,
                                   count, true, error) &&
                     meters_init(&self->meters, instances, count, error);
  free(instances);
  return aimed;
}

bool swap_prepare(Swap* swap, const Performance* performance, Module* module,
                  size_t changes_made, Error* error)
{
  Instance* const instance = module->instance;
  *swap = (Swap){.module = module, .changes_made = changes_made};
  if (instance_has_fixed_block(instance) && !performance->chain.fixed_block) {
    return fail(error, "the new version requires whole blocks; start again");
  }
  if (!aim(swap, performance, error)) {
    return false;
  }
  uint64_t dropped = 0; // The port is empty, and as large as the old one's
  schedule_apply(&swap->schedule, 0, changes_made, CHANGE_CONTROLS, instance, &dropped);
  instance_activate(instance);
  module_settle(module, performance->venue.block);
  if (schedule_apply(&swap->schedule, 0, changes_made, CHANGE_PARAMETERS, instance,
                     &dropped)) {
    module_settle(module, performance->venue.block);
  }
  return true;
}

void swap_make(Swap* swap, Performance* performance)
{
  Stage* const stage = &performance->chain.stages[performance->venue.watched.index];
  handover_begin(stage->handover, stage->module);
  stage->module = swap->module;

  const Swap fresh = *swap;
  swap->schedule = performance->schedule;
  swap->meters.ports = performance->meters.ports;
  performance->schedule = fresh.schedule;
  performance->meters.ports = fresh.meters.ports;
  performance->transport.is_due = true;

  for (ChangeKind kind = CHANGE_CONTROLS; kind <= CHANGE_PARAMETERS; ++kind) {
    schedule_apply(&fresh.schedule, fresh.changes_made, performance->next_change, kind,
                   fresh.module->instance, &performance->chain.dropped_events);
  }
}

void swap_finish(Swap* swap, Performance* performance)
{
  performance->chain.instances[performance->venue.watched.index] =
      swap->module->instance;
  swap_destroy(swap);
}

void swap_destroy(Swap* swap)
{
  schedule_destroy(&swap->schedule);
  meters_destroy(&swap->meters);
  *swap = (Swap){0};
}
