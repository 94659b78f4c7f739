// Where a stream of MIDI has left its controllers, for a plugin that joins late.
// Realtime safe.

#ifndef HOST_CONTROLLERS_H
#define HOST_CONTROLLERS_H

#include "held.h"

#include "hosting/port.h"

#define CONTROLLER_COUNT 120U // Those above are commands
#define RPN_COUNT 7U          // From the bend range to the MPE zone

/// Each value is one more than its data byte, or 0 if none has come.
typedef struct {
  uint8_t values[CONTROLLER_COUNT];
  uint8_t rpns[RPN_COUNT][2];
  uint8_t bend[2];
  uint8_t program;
  uint8_t pressure;
} ChannelControllers;

/// Knows of none when zeroed.
typedef struct {
  ChannelControllers channels[MIDI_CHANNELS];
} Controllers;

void controllers_follow(Controllers* controllers, const uint8_t* bytes, size_t size);

/// Appends, at frame 0, the messages that set them so.
void controllers_replay(const Controllers* controllers, Port* to, const Urids* urids);

#endif
