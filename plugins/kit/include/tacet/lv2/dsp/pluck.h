// A plucked string, after Karplus and Strong with the extensions of Jaffe and Smith.

#ifndef TACET_LV2_DSP_PLUCK_H
#define TACET_LV2_DSP_PLUCK_H

#include <tacet/attributes.h>
#include <tacet/heap.h>

#include <stdint.h>

TACET_BEGIN_DECLS

typedef struct {
  float hz;         ///< The pitch, from 8 Hz to a quarter of the rate.
  float lowest_hz;  ///< The lowest pitch that it can be bent to; 0 for `hz`.
  float decay;      ///< Seconds in which the fundamental falls by 60 dB.
  float damping;    ///< From 0 to 1: how much sooner the overtones die.
  float brightness; ///< From 0 to 1: a thumb, or a hard pick.
  float position;   ///< Where it is plucked, from 0, the bridge, to 0.5, the middle.
  uint32_t seed;    ///< Chooses the burst of noise that starts it.
} TacetPluckShape;

typedef struct TacetPluck TacetPluck;

/// Returns a string that has just been plucked, with peaks of about 1. It holds one
/// period of its lowest pitch. [inside] [realtime]
TacetPluck* tacet_pluck_new(TacetHeap* heap, double rate, TacetPluckShape shape);

/// Glides to a new pitch within a few milliseconds. [owner] [realtime]
void tacet_pluck_set_frequency(TacetPluck* pluck, float hz);

/// Writes the next frames to `out`. [owner] [realtime]
void tacet_pluck_render(TacetPluck* pluck, float* out, uint32_t frames);

TACET_END_DECLS

#endif
