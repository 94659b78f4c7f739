// Plugins in series, with audio and MIDI passed from each to the next.

#ifndef HOST_CHAIN_H
#define HOST_CHAIN_H

#include "request.h"
#include "stage.h"

/// For a number of channels: as many as the plugins take.
#define AS_NEEDED UINT32_MAX

/// The plugin that `tacet play --watch` replaces with each new version.
typedef struct {
  World* world; ///< Its own, or null if there is no such plugin
  const LilvPlugin* plugin;
  size_t index;
  double ring_seconds;
} Watched;

/// Where a chain plays.
typedef struct {
  double rate;
  uint32_t block;
  uint32_t input_channels;
  uint32_t side_channels;
  bool live;
  Watched watched;
} Venue;

typedef struct {
  Instance** instances; ///< For the main thread; the audio thread goes by `stages`
  Stage* stages;
  size_t count;
  const Urids* urids;
  uint32_t max_block;
  float limit;      ///< A sample that is NaN, or of this magnitude, is a fault
  bool fixed_block; ///< Some plugin requires that every run has `max_block` frames
  bool takes_midi;
  bool makes_midi;

  Bus input; ///< These three are filled by the caller before each run
  Bus side;
  Port midi;
  Bus output; ///< Valid after each run.  Where no plugin gives audio, the last CV.
  const Port* midi_output; ///< Likewise

  uint64_t frame;          ///< Frames run so far
  uint64_t dropped_events; ///< For lack of room in a port
  char faulty[64];         ///< The first to give a sample beyond the limit, or empty
  uint64_t faulty_frame;
  float faulty_value;
} Chain;

/// Instantiates the plugins.  Call chain_destroy() whatever the result.
bool chain_init(Chain* chain, World* world, Strings plugins, const Venue* venue,
                const InstanceOptions* options, Error* error);

void chain_destroy(Chain* chain);

/// Adds a MIDI message to the next run, no earlier than the last.  Realtime safe.
bool chain_send(Chain* chain, uint32_t frame, const uint8_t* bytes, uint32_t size);

/// Runs one block, with a time:Position or null.  Realtime safe.
void chain_run(Chain* chain, uint32_t frames, const LV2_Atom* position);

/// Does the work that plugins have scheduled, on the thread that runs them.
void chain_work(Chain* chain);

/// Runs the plugins, with no time passing, until their workers have nothing to do.
void chain_settle(Chain* chain);

/// Tells the plugins whether they run faster than real time.  Realtime safe.
void chain_set_free_wheel(Chain* chain, bool free_wheel);

/// The frames by which the effects say that they delay the sound.
uint32_t chain_latency(const Chain* chain);

#endif
