// A grain: a short piece of the tape or of a sample, under a smooth window.

#ifndef TACET_GRAINS_GRAIN_H
#define TACET_GRAINS_GRAIN_H

#include <tacet/lv2/resample.h>
#include <tacet/lv2/sound.h>
#include <tacet/shared.h>

#include <stdint.h>

/// The mean of the window's square.
#define GRAIN_POWER (128.0 / 315.0)

typedef struct {
  TacetSound sound;
  const TacetResampler* resampler;
  const TacetRef* sample; ///< Keeps `channels` alive, if they are a sample's.
  const float* channels[2];
  int64_t ring;     ///< Where `position` wraps around.
  int64_t position; ///< From 0 to `ring`. These three count in TACET_ONE_FRAME.
  int64_t step;
  int32_t frames;
  int32_t age;
  float polarity; ///< 1 or -1.
} Grain;

extern const TacetSoundType grain_type;

#endif
