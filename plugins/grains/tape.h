// The last few seconds of the input, in a ring that can be read across its seam.

#ifndef TACET_GRAINS_TAPE_H
#define TACET_GRAINS_TAPE_H

#include <tacet/heap.h>
#include <tacet/lv2/kit.h>

#include <stdbool.h>
#include <stdint.h>

/// The frames beyond each end of the ring that repeat its other end.
#define TAPE_MARGIN 512

typedef struct {
  float* channels[2];
  int64_t length;
  int64_t head; ///< Where the next frame goes.
  int32_t fade_frames;
  int32_t level; ///< From 0, stopped, to `fade_frames`.
  bool has_wrapped;
} Tape;

/// Allocates the ring, and returns false if the heap is full. [inside]
bool tape_init(Tape* tape, TacetHeap* heap, double rate, double seconds);

/// Leaves the tape silent, and either running or stopped.
void tape_erase(Tape* tape, bool running);

/// Records a block. The sound fades as the tape stops and starts, to hide the splice.
void tape_record(Tape* tape, const TacetBlock* block, bool running);

#endif
