// A loop of stereo audio.

#ifndef TACET_LOOPER_LOOP_H
#define TACET_LOOPER_LOOP_H

#include <tacet/array.h>
#include <tacet/shared.h>

#include <stddef.h>

/// The name under which a Loop is shared.
#define LOOP_TYPE "urn:tacet:looper#Loop1"

/// The most frames in a loop, whatever the heap: 1 GiB, which LV2 hosts can still save.
#define MAX_LOOP_LENGTH (1U << 27U)

typedef struct {
  float left;
  float right;
} Frame;

#define FRAMES_PER_PIECE (TACET_ARRAY_PIECE_SIZE / sizeof(Frame))

/// Once it is in the history or shared, neither it nor its frames change.
typedef struct {
  TacetArray* frames; ///< May be longer than the loop.
  size_t length;
  const TacetRef* source; ///< The restored value whose pieces it shares, if any.
} Loop;

/// 120 dB above full scale. However many layers pile up, the sum stays finite.
#define CEILING 1e6F

static inline float limit(float sample)
{
  return sample > CEILING ? CEILING : sample < -CEILING ? -CEILING : sample;
}

#endif
