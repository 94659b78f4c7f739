// Plugins in series, with audio and MIDI passed from each to the next.
//
// An effect replaces the audio; an instrument, having no audio input, adds to it.
// A plugin with MIDI in and out replaces the MIDI; one with only an output adds to
// it; any other lets it pass.

#ifndef HOST_CHAIN_H
#define HOST_CHAIN_H

#include "bus.h"
#include "request.h"

#include "hosting/instance.h"

/// For `input_channels`: as many as the first plugin with audio ports takes.
#define AS_NEEDED UINT32_MAX

typedef struct Stage Stage;

typedef struct {
  Instance** instances;
  Stage* stages;
  size_t count;
  uint32_t max_block;
  bool fixed_block; ///< Some plugin requires that every run has `max_block` frames
  bool takes_midi;

  Bus input;  ///< Filled by the caller before each run
  Port midi;  ///< Likewise
  Bus output; ///< Valid after each run

  uint64_t frame;          ///< Frames run so far
  uint64_t dropped_events; ///< For lack of room in a port
  const Instance* faulty;  ///< The first to give a NaN or an infinity, or null
  uint64_t faulty_frame;
} Chain;

/// Instantiates the plugins.  Call chain_destroy() whatever the result.
bool chain_init(Chain* chain, World* world, Strings plugins,
                const InstanceOptions* options, uint32_t input_channels, Error* error);

void chain_destroy(Chain* chain);

/// Adds a MIDI message to the next run, no earlier than the last.  Realtime safe.
bool chain_send(Chain* chain, uint32_t frame, const uint8_t* bytes, uint32_t size);

/// Runs one block.  Realtime safe.
void chain_run(Chain* chain, uint32_t frames);

/// Does the work that plugins have scheduled, on any thread that may block.
bool chain_work(Chain* chain);

/// Runs the plugins, with no time passing, until their workers have nothing to do.
void chain_settle(Chain* chain);

/// Tells the plugins whether they run faster than real time.  Realtime safe.
void chain_set_free_wheel(Chain* chain, bool free_wheel);

/// The frames by which the effects say that they delay the sound.
uint32_t chain_latency(const Chain* chain);

/// Whether a plugin has logged an error; if so, fails with it.  Any thread.
bool chain_failed(Chain* chain, Error* error);

#endif
