// The client's work on JACK's audio thread.  All here is realtime safe.

#ifndef HOST_CYCLE_H
#define HOST_CYCLE_H

#include "client.h"

/// JACK's process callback.
int cycle_process(jack_nframes_t frames, void* data);

/// Carries out the main thread's orders.  That thread calls it too, after
/// client_leave().
void cycle_obey(Client* client);

#endif
