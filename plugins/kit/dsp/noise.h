// Noise without an allocation, for other blocks.

#ifndef TACET_DSP_NOISE_H
#define TACET_DSP_NOISE_H

#include <tacet/lv2/dsp/noise.h>

#include <stdint.h>

struct TacetNoise {
  uint32_t place;
};

#endif
