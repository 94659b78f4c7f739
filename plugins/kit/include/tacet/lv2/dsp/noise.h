// Seeded white noise, which also serves for random choices.

#ifndef TACET_LV2_DSP_NOISE_H
#define TACET_LV2_DSP_NOISE_H

#include <tacet/attributes.h>
#include <tacet/heap.h>

#include <stdint.h>

TACET_BEGIN_DECLS

/// A sequence of 2^32 numbers, the same for one seed on every machine.
typedef struct TacetNoise TacetNoise;

/// Returns the start of the sequence for `seed`. [inside] [realtime]
TacetNoise* tacet_noise_new(TacetHeap* heap, uint32_t seed);

/// Goes to the start of the sequence for `seed`. [owner] [realtime]
void tacet_noise_seed(TacetNoise* noise, uint32_t seed);

/// Returns the next number, spread evenly from `low` to `high`. [owner] [realtime]
float tacet_noise_between(TacetNoise* noise, float low, float high);

/// Writes the next numbers, spread evenly from -1 to 1. [owner] [realtime]
void tacet_noise_render(TacetNoise* noise, float* out, uint32_t frames);

TACET_END_DECLS

#endif
