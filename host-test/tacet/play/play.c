// `tacet play`: runs a chain live, as a JACK client.

#include "client.h"
#include "wiring.h"

#include "chain/chain_command.h"
#include "chain/chain_state.h"
#include "chain/console.h"
#include "chain/text.h"
#include "cli/commands.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <time.h>

#define POLL_NANOSECONDS 5000000L // So that the audio thread never has to wake us
#define STOP_TIMEOUT 2.0          // Seconds to wait for the fade-out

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

/// Serves as the plugins' worker thread and keeps the status line, until the end.
static void attend(Client* client)
{
  double deadline = HUGE_VAL;
  while (client_phase(client) < PHASE_DONE && console_clock() < deadline) {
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
    chain_work(&client->performance.chain);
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

static bool perform(Client* client, const Request* request, FILE* out, Error* error)
{
  Performance* const performance = &client->performance;
  // From here on, the show goes on when a plugin reports an error.
  atomic_store_explicit(&performance->show_errors, true, memory_order_relaxed);
  client_advance(client, PHASE_PLAYING);
  fprintf(stderr, "Playing as JACK client '%s'. Ctrl-C stops.\n",
          jack_get_client_name(client->jack));
  attend(client);
  const Phase phase = client_phase(client);
  client_leave(client);

  client->summary.xruns = client_xruns(client);
  if (performance->chain.faulty) {
    console_warn("%s gave samples that are NaN or infinite; they were silenced",
                 instance_name(performance->chain.faulty));
  }
  summary_print(out, &client->summary, performance, request->json);
  if (request->save_state) { // Even if the server died: a loop may be worth keeping
    chain_settle(&performance->chain);
    if (!chain_save_state(&performance->chain, request->save_state, error)) {
      return false;
    }
  }
  return explain_end(phase, error);
}

static bool play(const Request* request, FILE* out, Error* error)
{
  Client* const client = calloc(1, sizeof(Client));
  if (!client) {
    return fail_memory(error);
  }
  const bool done = client_open(client, request, error) &&
                    wire(client, request, error) &&
                    perform(client, request, out, error);
  client_leave(client);
  performance_close(&client->performance);
  free(client);
  return done;
}

int play_command(char** argv)
{
  static const ChainCommand command = {
      .mode = MODE_PLAY,
      .usage = "Usage: tacet play PLUGIN... [--midi FILE] [OPTION]...\n"
               "Run a chain of plugins live, as a JACK client.\n",
      .run = play};
  return chain_command_main(&command, argv);
}
