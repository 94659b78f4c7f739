// Decides when the sound has died away after the input's end.
//
// It goes frame by frame, so that the block size has no bearing on the result.

#ifndef HOST_TAIL_H
#define HOST_TAIL_H

#include "request.h"

#include <stdint.h>

#define SILENCE 3.1622777e-5f // -90 dBFS
#define SILENT_SECONDS 4.0    // Longer than the gaps between a delay's echoes

typedef struct {
  uint64_t limit;    ///< The most frames in all
  uint64_t patience; ///< The silent frames in a row that end it
  uint64_t frames;   ///< Frames so far
  uint64_t silent;   ///< How many of the latest were silent
} Tail;

static inline Tail tail_of(double seconds, double rate)
{
  return (Tail){.limit = (uint64_t)(seconds * rate + 0.5),
                .patience = (uint64_t)(SILENT_SECONDS * rate)};
}

static inline Tail tail_start(const Request* request, double rate)
{
  return tail_of(request->length >= 0.0 ? 0.0
                 : request->tail >= 0.0 ? request->tail
                                        : DEFAULT_TAIL,
                 rate);
}

static inline bool tail_is_over(const Tail* tail)
{
  return tail->frames >= tail->limit || tail->silent >= tail->patience;
}

/// Whether the limit ended it while there may have been more to come.
static inline bool tail_was_cut(const Tail* tail)
{
  return tail->frames >= tail->limit && tail->silent < tail->patience &&
         tail->silent < tail->frames / 2;
}

static inline void tail_add(Tail* tail, float level)
{
  ++tail->frames;
  tail->silent = level < SILENCE ? tail->silent + 1 : 0;
}

#endif
