// The audio file that a render writes.

#ifndef HOST_SINK_H
#define HOST_SINK_H

#include "draft.h"

#include <sndfile.h>

#include <stdint.h>

/// Closed when zeroed.
typedef struct {
  Draft draft;
  SNDFILE* file;
  uint32_t channels;
  bool is_float;       ///< Samples beyond full scale survive
  uint64_t max_frames; ///< What the format can hold
  uint64_t frames;
  float* buffer;
  size_t buffered; ///< Frames
  int cause;       ///< The errno of the first failed write, or 0
} Sink;

/// Starts a file in the format that its extension names, else as float WAV.
bool sink_open(Sink* sink, const char* name, double rate, uint32_t channels,
               Error* error);

/// Fails if the format cannot hold this many frames in all.
bool sink_check_room(const Sink* sink, uint64_t frames, Error* error);

/// Adds one frame.
bool sink_write(Sink* sink, const float* frame, Error* error);

/// Completes the file, which then waits for draft_commit().
bool sink_finish(Sink* sink, Error* error);

void sink_close(Sink* sink);

#endif
