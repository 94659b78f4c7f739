// A sample's loop, and how each pass through it is joined to the next.

#ifndef TACET_SAMPLER_LOOP_H
#define TACET_SAMPLER_LOOP_H

#include <tacet/lv2/sample.h>

#include <stdbool.h>
#include <stdint.h>

/// A way through the loop: its frame `i` is the sample's `first + i * direction`.
typedef struct {
  int64_t first;
  int64_t direction; ///< 1 or -1.
} Pass;

/// The last `fade` frames of a pass blend into the lead-in of the next: the sound that
/// the sample has before that one's first frame, or else an estimate of it.
typedef struct {
  int64_t fade;
  bool is_estimated;
  float pitch[2]; ///< For the estimate: each channel's, in radians a frame.
} Seam;

/// In frames. The first pass is forward, and begins at the start of the sample.
typedef struct {
  int64_t start;
  int64_t end; ///< 0 for no loop.
  TacetLoopKind kind;
  Seam seams[2]; ///< After a forward pass, and after a backward one.
} Loop;

/// Returns the loop between two fractions of the sample's own loop, in either order.
Loop loop_between(const TacetMarkedSample* file, double from, double to,
                  double fade_seconds);

/// Returns the pass that follows one in `direction`.
Pass loop_next_pass(const Loop* loop, int64_t direction);

/// Returns the seam that ends a pass in `direction`.
static inline const Seam* loop_seam(const Loop* loop, int64_t direction)
{
  return &loop->seams[direction < 0];
}

/// Returns what channel `c` would hold `distance` frames before the pass `next`.
float seam_lead_in(const Seam* seam, const TacetSample* sample, uint32_t c, Pass next,
                   int64_t distance);

#endif
