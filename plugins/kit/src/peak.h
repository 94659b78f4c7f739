// The greatest magnitude among some samples.

#ifndef TACET_KIT_PEAK_H
#define TACET_KIT_PEAK_H

#include "../dsp/simd.h"

/// Compares magnitudes as integers, which vectorises and ranks NaN above all else.
INLINE float peak(const float* samples, uint32_t frames)
{
  int32_t most = 0;
  for (uint32_t i = 0; i < frames; ++i) {
    int32_t bits = 0;
    memcpy(&bits, &samples[i], sizeof(bits));
    bits &= INT32_MAX;
    most = bits > most ? bits : most;
  }
  float result = 0.0F;
  memcpy(&result, &most, sizeof(result));
  return result;
}

#endif
