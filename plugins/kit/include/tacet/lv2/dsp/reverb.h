// A stereo reverb.

#ifndef TACET_LV2_DSP_REVERB_H
#define TACET_LV2_DSP_REVERB_H

#include <tacet/attributes.h>
#include <tacet/heap.h>

#include <stdint.h>

TACET_BEGIN_DECLS

typedef struct TacetReverb TacetReverb;

/// Returns a silent reverb that rings for 2 s. It takes about 3 bytes for each hertz of
/// `rate`. [inside] [realtime]
TacetReverb* tacet_reverb_new(TacetHeap* heap, double rate);

/// Sets the time in which low frequencies fall by 60 dB, from 0.1 to 60 s, and how much
/// sooner high ones do, from 0 to 1. [owner] [realtime]
void tacet_reverb_set(TacetReverb* reverb, float seconds, float damping);

/// Replaces `left` and `right` with their reverberation alone. [owner] [realtime]
void tacet_reverb_process(TacetReverb* reverb, float* left, float* right,
                          uint32_t frames);

/// Silences the tail at once. [owner] [realtime]
void tacet_reverb_reset(TacetReverb* reverb);

TACET_END_DECLS

#endif
