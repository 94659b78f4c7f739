// Chooses which of the chain's frames go into the file: not the plugins' latency,
// nor the silence that shows the tail to be over.

#ifndef HOST_RECORDER_H
#define HOST_RECORDER_H

#include "sink.h"

#include "chain/summary.h"
#include "chain/tail.h"

typedef struct {
  Sink* sink;
  Summary* summary;
  uint64_t skip; ///< Frames of latency still to drop
  uint64_t body; ///< Frames before the tail; may fall as the input's end is found
  Tail tail;
  float* held; ///< The tail's latest silent frames, written only if sound follows
} Recorder;

bool recorder_init(Recorder* recorder, Sink* sink, Summary* summary, Tail tail,
                   Error* error);

void recorder_destroy(Recorder* recorder);

/// The most frames that it can still use; 0 when the file is complete.
uint64_t recorder_wants(const Recorder* recorder);

bool recorder_take(Recorder* recorder, const Bus* bus, uint32_t frames, Error* error);

#endif
