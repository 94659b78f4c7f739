// A performance run by JACK's audio thread.  These functions are for the main thread.

#ifndef HOST_CLIENT_H
#define HOST_CLIENT_H

#include "chain/summary.h"
#include "chain/swap.h"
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
  size_t changes_made;
  Reading reading;
} Status;

/// The audio thread answers each order with the same message, once it has obeyed.
typedef struct {
  enum {
    MESSAGE_SWAP,
    MESSAGE_PAUSE, ///< Lends the main thread all that is the audio thread's
    MESSAGE_RESUME,
    MESSAGE_RETIRE, ///< No order: the audio thread gives up a module
  } kind;
  Swap* swap;
  Module* module;
} Message;

typedef struct {
  uint32_t count;
  jack_port_t* channels[MAX_CHANNELS];
} JackPorts;

typedef struct {
  jack_client_t* jack;
  jack_port_t* midi; ///< Or null
  JackPorts inputs;
  JackPorts sides;
  JackPorts outputs;

  // The audio thread's, until client_leave().
  Performance performance;
  Summary summary;
  uint64_t body; ///< Frames before the tail
  Tail tail;
  float gain;
  uint64_t next_report;
  bool follows_jack; ///< Its transport, that is
  bool paused;

  // Shared.
  _Atomic Phase phase;
  atomic_bool free_wheeling;
  _Atomic uint64_t xruns;
  _Atomic uint32_t rate; ///< JACK's
  Ring reports;
  Ring orders;
  Ring replies;

  Status status;
} Client;

/// Joins the server, and describes it as a venue.  `client` starts zeroed.  Whatever
/// the result, call client_leave(), then performance_close().
bool client_join(Client* client, const Request* request, Venue* venue, Error* error);

/// Starts to process the performance, which is open.
bool client_start(Client* client, Error* error);

void client_order(Client* client, Message order);

/// The audio thread's next message, valid until the next call, or null.
const Message* client_reply(Client* client);

/// Whether JACK no longer runs at the performance's sample rate.
bool client_rate_has_changed(Client* client);

/// Moves the performance to JACK's sample rate.  Call it only while that is paused.
bool client_follow_rate(Client* client, Error* error);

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
