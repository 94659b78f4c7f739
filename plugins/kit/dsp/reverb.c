// A feedback delay network. All-passes smear each input, which then circles through
// eight delay lines, one in each lane, that a Hadamard matrix mixes on every round.

#include "line.h"
#include "number.h"
#include "simd.h"

#include <tacet/alloc.h>
#include <tacet/lv2/dsp/reverb.h>

#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#define DIFFUSERS 8U ///< Left and right in turn.
#define DIFFUSION 0.62F
#define DAMPED_HZ 4000.0
#define GLIDE_SECONDS 0.01

// No two lengths are in a simple ratio, so that echoes do not pile up.
static const double line_ms[LANES] = {31.3, 37.9, 43.1, 51.7, 59.3, 68.9, 77.3, 88.7};
static const double diffuser_ms[DIFFUSERS] = {2.3, 2.9, 4.7, 4.1, 7.9, 8.9, 13.7, 12.7};

struct TacetReverb {
  float gain[LANES]; ///< This and `pole` glide to the wanted values.
  float pole[LANES];
  float wanted_gain[LANES];
  float wanted_pole[LANES];
  float filtered[LANES];
  uint32_t length[LANES];
  Line diffusers[DIFFUSERS];
  double rate;
  float seconds;
  float damping;
  bool started;
  uint32_t position;
  uint32_t count;  ///< Of samples.
  float samples[]; ///< The lines, interleaved in one ring, and then the diffusers.
};

static uint32_t ring_frames(const TacetReverb* reverb)
{
  return reverb->length[LANES - 1U];
}

TacetReverb* tacet_reverb_new(TacetHeap* heap, double rate)
{
  TacetReverb plan = {.rate = sane_rate(rate)};
  for (uint32_t i = 0U; i < LANES; ++i) {
    plan.length[i] = to_frames(line_ms[i] / 1000.0, rate) | 1U;
  }
  plan.count = LANES * ring_frames(&plan);
  for (uint32_t i = 0U; i < DIFFUSERS; ++i) {
    const uint32_t length = to_frames(diffuser_ms[i] / 1000.0, rate) | 1U;
    plan.diffusers[i] = (Line){length, 0U, DIFFUSION, -DIFFUSION};
    plan.count += length;
  }

  TacetReverb* const reverb =
      tacet_alloc_atomic(heap, sizeof(TacetReverb) + plan.count * sizeof(float));
  if (reverb) {
    *reverb = plan;
    tacet_reverb_set(reverb, 2.0F, 0.5F);
  }
  return reverb;
}

void tacet_reverb_set(TacetReverb* reverb, float seconds, float damping)
{
  const float time = clampf(seconds, 0.1F, 60.0F);
  const float dullness = clampf(damping, 0.0F, 1.0F);
  if (!islessgreater(time, reverb->seconds) &&
      !islessgreater(dullness, reverb->damping)) {
    return;
  }

  reverb->seconds = time;
  reverb->damping = dullness;
  const double angle = 2.0 * PI * fmin(DAMPED_HZ / reverb->rate, 0.5);
  for (uint32_t i = 0U; i < LANES; ++i) {
    // Full damping takes a further 60 dB from DAMPED_HZ in half a second.
    const double round = LOG_MINUS_60_DB * reverb->length[i] / reverb->rate;
    const double pole =
        lowpass_pole(2.0 * round * (double)(dullness * dullness), angle);
    reverb->wanted_pole[i] = (float)pole;
    reverb->wanted_gain[i] =
        (float)((1.0 - pole) * exp(round / (double)time) / sqrt(LANES));
  }
}

void tacet_reverb_reset(TacetReverb* reverb)
{
  reverb->started = false;
  memset(reverb->filtered, 0, sizeof(reverb->filtered));
  memset(reverb->samples, 0, reverb->count * sizeof(float));
}

/// Multiplies by the Hadamard matrix, whose gain is the square root of 8.
INLINE Floats hadamard(Floats v)
{
  v = with_sign(v, LANE_INDEX << 31U) + SHUFFLE(v, v, 1, 0, 3, 2, 5, 4, 7, 6);
  v = with_sign(v, LANE_INDEX << 30U) + SHUFFLE(v, v, 2, 3, 0, 1, 6, 7, 4, 5);
  return with_sign(v, LANE_INDEX << 29U) + SHUFFLE(v, v, 4, 5, 6, 7, 0, 1, 2, 3);
}

/// Runs the network over frames in which no line reaches the end of the ring.
INLINE void circulate(TacetReverb* reverb, const float* const taps[LANES], float* left,
                      float* right, uint32_t frames)
{
  const Floats from_left = {0.35F, 0.0F, -0.35F, 0.0F, 0.0F, 0.35F, 0.0F, 0.35F};
  const Floats from_right = {0.0F, 0.35F, 0.0F, 0.35F, 0.35F, 0.0F, -0.35F, 0.0F};
  const Floats wanted_gain = load(reverb->wanted_gain, LANES);
  const Floats wanted_pole = load(reverb->wanted_pole, LANES);
  const float glide = (float)(1.0 / (GLIDE_SECONDS * reverb->rate));
  Floats gain = reverb->started ? load(reverb->gain, LANES) : wanted_gain;
  Floats pole = reverb->started ? load(reverb->pole, LANES) : wanted_pole;
  Floats filtered = load(reverb->filtered, LANES);
  float* const head = reverb->samples + (size_t)LANES * reverb->position;
  for (size_t i = 0U, at = 0U; i < frames; ++i, at += LANES) {
    const Floats leaving = {taps[0][at], taps[1][at], taps[2][at], taps[3][at],
                            taps[4][at], taps[5][at], taps[6][at], taps[7][at]};
    gain += glide * (wanted_gain - gain);
    pole += glide * (wanted_pole - pole);
    filtered = gain * leaving + pole * filtered;
    const Floats mixed = hadamard(filtered);
    store(head + at, LANES, mixed + from_left * left[i] + from_right * right[i]);
    left[i] = mixed[1];
    right[i] = mixed[2];
  }
  store(reverb->gain, LANES, gain);
  store(reverb->pole, LANES, pole);
  store(reverb->filtered, LANES, filtered);
  reverb->started = true;
}

VECTORISED(tacet_reverb_process,
           (TacetReverb * reverb, float* left, float* right, uint32_t frames),
           (reverb, left, right, frames))
{
  const uint32_t size = ring_frames(reverb);
  float* ring = reverb->samples + (size_t)LANES * size;
  for (uint32_t i = 0U; i < DIFFUSERS; ++i) {
    float* const side = i % 2U ? right : left;
    tacet_dsp_run_line(&reverb->diffusers[i], ring, side, side, frames);
    ring += reverb->diffusers[i].length;
  }

  while (frames) {
    const float* taps[LANES];
    uint32_t span = frames;
    for (uint32_t i = 0U; i < LANES; ++i) {
      // The longest line's tap is at the head, so this also stops the head in time.
      const uint32_t tap = (reverb->position + size - reverb->length[i]) % size;
      taps[i] = reverb->samples + (size_t)LANES * tap + i;
      span = least(span, size - tap);
    }
    circulate(reverb, taps, left, right, span);
    reverb->position = (reverb->position + span) % size;
    left += span;
    right += span;
    frames -= span;
  }
}
