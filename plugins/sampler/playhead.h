// One journey through a sample at a changing speed, with or without a loop.

#ifndef TACET_SAMPLER_PLAYHEAD_H
#define TACET_SAMPLER_PLAYHEAD_H

#include "loop.h"

#include <tacet/lv2/kit.h>
#include <tacet/lv2/resample.h>
#include <tacet/lv2/sample.h>

#include <stdbool.h>
#include <stdint.h>

/// The fine resampler's reach at the greatest speed.
#define MAX_REACH (16 * TACET_MAX_SPEED)

/// Room for the frames behind one block, where the sample does not hold them in a row.
typedef struct {
  float channels[2][TACET_TICK * TACET_MAX_SPEED + 2 * MAX_REACH + 2];
} Scratch;

/// Zeroed, it is at the start of a sample with no loop.
typedef struct {
  Loop loop;
  int64_t position; ///< As if the loop's passes were laid end to end.
  int64_t step;     ///< Above 0, and at most TACET_MAX_SPEED frames.
} Playhead;

/// Writes the next block, and returns false if nothing is left after it.
bool playhead_render(Playhead* head, const TacetSample* sample,
                     const TacetResampler* resampler, Scratch* scratch,
                     const TacetBlock* block);

/// Returns the frame of the sample that is being played.
int64_t playhead_frame(const Playhead* head, const TacetSample* sample);

#endif
