#include "midi_ports.h"

#define CHANNELS 16U
#define DRUMS 9U      // General MIDI's channel 10
#define MAX_PORTS 64U // Any further ones count as the last

typedef struct {
  uint32_t ports[MAX_PORTS]; ///< In the order of the file
  size_t count;
  bool has_notes[MAX_PORTS][CHANNELS];
  uint8_t channels[MAX_PORTS][CHANNELS]; ///< Where each part goes
  bool taken[CHANNELS];
} Plan;

static bool has_channel(const TrackEvent* event)
{
  return event->kind == TRACK_MESSAGE && event->bytes[0] < 0xF0;
}

static size_t port_index(Plan* plan, uint32_t port)
{
  size_t i = 0;
  while (i < plan->count && plan->ports[i] != port && i < MAX_PORTS - 1) {
    ++i;
  }
  if (i == plan->count) {
    plan->ports[plan->count++] = port;
  }
  return i;
}

/// Returns `wanted` if there is no other, as for drums, which have but one channel.
static uint8_t take_free_channel(Plan* plan, uint8_t wanted)
{
  for (uint8_t c = 0; c < CHANNELS && wanted != DRUMS; ++c) {
    if (!plan->taken[c] && c != DRUMS) {
      plan->taken[c] = true;
      return c;
    }
  }
  return wanted;
}

static MidiParts place_parts(Plan* plan)
{
  MidiParts parts = {0};
  for (uint8_t c = 0; c < CHANNELS; ++c) {
    bool first = true;
    for (size_t p = 0; p < plan->count; ++p) {
      if (plan->has_notes[p][c]) {
        plan->channels[p][c] = first ? c : take_free_channel(plan, c);
        parts.moved += plan->channels[p][c] != c;
        parts.merged += !first && plan->channels[p][c] == c;
        first = false;
      }
    }
  }
  return parts;
}

MidiParts midi_ports_merge(TrackList* list)
{
  Plan plan = {0};
  const TrackEvent* const end = list->events + list->count;
  for (const TrackEvent* event = list->events; event < end; ++event) {
    if (has_channel(event) && (event->bytes[0] & 0xF0U) == 0x90) {
      const unsigned channel = event->bytes[0] % CHANNELS;
      plan.has_notes[port_index(&plan, event->port)][channel] = true;
      plan.taken[channel] = true;
    }
  }
  if (plan.count < 2) { // Its controllers may be in a track that names no port
    return (MidiParts){0};
  }
  const MidiParts parts = place_parts(&plan);
  list->count = 0;
  for (const TrackEvent* event = list->events; event < end; ++event) {
    if (has_channel(event)) {
      const size_t port = port_index(&plan, event->port);
      const unsigned channel = event->bytes[0] % CHANNELS;
      if (plan.has_notes[port][channel]) {
        event->bytes[0] =
            (uint8_t)(event->bytes[0] - channel + plan.channels[port][channel]);
      } else if (plan.taken[channel]) {
        continue;
      }
    }
    list->events[list->count++] = *event;
  }
  return parts;
}
