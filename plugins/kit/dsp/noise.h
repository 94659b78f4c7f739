// Noise without an allocation, for other blocks.

#ifndef TACET_DSP_NOISE_H
#define TACET_DSP_NOISE_H

#include <tacet/lv2/dsp/noise.h>

#include <stdint.h>

struct TacetNoise {
  uint32_t place;
};

/// Returns the start of the sequence for `seed`.
TacetNoise tacet_dsp_seed_noise(uint32_t seed);

#endif
