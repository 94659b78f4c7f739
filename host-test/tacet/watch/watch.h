// `tacet play --watch`: rebuilds a plugin when it is saved, and gets the new version
// ready to be swapped in.  All here is for the main thread.

#ifndef HOST_WATCH_H
#define HOST_WATCH_H

#include "build.h"
#include "version.h"

#include "chain/swap.h"

/// A control's value that came from a preset or a saved state.
typedef struct {
  char* symbol;
  float value;
} Chosen;

/// Watches nothing when zeroed.
typedef struct {
  Project project;
  Build build;
  uint64_t built_sum; ///< Of the sources when the latest build began
  uint64_t seen_sum;  ///< And at the latest look
  bool raced;         ///< They changed during that build
  double next_look;
  double saved_time;

  Version* next;   ///< Being built or swapped in, or null
  Version* newest; ///< That is playing, with those that ring out behind it
  Swap swap;       ///< The audio thread's while `next` has a module
  Chosen* chosen;
  size_t chosen_count;
} Watch;

/// Builds the first version, and names it in the venue.  Call watch_close() whatever
/// the result, but only after performance_close().
bool watch_open(Watch* watch, const Request* request, World* world, Venue* venue,
                Error* error);

/// Learns of the chain.  Call it before the audio thread runs that.
bool watch_attach(Watch* watch, const Performance* performance, Error* error);

/// Looks after the sources, the build and the old versions' workers, without waiting.
/// Returns a swap for the audio thread, or null.  That thread has made at least
/// `changes_made` of the timed changes.
Swap* watch_poll(Watch* watch, Performance* performance, size_t changes_made);

bool watch_is_swapping(const Watch* watch);

/// Takes note that the audio thread has made the swap.
void watch_swapped(Watch* watch, Performance* performance);

/// Frees an old version, which the audio thread has given up.
void watch_retire(Watch* watch, Module* module);

/// Takes note of performance_move(), which has freed every module.
void watch_moved(Watch* watch, const Performance* performance);

void watch_close(Watch* watch);

#endif
