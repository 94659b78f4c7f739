// The envelope of a note: attack, decay, sustain and release.
//
// The attack is a straight line. Decay and release fall steeply and then level off, as
// an exponential does, but arrive exactly on time.

#ifndef TACET_LV2_DSP_ADSR_H
#define TACET_LV2_DSP_ADSR_H

#include <tacet/attributes.h>
#include <tacet/heap.h>

#include <stdbool.h>
#include <stdint.h>

TACET_BEGIN_DECLS

typedef struct {
  float attack;  ///< Seconds from 0 to 1.
  float decay;   ///< Seconds from 1 to `sustain`.
  float sustain; ///< From 0 to 1.
  float release; ///< Seconds from wherever it is to 0.
} TacetAdsrShape;

typedef struct TacetAdsr TacetAdsr;

/// Returns an envelope at the start of its attack. [inside] [realtime]
TacetAdsr* tacet_adsr_new(TacetHeap* heap, double rate, TacetAdsrShape shape);

/// Starts the release, unless it has started already. [owner] [realtime]
void tacet_adsr_release(TacetAdsr* adsr);

/// Writes the next levels to `out`. [owner] [realtime]
void tacet_adsr_render(TacetAdsr* adsr, float* out, uint32_t frames);

/// Multiplies `samples` by the next levels. [owner] [realtime]
void tacet_adsr_apply(TacetAdsr* adsr, float* samples, uint32_t frames);

/// Moves on without output, for an envelope that steers a setting. [owner] [realtime]
void tacet_adsr_skip(TacetAdsr* adsr, uint32_t frames);

/// Returns the level of the next frame. [owner] [realtime]
float tacet_adsr_level(const TacetAdsr* adsr);

/// Returns whether only silence is left: after the release, or after a decay to a
/// sustain of 0. [owner] [realtime]
bool tacet_adsr_done(const TacetAdsr* adsr);

TACET_END_DECLS

#endif
