// The piece's four instruments.

#ifndef TACET_BENCH_VOICES_H
#define TACET_BENCH_VOICES_H

#include "piece.h"

#include <tacet/lv2/dsp.h>

#include <stdint.h>

typedef struct Voice Voice;

struct Voice {
  Voice* next;
  void (*render)(Voice* voice, float* out, uint32_t frames);
  TacetOsc* oscs[3];
  TacetEnvelope* envelopes[3];
  TacetAdsr* adsr;
  TacetPluck* string;
  uint32_t delay; ///< Frames of its first block that come before it.
  uint32_t left;  ///< Frames until its end.
  float depth;    ///< Of an insect's modulation, in Hz.
  TacetPan gains;
  bool reverberant;
};

// Each fills in a zeroed voice, and returns false if an allocation failed.
bool make_note(Voice* voice, TacetHeap* heap, int key, float velocity, double seconds);
bool make_grain(Voice* voice, TacetHeap* heap, TacetNoise* chance);
bool make_insect(Voice* voice, TacetHeap* heap, TacetNoise* chance);
bool make_string(Voice* voice, TacetHeap* heap, TacetNoise* chance);

/// Frees a voice and its blocks, if the manager needs that.
void free_voice(Manager* manager, Voice* voice);

#endif
