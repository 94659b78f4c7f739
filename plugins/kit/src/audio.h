// The audio ports.

#ifndef TACET_KIT_AUDIO_H
#define TACET_KIT_AUDIO_H

#include <tacet/lv2/kit.h>

#include <stdalign.h>

/// Input beyond this, 96 dB over full scale, is no audio and could overflow a filter.
#define MAX_INPUT 65536.0F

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

#endif
