// `tacet play`: runs a chain live, as a JACK client.

#include "cycle.h"
#include "wiring.h"

#include "chain/chain_command.h"
#include "chain/chain_state.h"
#include "chain/console.h"
#include "chain/text.h"
#include "cli/commands.h"
#include "watch/watch.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <time.h>

#define POLL_NANOSECONDS 5000000L // So that the audio thread never has to wake us
#define STOP_TIMEOUT 2.0          // Seconds to wait for the fade-out

typedef struct {
  Client client;
  Watch watch;
  World* world;
  bool pausing; ///< For a change of sample rate
  bool failed;  ///< To follow that
  Error failure;
} Player;

static void show_status(Client* client)
{
  const Status* const status = client_status(client);
  const float* const meters = status->reading.values;
  char heap[96] = "";
  if (client->performance.meters.present) {
    snprintf(heap, sizeof(heap), "  heap %.0f%% / %.0f%%  collections %.0f",
             (double)meters[METER_POINTER_HEAP], (double)meters[METER_ATOMIC_HEAP],
             (double)meters[METER_COLLECTIONS]);
  }
  console_status("%s  load %.0f%%%s  xruns %" PRIu64 "  notes %" PRIu64 "%s",
                 timecode((double)status->frames / client->performance.venue.rate).text,
                 (double)jack_cpu_load(client->jack), heap, client_xruns(client),
                 status->notes,
                 client_is_free_wheeling(client) ? "  freewheeling" : "");
}

static void follow_rate(Player* self)
{
  Client* const client = &self->client;
  self->failed = !client_follow_rate(client, &self->failure);
  if (!self->failed) {
    watch_moved(&self->watch, &client->performance);
    console_clear();
    fprintf(stderr, "The sample rate is now %g Hz.\n", client->performance.venue.rate);
    client_order(client, (Message){.kind = MESSAGE_RESUME});
    self->pausing = false;
  }
}

static void take_replies(Player* self)
{
  Client* const client = &self->client;
  for (const Message* reply; (reply = client_reply(client));) {
    if (reply->kind == MESSAGE_SWAP) {
      watch_swapped(&self->watch, &client->performance);
    } else if (reply->kind == MESSAGE_RETIRE) {
      watch_retire(&self->watch, reply->module);
    } else if (reply->kind == MESSAGE_PAUSE && client->jack) {
      follow_rate(self);
    }
  }
}

static void give_orders(Player* self)
{
  Client* const client = &self->client;
  if (self->pausing) {
    return;
  }
  if (client_rate_has_changed(client) && !watch_is_swapping(&self->watch)) {
    client_order(client, (Message){.kind = MESSAGE_PAUSE});
    self->pausing = true;
    return;
  }
  Swap* const swap = watch_poll(&self->watch, &client->performance,
                                client_status(client)->changes_made);
  if (swap) {
    client_order(client, (Message){MESSAGE_SWAP, .swap = swap});
  }
}

/// Serves as the plugins' worker thread and keeps the status line, until the end.
static void attend(Player* self)
{
  Client* const client = &self->client;
  const Chain* const chain = &client->performance.chain;
  double deadline = HUGE_VAL;
  while (client_phase(client) < PHASE_DONE && !self->failed &&
         console_clock() < deadline) {
    if (console_interrupted() && isinf(deadline)) {
      client_advance(client, PHASE_FADING);
      deadline = console_clock() + STOP_TIMEOUT;
    }
    client_status(client);
    client->summary.peak_load =
        fmaxf(client->summary.peak_load, jack_cpu_load(client->jack));
    if (console_status_due()) {
      show_status(client);
    }
    for (size_t i = 0; i < chain->count; ++i) {
      instance_work(chain->instances[i]);
    }
    give_orders(self);
    take_replies(self);
    nanosleep(&(struct timespec){.tv_nsec = POLL_NANOSECONDS}, NULL);
  }
  console_clear();
}

static bool explain_end(Phase phase, Error* error)
{
  if (phase == PHASE_SERVER_GONE) {
    return fail(error, "the JACK server has stopped");
  }
  return phase != PHASE_WRONG_BLOCK ||
         fail(error, "JACK's buffer size fell, and a plugin in the chain requires a "
                     "fixed one; start again");
}

static bool perform(Player* self, const Request* request, FILE* out, Error* error)
{
  Client* const client = &self->client;
  Performance* const performance = &client->performance;
  // From here on, the show goes on when a plugin reports an error.
  atomic_store_explicit(&performance->show_errors, true, memory_order_relaxed);
  client_advance(client, PHASE_PLAYING);
  fprintf(stderr, "Playing as JACK client '%s'. Ctrl-C stops.\n",
          jack_get_client_name(client->jack));
  attend(self);
  const Phase phase = client_phase(client);
  client_leave(client);
  cycle_obey(client);
  take_replies(self);

  client->summary.xruns = client_xruns(client);
  if (performance->chain.faulty[0]) {
    console_warn("%s gave samples that are %s; they were silenced",
                 performance->chain.faulty,
                 isfinite(performance->chain.faulty_value) ? "the collector's poison"
                                                           : "NaN or infinite");
  }
  summary_print(out, &client->summary, performance, request->json);
  if (request->save_state) { // Even if the server died: a loop may be worth keeping
    chain_settle(&performance->chain);
    if (!chain_save_state(&performance->chain, request->save_state, error)) {
      return false;
    }
  }
  return self->failed ? fail(error, "%s", self->failure.text)
                      : explain_end(phase, error);
}

static bool open_all(Player* self, const Request* request, Error* error)
{
  Client* const client = &self->client;
  Performance* const performance = &client->performance;
  Venue venue;
  return client_join(client, request, &venue, error) &&
         (self->world = world_new(error)) &&
         (!request->watch ||
          watch_open(&self->watch, request, self->world, &venue, error)) &&
         performance_open(performance, self->world, request, venue, error) &&
         (!request->watch || watch_attach(&self->watch, performance, error)) &&
         client_start(client, error) && wire(client, request, error);
}

static bool play(const Request* request, FILE* out, Error* error)
{
  Player* const self = calloc(1, sizeof(Player));
  if (!self) {
    return fail_memory(error);
  }
  const bool done =
      open_all(self, request, error) && perform(self, request, out, error);
  client_leave(&self->client);
  performance_close(&self->client.performance);
  watch_close(&self->watch);
  world_free(self->world);
  free(self);
  return done;
}

int play_command(char** argv)
{
  static const ChainCommand command = {
      .mode = MODE_PLAY,
      .usage = "Usage: tacet play PLUGIN... [--midi FILE] [OPTION]...\n"
               "   or: tacet play [PLUGIN]... --watch PATH [PLUGIN]... [OPTION]...\n"
               "Run a chain of plugins live, as a JACK client.\n",
      .run = play};
  return chain_command_main(&command, argv);
}
