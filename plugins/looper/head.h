// Heads, which move round a loop and play it or add to it.

#ifndef TACET_LOOPER_HEAD_H
#define TACET_LOOPER_HEAD_H

#include "loop.h"

#include <tacet/heap.h>

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/// The most frames that a head moves at once.
#define MAX_FRAMES 64U

typedef enum {
  STEADY,
  FADING_IN,
  FADING_OUT,
} Fade;

typedef struct {
  const Loop* loop; ///< Null if the head is idle.
  size_t position;
  size_t travelled;
  Fade fade;
} Head;

/// Fills `rise` with the gains of a fade-in of `length` frames, from frame `start` on.
/// A fade-out is its complement, so the two together leave a signal as it was.
void fade_gains(float* rise, uint32_t start, uint32_t length, uint32_t count);

/// Adds the loop to `out`. [inside] [realtime]
void head_play(Head* head, const float* rise, Frame* out, uint32_t count);

/// Adds `in` to the loop. Returns false if some was lost because the heap is full.
/// [inside] [realtime]
bool head_write(Head* head, TacetHeap* heap, const float* rise, const Frame* in,
                uint32_t count);

#endif
