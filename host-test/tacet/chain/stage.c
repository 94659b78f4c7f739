#include "stage.h"

#include "events.h"

#include <math.h>
#include <stdlib.h>

static bool is_effect(const Module* module)
{
  return module->in.count && module->out.count;
}

static const Bus* audio_after(const Stage* stage, const Bus* before)
{
  const Bus* const out = &stage->module->out;
  return stage->mix.count ? &stage->mix : out->count ? out : before;
}

bool stage_route(Stage* stage, const Bus** audio, const InstanceOptions* options,
                 Error* error)
{
  const Module* const module = stage->module;
  const uint32_t passed = is_effect(module) ? 0 : (*audio)->count;
  const uint32_t own = module->out.count;
  if ((stage->handover || (passed && own)) &&
      !bus_allocate(&stage->mix, passed > own ? passed : own, options->max_block)) {
    return fail_memory(error);
  }
  *audio = audio_after(stage, *audio);
  return !(stage->handover || (module->midi_out && !module->midi_in)) ||
         events_allocate(&stage->midi_mix, 2 * options->atom_size,
                         world_urids(instance_world(module->instance)), error);
}

void stage_destroy(Stage* stage)
{
  handover_free(stage->handover);
  module_free(stage->module);
  bus_free(&stage->mix);
  port_destroy(&stage->midi_mix);
}

Fault stage_run(Stage* stage, Block* block)
{
  Module* const module = stage->module;
  module_feed(module, block);
  if (stage->handover) {
    handover_lead_in(stage->handover, module, block);
  }
  if (module->midi_in) {
    block->dropped_events +=
        events_merge(module->midi_in, &block->midi, 1, block->urids);
  }
  const Fault fault = module_run(module, block);

  bus_copy(&stage->mix, is_effect(module) ? &(Bus){0} : block->audio, block->frames);
  bus_add(&stage->mix, &module->out, block->frames);
  const bool replaces_midi = module->midi_in && module->midi_out;
  const Port* midi[2 + MAX_RINGING] = {replaces_midi ? NULL : block->midi};
  size_t count = 1;
  if (stage->handover) {
    count += handover_ring_out(stage->handover, block, &stage->mix, midi + count);
  }
  midi[count++] = module->midi_out;

  block->audio = audio_after(stage, block->audio);
  if (stage->midi_mix.buffer) {
    port_reset_events(&stage->midi_mix, block->urids);
    block->dropped_events += events_merge(&stage->midi_mix, midi, count, block->urids);
    block->midi = &stage->midi_mix;
  } else if (module->midi_out) {
    block->midi = module->midi_out;
  }
  return fault;
}

// An instrument's latency counts only if all the sound starts there.
float stage_latency(const Stage* stage)
{
  const Module* const module = stage->module;
  return module->latency && module->out.count && !stage->mix.count
             ? fmaxf(port_value(module->latency), 0.0f)
             : 0.0f;
}
