// Each number is a hash of its place in the sequence, so eight can be made at once.

#include "noise.h"

#include "simd.h"

#include <tacet/alloc.h>
#include <tacet/lv2/dsp/noise.h>

#include <stdint.h>

/// Scatters the bits of a number or a vector, with the multipliers of MurmurHash3.
#define SCATTER(x)                                                                     \
  do {                                                                                 \
    (x) *= 0x9E3779B9U;                                                                \
    (x) = ((x) ^ ((x) >> 16U)) * 0x85EBCA6BU;                                          \
    (x) = ((x) ^ ((x) >> 13U)) * 0xC2B2AE35U;                                          \
    (x) ^= (x) >> 16U;                                                                 \
  } while (0)

void tacet_noise_seed(TacetNoise* noise, uint32_t seed)
{
  noise->place = seed + 1U;
  SCATTER(noise->place);
}

TacetNoise* tacet_noise_new(TacetHeap* heap, uint32_t seed)
{
  TacetNoise* const noise = tacet_alloc_atomic(heap, sizeof(TacetNoise));
  if (noise) {
    tacet_noise_seed(noise, seed);
  }
  return noise;
}

float tacet_noise_between(TacetNoise* noise, float low, float high)
{
  uint32_t bits = noise->place++;
  SCATTER(bits);
  return low + (high - low) * ((float)(bits >> 8U) * 0x1p-24F);
}

VECTORISED(tacet_noise_render, (TacetNoise * noise, float* out, uint32_t frames),
           (noise, out, frames))
{
  const uint32_t place = noise->place;
  for (uint32_t i = 0U; i < frames; i += LANES) {
    Bits bits = place + i + LANE_INDEX;
    SCATTER(bits);
    store(out + i, frames - i, to_floats(bits >> 8U) * 0x1p-23F - 1.0F);
  }
  noise->place = place + frames;
}
