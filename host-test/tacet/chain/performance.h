// A chain, set up as the command line asks, playing its MIDI file and timed changes.
//
// Each block goes: performance_begin(), the chain's input and performance_send(),
// then performance_run().  Live, those three are realtime safe.

#ifndef HOST_PERFORMANCE_H
#define HOST_PERFORMANCE_H

#include "chain.h"
#include "meters.h"
#include "schedule.h"
#include "score.h"
#include "transport.h"

typedef struct {
  const Request* request;
  Venue venue;
  World* world; ///< The caller's
  InstanceOptions options;
  Chain chain;
  Score score;
  Timeline timeline;
  Transport transport;
  Meters meters;
  Schedule schedule;
  size_t next_change;
  uint64_t end; ///< The frame of the file's end or the last change
  uint64_t notes;
  atomic_bool show_errors; ///< At other times they end the command, and show then
  Log errors;              ///< Keeps the first of any plugin, even from its cleanup()
} Performance;

/// Leaves the plugins active, with every setting in effect and every file loaded.
/// `performance` starts zeroed.  Call performance_close() whatever the result.
bool performance_open(Performance* performance, World* world, const Request* request,
                      Venue venue, Error* error);

/// Goes on from the same time in another venue, with new instances in the same state.
/// The old ones stay if that fails.
bool performance_move(Performance* performance, Venue venue, Error* error);

/// May be called twice.
void performance_close(Performance* performance);

/// Makes the changes that are due, and returns the frames to run next: `frames`,
/// unless a change comes sooner or a plugin requires whole blocks.
uint32_t performance_begin(Performance* performance, uint32_t frames);

/// Adds a live message to the block, no earlier than the last.
void performance_send(Performance* performance, uint32_t frame, const uint8_t* bytes,
                      uint32_t size);

void performance_run(Performance* performance, uint32_t frames);

/// Whether the next block starts with a timed change.
bool performance_has_change_due(const Performance* performance);

/// Whether a plugin has logged an error or given a sample that is not finite.
/// Also after performance_close().
bool performance_failed(Performance* performance, Error* error);

/// Fails if a parameter named a missing file and its plugin did not say so.
bool performance_check_files(const Performance* performance, Error* error);

#endif
