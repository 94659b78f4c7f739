// The connections that `play` makes.

#ifndef HOST_WIRING_H
#define HOST_WIRING_H

#include "client.h"

/// Connects the outputs to the playback ports, and the inputs to the ports asked
/// for, or else to the MIDI hardware.  A microphone is never connected unasked,
/// since it could feed back.
bool wire(Client* client, const Request* request, Error* error);

#endif
