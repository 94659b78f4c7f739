// What `render` and `play` print at the end.

#ifndef HOST_SUMMARY_H
#define HOST_SUMMARY_H

#include "performance.h"

#include <stdio.h>

typedef struct {
  uint64_t frames;
  float peak;
  uint64_t clipped; ///< Frames beyond full scale

  const char* output; ///< These six are for a render
  double speed;       ///< As a multiple of real time
  uint32_t latency;
  bool tail_cut;
  bool is_midi;
  uint64_t events; ///< Written to a MIDI file

  uint64_t xruns; ///< These two are for playing live
  float peak_load;
} Summary;

/// Counts one frame that went out.  Realtime safe.
static inline void summary_add(Summary* summary, float level)
{
  ++summary->frames;
  summary->clipped += level > 1.0f;
  summary->peak = level > summary->peak ? level : summary->peak;
}

void summary_print(FILE* out, const Summary* summary, const Performance* performance,
                   bool json);

#endif
