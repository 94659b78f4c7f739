// The cloud: when grains start, and what each of them plays.

#ifndef TACET_GRAINS_CLOUD_H
#define TACET_GRAINS_CLOUD_H

#include "tape.h"

#include <tacet/lv2/dsp.h>
#include <tacet/lv2/plugin.h>
#include <tacet/lv2/resample.h>

#define MAX_SIZE_MS 1000
#define MAX_DELAY_MS 2000
#define MAX_SCATTER_MS 2000
#define MAX_SEMITONES 24

/// A grain two octaves up reads four times its size, and that must last while it plays.
#define TAPE_SECONDS ((5 * MAX_SIZE_MS + MAX_DELAY_MS + MAX_SCATTER_MS) / 1000.0)

typedef struct {
  const TacetRef* sample;
  float density, size, pitch, freeze;
  float scatter, jitter, detune, spread, reverse, seed;
  float delay, use_sample, position, speed;
  TacetSmooth mix;
  float grains;

  const TacetResampler* resampler;
  Tape tape;
  TacetNoise* noise;
  float noise_seed;
  double wait;    ///< Until the next grain, in mean intervals.
  double scanned; ///< How far the sample has moved on, as a fraction of it.
} Cloud;

/// Returns the sample from which grains are taken, or null if that is the tape.
const TacetSample* cloud_sample(const Cloud* self);

/// The task that starts the grains.
void cloud_task(TacetKit* kit, TacetTask* task);

#endif
