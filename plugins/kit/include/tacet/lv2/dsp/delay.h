// Delay lines of a fixed length, of at least one frame: plain, comb and all-pass.

#ifndef TACET_LV2_DSP_DELAY_H
#define TACET_LV2_DSP_DELAY_H

#include <tacet/attributes.h>
#include <tacet/heap.h>

#include <stdint.h>

TACET_BEGIN_DECLS

typedef struct TacetDelay TacetDelay;

/// Returns a delay: y[n] = x[n - length]. [inside] [realtime]
TacetDelay* tacet_delay_new(TacetHeap* heap, uint32_t length);

/// Returns a comb filter: y[n] = x[n - length] + feedback * y[n - length], with
/// `feedback` from -1 to 1. [inside] [realtime]
TacetDelay* tacet_comb_new(TacetHeap* heap, uint32_t length, float feedback);

/// Returns an all-pass filter: y[n] = x[n - length] + gain * (y[n - length] - x[n]),
/// with `gain` from -1 to 1. [inside] [realtime]
TacetDelay* tacet_allpass_new(TacetHeap* heap, uint32_t length, float gain);

/// Runs any of the three. [owner] [realtime]
void tacet_delay_process(TacetDelay* delay, const float* in, float* out,
                         uint32_t frames);

TACET_END_DECLS

#endif
