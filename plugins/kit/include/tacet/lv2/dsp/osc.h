// Oscillators, band-limited and with a nominal amplitude of 1.

#ifndef TACET_LV2_DSP_OSC_H
#define TACET_LV2_DSP_OSC_H

#include <tacet/attributes.h>
#include <tacet/heap.h>

#include <stdint.h>

TACET_BEGIN_DECLS

typedef enum {
  TACET_SINE,
  TACET_TRIANGLE,
  TACET_SAW,
  TACET_SQUARE,
} TacetWave;

typedef struct TacetOsc TacetOsc;

/// Returns an oscillator at a rising zero crossing. [inside] [realtime]
TacetOsc* tacet_osc_new(TacetHeap* heap, double rate, TacetWave wave, double hz);

/// Changes the frequency and keeps the phase. At half the rate and above, the
/// oscillator is silent. [owner] [realtime]
void tacet_osc_set_frequency(TacetOsc* osc, double hz);

/// Jumps to `turns` of a cycle, from 0 to 1. [owner] [realtime]
void tacet_osc_set_phase(TacetOsc* osc, double turns);

/// Writes the next frames to `out`. [owner] [realtime]
void tacet_osc_render(TacetOsc* osc, float* out, uint32_t frames);

/// Adds the next frames, times `gain`, to `out`. [owner] [realtime]
void tacet_osc_add(TacetOsc* osc, float* out, float gain, uint32_t frames);

/// Writes a sine, whatever the oscillator's wave, with `hz[i]` added to its frequency
/// in frame `i`. The sum may be negative. [owner] [realtime]
void tacet_osc_render_fm(TacetOsc* osc, const float* hz, float* out, uint32_t frames);

TACET_END_DECLS

#endif
