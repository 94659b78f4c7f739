// Takes the plugins' latency out of what is recorded, whenever they report it.
//
// Some report it only after a few blocks, so the opening is held back until they have.
// A later change is followed by dropping frames, or by adding silent ones.

#ifndef HOST_ALIGNER_H
#define HOST_ALIGNER_H

#include "recorder.h"

/// Closed when zeroed.
typedef struct {
  Recorder* recorder;
  Bus opening;
  uint32_t opening_frames;
  uint32_t held;
  bool is_open;     ///< The opening has been passed on
  uint32_t latency; ///< Taken out so far
} Aligner;

bool aligner_init(Aligner* aligner, Recorder* recorder, const Venue* venue,
                  Error* error);

void aligner_destroy(Aligner* aligner);

/// The most frames that the recorder can still use; 0 when the file is complete.
uint64_t aligner_wants(const Aligner* aligner);

/// Takes the block that a performance has just run.
bool aligner_take(Aligner* aligner, const Performance* performance, uint32_t frames,
                  Error* error);

#endif
