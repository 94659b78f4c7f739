#include "wiring.h"

#include "chain/console.h"

#include <errno.h>
#include <string.h>

static bool join_ports(Client* client, const char* from, const char* to, Error* error)
{
  const int status = jack_connect(client->jack, from, to);
  return !status || status == EEXIST ||
         fail(error, "cannot connect '%s' to '%s'", from, to);
}

static bool wire_playback(Client* client, Error* error)
{
  const char** const speakers =
      jack_get_ports(client->jack, NULL, JACK_DEFAULT_AUDIO_TYPE,
                     JackPortIsPhysical | JackPortIsInput);
  if (!speakers) {
    console_warn("JACK has no playback ports");
    return true;
  }
  const uint32_t channels = client->performance.chain.output.count;
  bool wired = true;
  for (uint32_t i = 0; wired && speakers[i] && (i < channels || i < 2); ++i) {
    wired = join_ports(client,
                       jack_port_name(client->outputs.channels[i < channels ? i : 0]),
                       speakers[i], error);
  }
  jack_free(speakers);
  return wired;
}

static bool wire_keyboards(Client* client, Error* error)
{
  const char** const keyboards =
      jack_get_ports(client->jack, NULL, JACK_DEFAULT_MIDI_TYPE,
                     JackPortIsPhysical | JackPortIsOutput);
  bool wired = true;
  for (size_t i = 0; wired && keyboards && keyboards[i]; ++i) {
    wired = join_ports(client, keyboards[i], jack_port_name(client->midi), error);
  }
  jack_free(keyboards);
  return wired;
}

/// Audio sources take the inputs in turn, and a lone one feeds left and right.
static bool wire_sources(Client* client, Strings sources, Error* error)
{
  const uint32_t channels = client->performance.chain.input.count;
  uint32_t used = 0;
  const char* last = NULL;
  for (size_t i = 0; i < sources.count; ++i) {
    const char* const name = sources.items[i];
    const jack_port_t* const port = jack_port_by_name(client->jack, name);
    if (!port || !(jack_port_flags(port) & JackPortIsOutput)) {
      return fail(error, "JACK has no source port '%s'; 'jack_lsp' lists them", name);
    }
    const bool is_midi = !strcmp(jack_port_type(port), JACK_DEFAULT_MIDI_TYPE);
    if (is_midi ? !client->midi : !channels) {
      return fail(error, "the chain has no input for '%s'", name);
    }
    const jack_port_t* const input =
        is_midi ? client->midi : client->inputs.channels[used++ % channels];
    if (!join_ports(client, name, jack_port_name(input), error)) {
      return false;
    }
    last = is_midi ? last : name;
  }
  return used != 1 || channels < 2 ||
         join_ports(client, last, jack_port_name(client->inputs.channels[1]), error);
}

static bool has_midi_source(const Client* client)
{
  return jack_port_connected(client->midi) > 0;
}

bool wire(Client* client, const Request* request, Error* error)
{
  if (!wire_sources(client, request->sources, error)) {
    return false;
  }
  if (request->no_connect) {
    return true;
  }
  return wire_playback(client, error) &&
         (!client->midi || request->midi || has_midi_source(client) ||
          wire_keyboards(client, error));
}
