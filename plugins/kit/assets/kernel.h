// The resampler's filters, tabulated for a ladder of speeds.

#ifndef TACET_KIT_KERNEL_H
#define TACET_KIT_KERNEL_H

#include <tacet/lv2/resample.h>

#include <stdint.h>

enum {
  KERNELS_PER_OCTAVE = 6,
  MAX_OCTAVES = 7, ///< Up to TACET_MAX_SPEED.
};

/// A low-pass filter at `phases` + 1 even offsets from one frame to the next.
typedef struct {
  const float* rows; ///< Each has `taps` weights, which add up to 1.
  int64_t max_step;  ///< The fastest playback that it keeps free of aliasing.
  uint32_t taps;     ///< A multiple of 8.
  uint32_t phases;
} Kernel;

struct TacetResampler {
  Kernel kernels[KERNELS_PER_OCTAVE * MAX_OCTAVES + 1]; ///< By rising speed.
  uint32_t count;
};

#endif
