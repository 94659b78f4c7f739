#include "chain.h"

#include "events.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define MAX_LATENCY 1e7f
#define LEAST_POISON                                                                   \
  1e12f // What debug mode fills dead memory with, even after some gain

static bool is_debugging(void)
{
  const char* const value = getenv("TACET_DEBUG");
  return value && *value && strcmp(value, "0") != 0;
}

static bool add_stage(Chain* chain, World* world, const char* name, const Venue* venue,
                      const InstanceOptions* options, Error* error)
{
  const Watched* const watched = &venue->watched;
  const bool is_watched = watched->world && watched->index == chain->count;
  const LilvPlugin* const plugin =
      is_watched ? watched->plugin : world_find(world, name, error);
  Module* const module =
      plugin ? module_new(is_watched ? watched->world : world, plugin, options, error)
             : NULL;
  if (!module) {
    return false;
  }
  Stage* const stage = &chain->stages[chain->count];
  stage->module = module;
  chain->instances[chain->count++] = module->instance;
  chain->fixed_block = chain->fixed_block || instance_has_fixed_block(module->instance);
  chain->takes_midi = chain->takes_midi || module->midi_in;
  chain->makes_midi = chain->makes_midi || module->midi_out;
  return !is_watched ||
         (stage->handover = handover_new(venue->rate, watched->ring_seconds, error));
}

static bool allocate_inputs(Chain* chain, const Venue* venue)
{
  uint32_t main = 0;
  uint32_t side = 0;
  for (size_t i = chain->count; i--;) {
    const Module* const module = chain->stages[i].module;
    main = module->in.count || module->out.count ? module->in.count : main;
    side = module->side.count > side ? module->side.count : side;
  }
  main = venue->input_channels == AS_NEEDED ? main : venue->input_channels;
  side = venue->side_channels == AS_NEEDED ? side : venue->side_channels;
  return bus_allocate(&chain->input, main, chain->max_block) &&
         bus_allocate(&chain->side, side, chain->max_block);
}

static bool route(Chain* chain, const Venue* venue, const InstanceOptions* options,
                  Error* error)
{
  const Bus* audio = &chain->input;
  const Bus* cv = &chain->input;
  for (Stage* s = chain->stages; s < chain->stages + chain->count; ++s) {
    if (!stage_route(s, &audio, options, error)) {
      return false;
    }
    cv = s->module->cv_out.count && !venue->live ? &s->module->cv_out : cv;
  }
  chain->output = audio->count ? *audio : *cv;
  return true;
}

bool chain_init(Chain* chain, World* world, Strings plugins, const Venue* venue,
                const InstanceOptions* options, Error* error)
{
  *chain = (Chain){.urids = world_urids(world),
                   .max_block = options->max_block,
                   .limit = is_debugging() ? LEAST_POISON : INFINITY};
  chain->instances = calloc(plugins.count, sizeof(Instance*));
  chain->stages = calloc(plugins.count, sizeof(Stage));
  if (!chain->instances || !chain->stages) {
    return fail_memory(error);
  }
  for (size_t i = 0; i < plugins.count; ++i) {
    if (!add_stage(chain, world, plugins.items[i], venue, options, error)) {
      return false;
    }
  }
  return (allocate_inputs(chain, venue) || fail_memory(error)) &&
         events_allocate(&chain->midi, options->atom_size, chain->urids, error) &&
         route(chain, venue, options, error);
}

void chain_destroy(Chain* chain)
{
  for (size_t i = 0; i < chain->count; ++i) {
    stage_destroy(&chain->stages[i]);
  }
  bus_free(&chain->input);
  bus_free(&chain->side);
  port_destroy(&chain->midi);
  free(chain->stages);
  free(chain->instances);
  *chain = (Chain){0};
}

/// The last block's MIDI stays until the next is begun, since it may be the output.
static void begin_midi(Chain* chain)
{
  if (chain->midi_output) {
    port_reset_events(&chain->midi, chain->urids);
    chain->midi_output = NULL;
  }
}

bool chain_send(Chain* chain, uint32_t frame, const uint8_t* bytes, uint32_t size)
{
  begin_midi(chain);
  const bool sent = events_append(&chain->midi, frame, bytes, size, chain->urids);
  chain->dropped_events += !sent;
  return sent;
}

void chain_run(Chain* chain, uint32_t frames, const LV2_Atom* position)
{
  begin_midi(chain);
  Block block = {.frames = frames,
                 .audio = &chain->input,
                 .side = &chain->side,
                 .midi = &chain->midi,
                 .position = position,
                 .urids = chain->urids,
                 .limit = chain->limit};
  for (Stage* s = chain->stages; s < chain->stages + chain->count; ++s) {
    const Fault fault = stage_run(s, &block);
    if (fault.frame < frames && !chain->faulty[0]) {
      const char* const name = instance_name(s->module->instance);
      memcpy(chain->faulty, name, strnlen(name, sizeof(chain->faulty) - 1));
      chain->faulty_frame = chain->frame + fault.frame;
      chain->faulty_value = fault.value;
    }
  }
  chain->midi_output = block.midi;
  chain->dropped_events += block.dropped_events;
  chain->frame += frames;
}

void chain_work(Chain* chain)
{
  for (size_t i = 0; i < chain->count; ++i) {
    instance_work(chain->stages[i].module->instance);
  }
}

void chain_settle(Chain* chain)
{
  // Before the start, a silent block does no harm.
  const uint32_t spare_frames = chain->frame ? 0 : chain->max_block;
  for (size_t i = 0; i < chain->count; ++i) {
    module_settle(chain->stages[i].module, spare_frames);
  }
}

void chain_set_free_wheel(Chain* chain, bool free_wheel)
{
  for (size_t i = 0; i < chain->count; ++i) {
    module_set_free_wheel(chain->stages[i].module, free_wheel);
  }
}

uint32_t chain_latency(const Chain* chain)
{
  float total = 0.0f;
  for (size_t i = 0; i < chain->count; ++i) {
    total += stage_latency(&chain->stages[i]);
  }
  return (uint32_t)lroundf(fminf(total, MAX_LATENCY));
}
