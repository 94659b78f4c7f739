// A chain, set up as the command line asks, playing its MIDI file and timed changes.
//
// Each block goes: performance_begin(), the chain's input and performance_send(),
// then performance_run().  Live, those three are realtime safe.

#ifndef HOST_PERFORMANCE_H
#define HOST_PERFORMANCE_H

#include "chain.h"
#include "meters.h"
#include "score.h"

#include "hosting/setting.h"

typedef struct {
  double rate;
  uint32_t block;
  uint32_t input_channels; ///< Or AS_NEEDED
  bool live;
} Venue;

typedef struct {
  uint64_t frame;
  size_t order; ///< Place on the command line
  Setting setting;
} Change;

typedef struct {
  Venue venue;
  World* world;
  Chain chain;
  Score score;
  Meters meters;
  Change* changes; ///< In time order
  size_t change_count;
  size_t next_change;
  uint64_t end; ///< The frame of the file's end or the last change
  uint64_t notes;
  atomic_bool show_errors;
} Performance;

/// Leaves the plugins active, with every setting in effect and every file loaded.
/// `performance` starts zeroed.  Call performance_close() whatever the result.
bool performance_open(Performance* performance, const Request* request, Venue venue,
                      Error* error);

void performance_close(Performance* performance);

/// Makes the changes that are due, and returns the frames to run next: `frames`,
/// unless a change comes sooner or a plugin requires whole blocks.
uint32_t performance_begin(Performance* performance, uint32_t frames);

/// Adds a live message to the block, no earlier than the last.
void performance_send(Performance* performance, uint32_t frame, const uint8_t* bytes,
                      uint32_t size);

void performance_run(Performance* performance, uint32_t frames);

/// Whether a plugin has logged an error or given a sample that is not finite.
bool performance_failed(Performance* performance, Error* error);

/// Fails if a parameter named a missing file and its plugin did not say so.
bool performance_check_files(const Performance* performance, Error* error);

#endif
