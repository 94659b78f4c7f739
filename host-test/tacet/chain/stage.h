// One place in a chain.
//
// An effect replaces the audio; an instrument, having no audio input, adds to it.
// A plugin with MIDI in and out replaces the MIDI; one with only an output adds to
// it; any other lets it pass.

#ifndef HOST_STAGE_H
#define HOST_STAGE_H

#include "handover.h"

typedef struct {
  Module* module;
  Handover* handover; ///< Null unless new versions may take the module's place
  Bus mix;            ///< Where several sounds leave the stage, their sum
  Port midi_mix;      ///< Likewise
} Stage;

/// Prepares for `*audio` to reach the stage, and points that at what leaves it.
bool stage_route(Stage* stage, const Bus** audio, const InstanceOptions* options,
                 Error* error);

void stage_destroy(Stage* stage);

/// Runs a block, and leaves in it what goes on.  Returns as module_run() does.
/// Realtime safe.
Fault stage_run(Stage* stage, Block* block);

/// The frames by which the stage says that it delays the sound.  Realtime safe.
float stage_latency(const Stage* stage);

#endif
