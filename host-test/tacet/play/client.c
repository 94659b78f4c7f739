#include "client.h"

#include <jack/midiport.h>

#include <math.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define FADE_SECONDS 0.02
#define REPORT_SECONDS 0.05
#define CLOSE_SECONDS 3

// The atomics here are flags and counters that publish no other data, and so are
// relaxed.  jack_activate() and jack_deactivate() hand the performance over.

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

/// One call of process(), which may take several runs of the chain.
typedef struct {
  Bus in;
  Bus out;
  void* midi;
  uint32_t next_event;
  uint32_t done; ///< Frames
} Cycle;

static Bus jack_bus(jack_port_t* const* ports, uint32_t count, uint32_t frames)
{
  Bus bus = {.count = count};
  for (uint32_t c = 0; c < count; ++c) {
    bus.channels[c] = jack_port_get_buffer(ports[c], frames);
  }
  return bus;
}

static void take_input(Client* client, Cycle* cycle, uint32_t frames)
{
  const Bus* const input = &client->performance.chain.input;
  for (uint32_t c = 0; c < cycle->in.count; ++c) {
    memcpy(input->channels[c], cycle->in.channels[c] + cycle->done,
           frames * sizeof(float));
  }
  bus_mend(input, frames);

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
    for (uint32_t c = 0; c < cycle->out.count; ++c) {
      cycle->out.channels[c][cycle->done + i] = client->gain * output->channels[c][i];
    }
  }
}

static void report(Client* client)
{
  const Performance* const performance = &client->performance;
  const uint64_t now = performance->chain.frame;
  if (now >= client->next_report) {
    const Status status = {now, performance->notes, performance->meters.latest};
    ring_write(&client->reports, sizeof(status), &status);
    client->next_report = now + (uint64_t)(REPORT_SECONDS * performance->venue.rate);
  }
}

static void run_cycle(Client* client, Cycle* cycle, uint32_t total)
{
  Performance* const performance = &client->performance;
  Chain* const chain = &performance->chain;
  const bool free_wheeling = client_is_free_wheeling(client);
  chain_set_free_wheel(chain, free_wheeling);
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
  report(client);
}

static int process(jack_nframes_t frames, void* data)
{
  Client* const client = data;
  const Chain* const chain = &client->performance.chain;
  Cycle cycle = {.in = jack_bus(client->inputs, chain->input.count, frames),
                 .out = jack_bus(client->outputs, chain->output.count, frames),
                 .midi =
                     client->midi ? jack_port_get_buffer(client->midi, frames) : NULL};
  bus_copy(&cycle.out, &(Bus){0}, frames);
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

static bool add_audio_ports(Client* client, jack_port_t** ports, uint32_t count,
                            const char* prefix, unsigned long flags)
{
  for (uint32_t c = 0; c < count; ++c) {
    char name[32];
    snprintf(name, sizeof(name), "%s_%u", prefix, c + 1);
    ports[c] =
        jack_port_register(client->jack, name, JACK_DEFAULT_AUDIO_TYPE, flags, 0);
    if (!ports[c]) {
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
          add_audio_ports(client, client->inputs, chain->input.count, "in",
                          JackPortIsInput) &&
          add_audio_ports(client, client->outputs, chain->output.count, "out",
                          JackPortIsOutput)) ||
         fail(error, "the JACK server has no ports to spare");
}

static bool open_performance(Client* client, const Request* request, Error* error)
{
  Performance* const performance = &client->performance;
  const Venue venue = {.rate = jack_get_sample_rate(client->jack),
                       .block = jack_get_buffer_size(client->jack),
                       .input_channels = AS_NEEDED,
                       .live = true};
  if (!performance_open(performance, request, venue, error)) {
    return false;
  }
  client->gain = 1.0f;
  client->tail = tail_start(request, venue.rate);
  client->body = request->length >= 0.0
                     ? score_frame(&performance->score, request->length)
                 : request->midi ? performance->end
                                 : UINT64_MAX;
  explicit_bzero(&client->reports, sizeof(Ring)); // Touches its pages
  return true;
}

static bool activate(Client* client, Error* error)
{
  jack_on_shutdown(client->jack, lose_server, client);
  return (!jack_set_process_callback(client->jack, process, client) &&
          !jack_set_xrun_callback(client->jack, count_xrun, client) &&
          !jack_set_freewheel_callback(client->jack, set_free_wheel, client) &&
          !jack_activate(client->jack)) ||
         fail(error, "the JACK server would not start the client");
}

bool client_open(Client* client, const Request* request, Error* error)
{
  // JACK's threads inherit the mask, which keeps Ctrl-C off the audio thread.
  sigset_t stops;
  sigset_t before;
  sigemptyset(&stops);
  sigaddset(&stops, SIGINT);
  sigaddset(&stops, SIGTERM);
  sigaddset(&stops, SIGHUP);
  pthread_sigmask(SIG_BLOCK, &stops, &before);
  bool open =
      join(client, request->client_name ? request->client_name : "tacet", error);
  pthread_sigmask(SIG_SETMASK, &before, NULL);

  open = open && open_performance(client, request, error) && add_ports(client, error);

  pthread_sigmask(SIG_BLOCK, &stops, NULL);
  open = open && activate(client, error);
  pthread_sigmask(SIG_SETMASK, &before, NULL);
  return open;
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
