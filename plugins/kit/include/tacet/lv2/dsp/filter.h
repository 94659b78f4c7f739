// Resonant two-pole filters, which stay stable and quiet while they are swept.

#ifndef TACET_LV2_DSP_FILTER_H
#define TACET_LV2_DSP_FILTER_H

#include <tacet/attributes.h>
#include <tacet/heap.h>

#include <stdint.h>

TACET_BEGIN_DECLS

typedef enum {
  TACET_LOWPASS,
  TACET_HIGHPASS,
  TACET_BANDPASS, ///< With a gain of 1 at its centre.
  TACET_NOTCH,
} TacetFilterKind;

typedef struct TacetFilter TacetFilter;

/// Returns a filter at rest. [inside] [realtime]
TacetFilter* tacet_filter_new(TacetHeap* heap, double rate, TacetFilterKind kind,
                              float hz, float q);

/// Sets the cutoff, from 1 Hz to 0.49 of the rate, and the resonance, from 0.1 to 100.
/// A `q` of 0.707 is flattest. Repeating a setting costs nothing. [owner] [realtime]
void tacet_filter_set(TacetFilter* filter, float hz, float q);

/// Filters `in` to `out`. [owner] [realtime]
void tacet_filter_process(TacetFilter* filter, const float* in, float* out,
                          uint32_t frames);

TACET_END_DECLS

#endif
