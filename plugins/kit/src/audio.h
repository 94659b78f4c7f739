// The audio ports.

#ifndef TACET_KIT_AUDIO_H
#define TACET_KIT_AUDIO_H

#include <tacet/lv2/kit.h>

#include <stdalign.h>

typedef struct {
  const float* host_in[TACET_MAX_CHANNELS];
  float* host_out[TACET_MAX_CHANNELS];

  // The present block: in the host's buffers where they serve, or else in those below
  const float* in[TACET_MAX_CHANNELS];
  float* out[TACET_MAX_CHANNELS];

  alignas(64) float own_in[TACET_MAX_CHANNELS][TACET_TICK];
  float own_out[TACET_MAX_CHANNELS][TACET_TICK];
} Audio;

/// Points `in` at clean input for the next block, and `out` at silence.
void tacet_audio_open(TacetKit* kit, uint32_t frames);

/// Fades the block's output to its input, as far as `enabled` says.
void tacet_audio_bypass(const TacetKit* kit, const TacetBlock* block);

#endif
