#include "cycle.h"

#include <jack/midiport.h>

#include <math.h>
#include <string.h>

#define FADE_SECONDS 0.02
#define REPORT_SECONDS 0.05
#define SLACK_TICKS                                                                    \
  2.0 // A timebase master rounds to ticks, and so did the last position

/// One call of cycle_process(), which may take several runs of the chain.
typedef struct {
  Bus in;
  Bus side;
  Bus out;
  void* midi;
  uint32_t next_event;
  uint32_t done; ///< Frames
} Cycle;

static Bus jack_bus(const JackPorts* ports, uint32_t frames)
{
  Bus bus = {.count = ports->count};
  for (uint32_t c = 0; c < bus.count; ++c) {
    bus.channels[c] = jack_port_get_buffer(ports->channels[c], frames);
  }
  return bus;
}

static void take_audio(const Bus* to, const Bus* from, uint32_t offset, uint32_t frames)
{
  for (uint32_t c = 0; c < from->count && c < to->count; ++c) {
    memcpy(to->channels[c], from->channels[c] + offset, frames * sizeof(float));
  }
  bus_mend(to, frames, INFINITY);
}

static void take_input(Client* client, Cycle* cycle, uint32_t frames)
{
  const Chain* const chain = &client->performance.chain;
  take_audio(&chain->input, &cycle->in, cycle->done, frames);
  take_audio(&chain->side, &cycle->side, cycle->done, frames);

  const uint32_t count = cycle->midi ? jack_midi_get_event_count(cycle->midi) : 0;
  for (jack_midi_event_t event; cycle->next_event < count; ++cycle->next_event) {
    if (jack_midi_event_get(&event, cycle->midi, cycle->next_event) ||
        event.time >= cycle->done + frames) {
      break;
    }
    performance_send(&client->performance, event.time - cycle->done, event.buffer,
                     (uint32_t)event.size);
  }
}

static void give_output(Client* client, const Cycle* cycle, uint32_t frames)
{
  const Bus* const output = &client->performance.chain.output;
  const float fade_step =
      (float)(1.0 / (FADE_SECONDS * client->performance.venue.rate));
  for (uint32_t i = 0; i < frames && client->gain > 0.0f; ++i) {
    const float level = bus_level(output, i);
    if (client->summary.frames >= client->body && tail_is_over(&client->tail)) {
      client_advance(client, PHASE_FADING);
    } else if (client->summary.frames >= client->body) {
      tail_add(&client->tail, level);
    }
    if (client_phase(client) == PHASE_PLAYING) {
      summary_add(&client->summary, level);
    } else {
      client->gain = fmaxf(client->gain - fade_step, 0.0f);
    }
    for (uint32_t c = 0; c < cycle->out.count && c < output->count; ++c) {
      cycle->out.channels[c][cycle->done + i] = client->gain * output->channels[c][i];
    }
  }
}

static void report(Client* client)
{
  const Performance* const performance = &client->performance;
  const uint64_t now = performance->chain.frame;
  if (now >= client->next_report) {
    const Status status = {now, performance->notes, performance->next_change,
                           performance->meters.latest};
    ring_write(&client->reports, sizeof(status), &status);
    client->next_report = now + (uint64_t)(REPORT_SECONDS * performance->venue.rate);
  }
}

static bool has_beats(const jack_position_t* at)
{
  return (at->valid & JackPositionBBT) && at->ticks_per_beat > 0.0 &&
         at->beats_per_bar > 0.0f && at->beat_type >= 1.0f &&
         at->beats_per_minute > 0.0 && isfinite(at->beats_per_minute);
}

static Beats beats_of(const jack_position_t* at, bool rolling, double rate)
{
  const double bar_beat = at->beat - 1 + at->tick / at->ticks_per_beat;
  const Beats beats = {.bar = at->bar - 1,
                       .bar_beat = bar_beat,
                       .beat = (at->bar - 1) * (double)at->beats_per_bar + bar_beat,
                       .beats_per_minute = at->beats_per_minute,
                       .beats_per_bar = (double)at->beats_per_bar,
                       .beat_unit = (uint32_t)at->beat_type};
  const bool is_old = rolling && (at->valid & JackBBTFrameOffset);
  return beats_after(beats, is_old ? at->bbt_offset / rate : 0.0);
}

// A transport that nobody uses stands still, and must not stop the plugins' clocks.
static void follow_transport(Client* client)
{
  Performance* const performance = &client->performance;
  jack_position_t at;
  const bool rolling = jack_transport_query(client->jack, &at) == JackTransportRolling;
  Position position = {rolling, at.frame, has_beats(&at), {0}};
  client->follows_jack = client->follows_jack || rolling ||
                         (position.has_beats && !performance->transport.is_known);
  if (!client->follows_jack) {
    return;
  }
  if (position.has_beats) {
    position.beats = beats_of(&at, rolling, performance->venue.rate);
  }
  transport_follow(&performance->transport, performance->chain.frame, &position,
                   position.has_beats ? SLACK_TICKS / at.ticks_per_beat : 0.0);
}

// The ring has room for far more than the few replies that can be due at once.
static void reply(Client* client, Message message)
{
  ring_write(&client->replies, sizeof(message), &message);
}

static void give_up_silent_versions(Client* client)
{
  const Performance* const performance = &client->performance;
  Handover* const handover =
      performance->chain.stages[performance->venue.watched.index].handover;
  for (Module* old; handover && (old = handover_take_silent(handover));) {
    reply(client, (Message){MESSAGE_RETIRE, .module = old});
  }
}

void cycle_obey(Client* client)
{
  uint32_t size = 0;
  for (const Message* order; (order = ring_read(&client->orders, &size));) {
    if (order->kind == MESSAGE_SWAP) {
      swap_make(order->swap, &client->performance);
    } else {
      client->paused = order->kind == MESSAGE_PAUSE;
    }
    reply(client, *order);
  }
}

static void run_cycle(Client* client, Cycle* cycle, uint32_t total)
{
  Performance* const performance = &client->performance;
  Chain* const chain = &performance->chain;
  const bool free_wheeling = client_is_free_wheeling(client);
  chain_set_free_wheel(chain, free_wheeling);
  follow_transport(client);
  while (cycle->done < total) {
    const uint32_t rest = total - cycle->done;
    const uint32_t frames = performance_begin(
        performance, rest < chain->max_block ? rest : chain->max_block);
    take_input(client, cycle, frames);
    performance_run(performance, frames);
    give_output(client, cycle, frames);
    cycle->done += frames;
    if (free_wheeling) { // There is no deadline, and the main thread would fall behind
      chain_work(chain);
    }
  }
  give_up_silent_versions(client);
  report(client);
}

int cycle_process(jack_nframes_t frames, void* data)
{
  Client* const client = data;
  const Chain* const chain = &client->performance.chain;
  Cycle cycle = {.in = jack_bus(&client->inputs, frames),
                 .side = jack_bus(&client->sides, frames),
                 .out = jack_bus(&client->outputs, frames),
                 .midi =
                     client->midi ? jack_port_get_buffer(client->midi, frames) : NULL};
  bus_copy(&cycle.out, &(Bus){0}, frames);
  cycle_obey(client);
  if (client->paused) {
    return 0;
  }
  if (chain->fixed_block && frames % chain->max_block) {
    client_advance(client, PHASE_WRONG_BLOCK);
  } else if (client->gain <= 0.0f) {
    client_advance(client, PHASE_DONE);
  }
  const Phase phase = client_phase(client);
  if (phase == PHASE_PLAYING || phase == PHASE_FADING) {
    run_cycle(client, &cycle, frames);
  }
  return 0;
}
