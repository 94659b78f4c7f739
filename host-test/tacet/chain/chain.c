#include "chain.h"

#include <lv2/atom/util.h>

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define MAX_SETTLING_ROUNDS 64 // A plugin may keep its worker busy for ever
#define MAX_LATENCY 1e7f

struct Stage {
  Bus in;
  Bus out;
  Bus mix; ///< For an instrument that follows other sound, their sum
  Port* midi_in;
  Port* midi_out;
  Port midi_mix; ///< For a source of MIDI, its events among the earlier ones
  Port* latency;
  Port* free_wheel;
};

static const Urids* urids_of(const Chain* chain)
{
  return world_urids(instance_world(chain->instances[0]));
}

/// Allocates zeroed memory with its pages touched, for the audio thread.
static void* allocate(size_t size)
{
  void* const memory = malloc(size);
  if (memory) {
    explicit_bzero(memory, size);
  }
  return memory;
}

static bool allocate_bus(Bus* bus, uint32_t count, uint32_t frames, Error* error)
{
  for (bus->count = 0; bus->count < count; ++bus->count) {
    if (!(bus->channels[bus->count] = allocate(frames * sizeof(float)))) {
      return fail_memory(error);
    }
  }
  return true;
}

static void free_bus(Bus* bus)
{
  for (uint32_t c = 0; c < bus->count; ++c) {
    free(bus->channels[c]);
  }
}

static bool allocate_events(Port* port, uint32_t size, const Urids* urids, Error* error)
{
  *port = (Port){.type = PORT_ATOM, .is_input = true, .size = size};
  if (!(port->buffer = allocate(size))) {
    return fail_memory(error);
  }
  port_reset_events(port, urids);
  return true;
}

static bool find_ports(Stage* stage, const Instance* instance, Error* error)
{
  stage->midi_in = instance_midi_port(instance, true);
  stage->midi_out = instance_midi_port(instance, false);
  for (uint32_t i = 0; i < instance_port_count(instance); ++i) {
    Port* const port = instance_port(instance, i);
    Bus* const bus = port->is_input ? &stage->in : &stage->out;
    stage->latency = port->is_latency ? port : stage->latency;
    stage->free_wheel = port->is_free_wheel ? port : stage->free_wheel;
    if (port->type != PORT_AUDIO || port->is_side_chain) {
      continue;
    }
    if (bus->count == MAX_CHANNELS) {
      return fail(error, "%s has more than %u audio channels", instance_name(instance),
                  MAX_CHANNELS);
    }
    bus->channels[bus->count++] = port->buffer;
  }
  return true;
}

static bool add_stage(Chain* chain, World* world, const char* name,
                      const InstanceOptions* options, Error* error)
{
  const LilvPlugin* const plugin = world_find(world, name, error);
  Instance* const instance =
      plugin ? instance_new(world, plugin, options, error) : NULL;
  if (!instance) {
    return false;
  }
  Stage* const stage = &chain->stages[chain->count];
  chain->instances[chain->count++] = instance;
  if (!find_ports(stage, instance, error)) {
    return false;
  }
  chain->fixed_block = chain->fixed_block || instance_has_fixed_block(instance);
  chain->takes_midi = chain->takes_midi || stage->midi_in;
  return stage->midi_in || !stage->midi_out ||
         allocate_events(&stage->midi_mix, 2 * options->atom_size, world_urids(world),
                         error);
}

static uint32_t channels_needed(const Chain* chain)
{
  for (size_t i = 0; i < chain->count; ++i) {
    if (chain->stages[i].in.count || chain->stages[i].out.count) {
      return chain->stages[i].in.count;
    }
  }
  return 0;
}

/// The audio that leaves a stage, given what reached it.
static const Bus* audio_after(const Stage* stage, const Bus* before)
{
  return stage->mix.count ? &stage->mix : stage->out.count ? &stage->out : before;
}

static bool route_audio(Chain* chain, uint32_t input_channels, Error* error)
{
  if (!allocate_bus(&chain->input, input_channels, chain->max_block, error)) {
    return false;
  }
  const Bus* audio = &chain->input;
  for (Stage* s = chain->stages; s < chain->stages + chain->count; ++s) {
    const uint32_t widest = audio->count > s->out.count ? audio->count : s->out.count;
    if (audio->count && s->out.count && !s->in.count &&
        !allocate_bus(&s->mix, widest, chain->max_block, error)) {
      return false;
    }
    audio = audio_after(s, audio);
  }
  chain->output = *audio;
  return audio->count || fail(error, "no plugin in the chain has an audio output");
}

bool chain_init(Chain* chain, World* world, Strings plugins,
                const InstanceOptions* options, uint32_t input_channels, Error* error)
{
  *chain = (Chain){.max_block = options->max_block};
  chain->instances = calloc(plugins.count, sizeof(Instance*));
  chain->stages = calloc(plugins.count, sizeof(Stage));
  if (!chain->instances || !chain->stages) {
    return fail_memory(error);
  }
  for (size_t i = 0; i < plugins.count; ++i) {
    if (!add_stage(chain, world, plugins.items[i], options, error)) {
      return false;
    }
  }
  return allocate_events(&chain->midi, options->atom_size, world_urids(world), error) &&
         route_audio(chain,
                     input_channels == AS_NEEDED ? channels_needed(chain)
                                                 : input_channels,
                     error);
}

void chain_destroy(Chain* chain)
{
  for (size_t i = 0; i < chain->count; ++i) {
    instance_free(chain->instances[i]);
    free_bus(&chain->stages[i].mix);
    port_destroy(&chain->stages[i].midi_mix);
  }
  free_bus(&chain->input);
  port_destroy(&chain->midi);
  free(chain->stages);
  free(chain->instances);
}

bool chain_send(Chain* chain, uint32_t frame, const uint8_t* bytes, uint32_t size)
{
  const bool sent = port_append_event(&chain->midi, frame,
                                      urids_of(chain)->midi_MidiEvent, size, bytes);
  chain->dropped_events += !sent;
  return sent;
}

/// The MIDI event after `event`, or the first if that is null; null at the end.
/// A plugin may leave its output untouched or malformed, so sizes are checked.
static const LV2_Atom_Event* next_midi(const Port* port, const LV2_Atom_Event* event,
                                       const Urids* urids)
{
  const LV2_Atom_Sequence* const sequence = port ? port->buffer : NULL;
  if (!sequence || sequence->atom.type != urids->atom_Sequence ||
      sequence->atom.size > port->size - sizeof(LV2_Atom)) {
    return NULL;
  }
  const char* const end = (const char*)&sequence->body + sequence->atom.size;
  event =
      event ? lv2_atom_sequence_next(event) : lv2_atom_sequence_begin(&sequence->body);
  for (; (const char*)(event + 1) <= end; event = lv2_atom_sequence_next(event)) {
    if (event->body.size > (size_t)(end - (const char*)(event + 1))) {
      break;
    }
    if (event->body.type == urids->midi_MidiEvent) {
      return event;
    }
  }
  return NULL;
}

/// Appends the MIDI of two ports in time order.  The second may be null.
static void forward_midi(Chain* chain, Port* to, const Port* first, const Port* second)
{
  const Urids* const urids = urids_of(chain);
  const Port* const from[] = {first, second};
  const LV2_Atom_Event* heads[] = {next_midi(first, NULL, urids),
                                   next_midi(second, NULL, urids)};
  while (heads[0] || heads[1]) {
    const size_t i =
        !heads[0] || (heads[1] && heads[1]->time.frames < heads[0]->time.frames);
    const LV2_Atom_Event* const event = heads[i];
    chain->dropped_events += !port_append_event(
        to, event->time.frames, event->body.type, event->body.size, event + 1);
    heads[i] = next_midi(from[i], event, urids);
  }
}

static const Port* midi_after(Chain* chain, Stage* stage, const Port* before)
{
  if (!stage->midi_mix.buffer) {
    return stage->midi_out ? stage->midi_out : before;
  }
  port_reset_events(&stage->midi_mix, urids_of(chain));
  forward_midi(chain, &stage->midi_mix, before, stage->midi_out);
  return &stage->midi_mix;
}

void chain_run(Chain* chain, uint32_t frames)
{
  const Bus* audio = &chain->input;
  const Port* midi = &chain->midi;
  for (size_t i = 0; i < chain->count; ++i) {
    Stage* const stage = &chain->stages[i];
    bus_copy(&stage->in, audio, frames);
    if (stage->midi_in) {
      forward_midi(chain, stage->midi_in, midi, NULL);
    }

    instance_run(chain->instances[i], frames);

    const uint32_t fault = bus_mend(&stage->out, frames);
    if (fault < frames && !chain->faulty) {
      chain->faulty = chain->instances[i];
      chain->faulty_frame = chain->frame + fault;
    }
    bus_copy(&stage->mix, audio, frames);
    bus_add(&stage->mix, &stage->out, frames);
    audio = audio_after(stage, audio);
    midi = midi_after(chain, stage, midi);
  }
  port_reset_events(&chain->midi, urids_of(chain));
  chain->frame += frames;
}

bool chain_work(Chain* chain)
{
  bool worked = false;
  for (size_t i = 0; i < chain->count; ++i) {
    worked = instance_work(chain->instances[i]) || worked;
  }
  return worked;
}

/// Returns whether anything happened that calls for another round.
static bool settle_once(Chain* chain)
{
  bool busy = false;
  for (size_t i = 0; i < chain->count; ++i) {
    Instance* const instance = chain->instances[i];
    if (!instance_patch_port(instance)) {
      continue; // It has nothing to load, and may not expect an empty run
    }
    if (!instance_has_fixed_block(instance)) {
      busy = instance_run(instance, 0) || busy;
    } else if (!chain->frame) { // Before the start, a silent block does no harm
      busy = instance_run(instance, chain->max_block) || busy;
    }
  }
  return chain_work(chain) || busy;
}

void chain_settle(Chain* chain)
{
  for (int round = 0; round < MAX_SETTLING_ROUNDS && settle_once(chain); ++round) {
  }
}

void chain_set_free_wheel(Chain* chain, bool free_wheel)
{
  for (size_t i = 0; i < chain->count; ++i) {
    if (chain->stages[i].free_wheel) {
      port_set_value(chain->stages[i].free_wheel, free_wheel);
    }
  }
}

// An instrument's latency counts only if all the sound starts there.
uint32_t chain_latency(const Chain* chain)
{
  float total = 0.0f;
  for (const Stage* s = chain->stages; s < chain->stages + chain->count; ++s) {
    if (s->latency && s->out.count && !s->mix.count) {
      total += fmaxf(port_value(s->latency), 0.0f);
    }
  }
  return (uint32_t)lroundf(fminf(total, MAX_LATENCY));
}

bool chain_failed(Chain* chain, Error* error)
{
  for (size_t i = 0; i < chain->count; ++i) {
    if (instance_failed(chain->instances[i], error)) {
      return true;
    }
  }
  return false;
}
