// An instance, with its ports sorted by the part that they play in a chain.

#ifndef HOST_MODULE_H
#define HOST_MODULE_H

#include "bus.h"

#include "hosting/instance.h"

#include <lv2/atom/atom.h>

/// One block on its way along a chain.
typedef struct {
  uint32_t frames;
  const Bus* audio;
  const Bus* side;
  const Port* midi;
  const LV2_Atom* position; ///< A time:Position for the first frame, or null
  const Urids* urids;
  float limit; ///< Of a sample's magnitude
  uint32_t dropped_events;
} Block;

typedef struct {
  Instance* instance;
  Bus in;
  Bus out;
  Bus side;
  Bus cv_out;
  Port* midi_in; ///< This and those below may be null
  Port* midi_out;
  Port* time;
  Port* latency;
  Port* free_wheel;
} Module;

Module* module_new(World* world, const LilvPlugin* plugin,
                   const InstanceOptions* options, Error* error);

/// Null is allowed.
void module_free(Module* module);

/// Runs the plugin, with no time passing, until its worker has nothing to do.  One that
/// requires whole blocks is given silent ones of `spare_frames`, unless that is 0.
void module_settle(Module* module, uint32_t spare_frames);

// The rest is realtime safe.

/// Gives the plugin the block's audio and position.  Its MIDI must follow, not precede.
void module_feed(Module* module, Block* block);

/// Runs the block, and silences what is beyond its limit.
Fault module_run(Module* module, const Block* block);

void module_set_free_wheel(Module* module, bool free_wheel);

#endif
