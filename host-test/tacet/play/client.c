#include "client.h"

#include "cycle.h"

#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define CLOSE_SECONDS 3

// The atomics here are flags and counters that publish no other data, and so are
// relaxed.  jack_activate() and jack_deactivate() hand the performance over, and
// so do the rings.

Phase client_phase(Client* client)
{
  return atomic_load_explicit(&client->phase, memory_order_relaxed);
}

void client_advance(Client* client, Phase phase)
{
  Phase now = client_phase(client);
  while (now < phase &&
         !atomic_compare_exchange_weak_explicit(
             &client->phase, &now, phase, memory_order_relaxed, memory_order_relaxed)) {
  }
}

bool client_is_free_wheeling(Client* client)
{
  return atomic_load_explicit(&client->free_wheeling, memory_order_relaxed);
}

uint64_t client_xruns(Client* client)
{
  return atomic_load_explicit(&client->xruns, memory_order_relaxed);
}

const Status* client_status(Client* client)
{
  uint32_t size = 0;
  for (const Status* report; (report = ring_read(&client->reports, &size));) {
    client->status = *report;
  }
  return &client->status;
}

void client_order(Client* client, Message order)
{
  ring_write(&client->orders, sizeof(order), &order); // At most two are ever waiting
}

const Message* client_reply(Client* client)
{
  uint32_t size = 0;
  return ring_read(&client->replies, &size);
}

static uint32_t jack_rate(Client* client)
{
  return atomic_load_explicit(&client->rate, memory_order_relaxed);
}

static int set_rate(jack_nframes_t rate, void* client)
{
  if (rate) { // PipeWire has none while it is idle
    atomic_store_explicit(&((Client*)client)->rate, rate, memory_order_relaxed);
  }
  return 0;
}

bool client_rate_has_changed(Client* client)
{
  return jack_rate(client) != (uint32_t)client->performance.venue.rate;
}

static void plan_end(Client* client)
{
  const Performance* const performance = &client->performance;
  const Request* const request = performance->request;
  client->tail = tail_start(request, performance->venue.rate);
  client->body = request->length >= 0.0
                     ? score_frame(&performance->score, request->length)
                 : request->midi || request->notes.count ? performance->end
                                                         : UINT64_MAX;
}

bool client_follow_rate(Client* client, Error* error)
{
  Performance* const performance = &client->performance;
  const double played = (double)client->summary.frames / performance->venue.rate;
  Venue venue = performance->venue;
  venue.rate = jack_rate(client);
  venue.block = jack_get_buffer_size(client->jack);
  if (!performance_move(performance, venue, error)) {
    return fail_within(error, "JACK's sample rate is now %g Hz", venue.rate);
  }
  client->summary.frames = score_frame(&performance->score, played);
  client->next_report = 0;
  plan_end(client);
  return true;
}

static int count_xrun(void* client)
{
  atomic_fetch_add_explicit(&((Client*)client)->xruns, 1, memory_order_relaxed);
  return 0;
}

static void set_free_wheel(int on, void* client)
{
  atomic_store_explicit(&((Client*)client)->free_wheeling, on, memory_order_relaxed);
}

static void lose_server(void* client)
{
  client_advance(client, PHASE_SERVER_GONE);
}

// libjack would print several lines about sockets for each failure that we explain.
static void ignore_message(const char* message)
{
  (void)message;
}

static bool join(Client* client, const char* name, Error* error)
{
  jack_set_error_function(ignore_message);
  jack_set_info_function(ignore_message);
  if (strlen(name) >= (size_t)jack_client_name_size() - 1 || strchr(name, ':')) {
    return fail(error, "'%s' is too long for a JACK client's name, or has a colon",
                name);
  }
  jack_status_t status = 0;
  if ((client->jack = jack_client_open(name, JackNoStartServer, &status))) {
    return true;
  }
  if (!(status & JackServerFailed)) {
    return fail(error, "the JACK server refused the client '%s' (status 0x%x)", name,
                status);
  }
  const char* const server = getenv("JACK_DEFAULT_SERVER");
  return fail(error,
              "no JACK server called '%s' is running. Start one, as with 'jackd -d "
              "alsa'; under PipeWire, run 'pw-jack tacet play ...'; or write a file "
              "with 'tacet render'",
              server ? server : "default");
}

static bool add_audio_ports(Client* client, JackPorts* ports, uint32_t count,
                            const char* prefix, unsigned long flags)
{
  for (; ports->count < count; ++ports->count) {
    char name[32];
    snprintf(name, sizeof(name), "%s_%u", prefix, ports->count + 1);
    if (!(ports->channels[ports->count] = jack_port_register(
              client->jack, name, JACK_DEFAULT_AUDIO_TYPE, flags, 0))) {
      return false;
    }
  }
  return true;
}

static bool add_ports(Client* client, Error* error)
{
  const Chain* const chain = &client->performance.chain;
  if (chain->takes_midi) {
    client->midi = jack_port_register(client->jack, "midi_in", JACK_DEFAULT_MIDI_TYPE,
                                      JackPortIsInput, 0);
  }
  return ((client->midi || !chain->takes_midi) &&
          add_audio_ports(client, &client->inputs, chain->input.count, "in",
                          JackPortIsInput) &&
          add_audio_ports(client, &client->sides, chain->side.count, "side",
                          JackPortIsInput) &&
          add_audio_ports(client, &client->outputs, chain->output.count, "out",
                          JackPortIsOutput)) ||
         fail(error, "the JACK server has no ports to spare");
}

static bool activate(Client* client, Error* error)
{
  jack_on_shutdown(client->jack, lose_server, client);
  return (!jack_set_process_callback(client->jack, cycle_process, client) &&
          !jack_set_sample_rate_callback(client->jack, set_rate, client) &&
          !jack_set_xrun_callback(client->jack, count_xrun, client) &&
          !jack_set_freewheel_callback(client->jack, set_free_wheel, client) &&
          !jack_activate(client->jack)) ||
         fail(error, "the JACK server would not start the client");
}

/// JACK's threads inherit the mask, which keeps Ctrl-C off the audio thread.
static sigset_t block_stops(void)
{
  sigset_t stops;
  sigset_t before;
  sigemptyset(&stops);
  sigaddset(&stops, SIGINT);
  sigaddset(&stops, SIGTERM);
  sigaddset(&stops, SIGHUP);
  pthread_sigmask(SIG_BLOCK, &stops, &before);
  return before;
}

bool client_join(Client* client, const Request* request, Venue* venue, Error* error)
{
  const sigset_t before = block_stops();
  const bool joined =
      join(client, request->client_name ? request->client_name : "tacet", error);
  pthread_sigmask(SIG_SETMASK, &before, NULL);
  if (joined) {
    set_rate(jack_get_sample_rate(client->jack), client);
    *venue = (Venue){.rate = jack_rate(client),
                     .block = jack_get_buffer_size(client->jack),
                     .input_channels = AS_NEEDED,
                     .side_channels = AS_NEEDED,
                     .live = true};
  }
  return joined;
}

bool client_start(Client* client, Error* error)
{
  if (!client->performance.chain.output.count) {
    return fail(error, "no plugin in the chain has an audio output");
  }
  client->gain = 1.0f;
  client->status.changes_made = client->performance.next_change;
  plan_end(client);
  explicit_bzero(&client->reports, sizeof(Ring)); // Touches their pages
  explicit_bzero(&client->orders, sizeof(Ring));
  explicit_bzero(&client->replies, sizeof(Ring));

  const sigset_t before = block_stops();
  const bool started = add_ports(client, error) && activate(client, error);
  pthread_sigmask(SIG_SETMASK, &before, NULL);
  return started;
}

static void* close_jack(void* jack)
{
  jack_client_close(jack);
  return NULL;
}

// JACK 2 can deadlock a client that closes just as another one comes or goes.  That
// must not keep us from saving the state, so the closing has a thread of its own.
void client_leave(Client* client)
{
  if (!client->jack) {
    return;
  }
  jack_deactivate(client->jack);
  jack_on_shutdown(client->jack, NULL, NULL);

  struct timespec deadline;
  clock_gettime(CLOCK_REALTIME, &deadline);
  deadline.tv_sec += CLOSE_SECONDS;
  pthread_t closer;
  if (pthread_create(&closer, NULL, close_jack, client->jack)) {
    close_jack(client->jack);
  } else if (pthread_timedjoin_np(closer, NULL, &deadline)) {
    pthread_detach(closer);
  }
  client->jack = NULL;
}
