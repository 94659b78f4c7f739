// A performance run by JACK's audio thread.  These functions are for the main thread.

#ifndef HOST_CLIENT_H
#define HOST_CLIENT_H

#include "chain/summary.h"
#include "chain/tail.h"
#include "hosting/ring.h"

#include <jack/jack.h>

/// A client only ever moves down this list.
typedef enum {
  PHASE_WAITING, ///< Silent, so that no note is lost before the ports are connected
  PHASE_PLAYING,
  PHASE_FADING,
  PHASE_DONE,
  PHASE_WRONG_BLOCK,
  PHASE_SERVER_GONE,
} Phase;

typedef struct {
  uint64_t frames;
  uint64_t notes;
  Reading reading;
} Status;

typedef struct {
  jack_client_t* jack;
  jack_port_t* midi; ///< Or null
  jack_port_t* inputs[MAX_CHANNELS];
  jack_port_t* outputs[MAX_CHANNELS];

  // The audio thread's, until client_leave().
  Performance performance;
  Summary summary;
  uint64_t body; ///< Frames before the tail
  Tail tail;
  float gain;
  uint64_t next_report;

  // Shared.
  _Atomic Phase phase;
  atomic_bool free_wheeling;
  _Atomic uint64_t xruns;
  Ring reports;

  Status status;
} Client;

/// Joins the server, opens the performance, and starts to process.  `client` starts
/// zeroed.  Whatever the result, call client_leave(), then performance_close().
bool client_open(Client* client, const Request* request, Error* error);

/// Leaves the server, if it has not yet.
void client_leave(Client* client);

Phase client_phase(Client* client);

/// Moves on to `phase`, unless the client is past it.  Any thread.
void client_advance(Client* client, Phase phase);

bool client_is_free_wheeling(Client* client);
uint64_t client_xruns(Client* client);

/// The audio thread's latest report.
const Status* client_status(Client* client);

#endif
