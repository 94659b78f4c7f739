// A waveform is drawn with sharp edges, eight frames at a time, and each edge is then
// rounded off from a table. Edges are found from the phase alone, so there is no
// latency and no state besides the phase, an integer that never drifts.

#include "edges.h"
#include "number.h"
#include "simd.h"

#include <tacet/alloc.h>
#include <tacet/lv2/dsp/osc.h>

#include <math.h>
#include <stdbool.h>
#include <stdint.h>

#define TURN 4294967296.0
#define HALF_TURN 0x80000000U
#define QUARTER_TURN 0x40000000U

/// The most frames that are drawn at once.
#define CHUNK 256U

struct TacetOsc {
  double per_hz; ///< The step for 1 Hz.
  uint32_t phase;
  uint32_t step; ///< What each frame adds to the phase.
  TacetWave wave;
  float amplitude;
};

TacetOsc* tacet_osc_new(TacetHeap* heap, double rate, TacetWave wave, double hz)
{
  TacetOsc* const osc = tacet_alloc_atomic(heap, sizeof(TacetOsc));
  if (osc) {
    osc->per_hz = TURN / sane_rate(rate);
    osc->wave = wave;
    tacet_osc_set_frequency(osc, hz);
  }
  return osc;
}

void tacet_osc_set_frequency(TacetOsc* osc, double hz)
{
  const uint32_t step = (uint32_t)clamp(hz * osc->per_hz + 0.5, 0.0, HALF_TURN);
  const bool audible = step < HALF_TURN;
  osc->step = audible ? step : 0U;
  osc->amplitude = audible ? 1.0F : 0.0F;
}

void tacet_osc_set_phase(TacetOsc* osc, double turns)
{
  osc->phase = (uint32_t)(uint64_t)(clamp(turns, 0.0, 1.0) * TURN);
}

INLINE Floats saw(Bits phase)
{
  return to_floats(phase) * (float)(2.0 / TURN);
}

INLINE Floats square(Bits phase)
{
  return with_sign((Floats){0.0F} + 1.0F, phase);
}

INLINE Floats triangle(Bits phase)
{
  return with_sign(1.0F - magnitude(1.0F - 2.0F * magnitude(saw(phase))), phase);
}

/// Bends the triangle by the Taylor series of the sine, to within -130 dB.
INLINE Floats sine(Bits phase)
{
  const Floats x = triangle(phase) * (float)(PI / 2.0);
  const Floats xx = x * x;
  Floats sum = 1.0F / 362880.0F - xx * (1.0F / 39916800.0F);
  sum = sum * xx - 1.0F / 5040.0F;
  sum = sum * xx + 1.0F / 120.0F;
  sum = sum * xx - 1.0F / 6.0F;
  return (sum * xx + 1.0F) * x;
}

/// Rounds off the edge of `size` at phase `at`, wherever it affects `frames` of
/// `samples`. This also writes within EDGE_FRAMES on either side of them.
INLINE void round_edges(const TacetOsc* osc, const EdgeTable* table, uint32_t at,
                        float size, float* samples, uint32_t frames)
{
  const uint32_t step = osc->step;
  if (step == 0U) {
    return;
  }

  // Frames are counted from the first whose edge could not reach the samples.
  uint32_t past = osc->phase - at - EDGE_FRAMES / 2U * step;
  uint32_t frame = 0U;
  const uint32_t last = frames + EDGE_FRAMES - 1U;
  while ((uint64_t)(last - frame) * step > ~past) {
    const uint32_t wait = ~past / step + 1U;
    frame += wait;
    past += wait * step;

    const float position = (float)past / (float)step * (float)EDGE_PHASES;
    const uint32_t row = least((uint32_t)position, EDGE_PHASES - 1U);
    const float late = size * (position - (float)row);
    for (uint32_t i = 0U; i < EDGE_FRAMES; i += LANES) {
      emit(ADD, samples - EDGE_FRAMES + frame + i, LANES,
           load(table->rows[row] + i, LANES) * (size - late) +
               load(table->rows[row + 1U] + i, LANES) * late);
    }
  }
}

/// Draws whole vectors of a waveform without band-limiting.
INLINE void draw(const TacetOsc* osc, TacetWave wave, float* samples, uint32_t frames)
{
  const uint32_t stride = LANES * osc->step;
  Bits phase = osc->phase + LANE_INDEX * osc->step;
  for (uint32_t i = 0U; i < frames; i += LANES, phase += stride) {
    store(samples + i, LANES,
          wave == TACET_SAW        ? saw(phase)
          : wave == TACET_SQUARE   ? square(phase)
          : wave == TACET_TRIANGLE ? triangle(phase)
                                   : sine(phase));
  }
}

INLINE void draw_band_limited(const TacetOsc* osc, float* samples, uint32_t frames)
{
  const Edges* const edges = tacet_dsp_edges();
  const float bend = (float)osc->step * (float)(8.0 / TURN);
  switch (osc->wave) {
  case TACET_SAW:
    draw(osc, TACET_SAW, samples, frames);
    round_edges(osc, &edges->jump, HALF_TURN, -2.0F, samples, frames);
    break;
  case TACET_SQUARE:
    draw(osc, TACET_SQUARE, samples, frames);
    round_edges(osc, &edges->jump, 0U, 2.0F, samples, frames);
    round_edges(osc, &edges->jump, HALF_TURN, -2.0F, samples, frames);
    break;
  case TACET_TRIANGLE:
    draw(osc, TACET_TRIANGLE, samples, frames);
    round_edges(osc, &edges->corner, QUARTER_TURN, -bend, samples, frames);
    round_edges(osc, &edges->corner, 3U * QUARTER_TURN, bend, samples, frames);
    break;
  case TACET_SINE:
  default:
    draw(osc, TACET_SINE, samples, frames);
  }
}

INLINE void run(TacetOsc* osc, Output how, float* out, float gain, uint32_t frames)
{
  _Alignas(32) float padded[EDGE_FRAMES + CHUNK + EDGE_FRAMES];
  float* const samples = padded + EDGE_FRAMES;
  const float scale = gain * osc->amplitude;
  while (frames) {
    const uint32_t span = least(frames, CHUNK);
    for (uint32_t i = 0U; i < EDGE_FRAMES; i += LANES) {
      store(padded + i, LANES, (Floats){0.0F});
      store(samples + span + i, LANES, (Floats){0.0F});
    }
    draw_band_limited(osc, samples, span);
    for (uint32_t i = 0U; i < span; i += LANES) {
      emit(how, out + i, span - i, load(samples + i, LANES) * scale);
    }
    osc->phase += span * osc->step;
    out += span;
    frames -= span;
  }
}

VECTORISED(tacet_osc_render, (TacetOsc * osc, float* out, uint32_t frames),
           (osc, out, frames))
{
  run(osc, WRITE, out, 1.0F, frames);
}

VECTORISED(tacet_osc_add, (TacetOsc * osc, float* out, float gain, uint32_t frames),
           (osc, out, gain, frames))
{
  run(osc, ADD, out, gain, frames);
}

/// Returns in each lane the sum of the lanes up to it.
INLINE Bits running_sum(Bits v)
{
  const Bits zero = {0U};
  v += SHUFFLE(v, zero, 8, 0, 1, 2, 12, 4, 5, 6);
  v += SHUFFLE(v, zero, 8, 9, 0, 1, 12, 13, 4, 5);
  return v + SHUFFLE(v, zero, 8, 9, 10, 11, 3, 3, 3, 3);
}

VECTORISED(tacet_osc_render_fm,
           (TacetOsc * osc, const float* hz, float* out, uint32_t frames),
           (osc, hz, out, frames))
{
  // Converting a quarter of the step lets a deviation of up to twice the rate wrap.
  const float quarter_per_hz = (float)(osc->per_hz / 4.0);
  const TacetOsc carrier = *osc;
  uint32_t phase = carrier.phase;
  for (uint32_t i = 0U; i < frames; i += LANES) {
    const Floats deviation = load(hz + i, frames - i) * quarter_per_hz;
    const Bits steps = ((Bits) __builtin_convertvector(deviation, Ints) << 2U);
    const Bits sums = running_sum(steps);
    const Bits phases = phase + LANE_INDEX * carrier.step + (sums - steps);
    store(out + i, frames - i, sine(phases) * carrier.amplitude);
    phase += sums[LANES - 1U] + least(frames - i, LANES) * carrier.step;
  }
  osc->phase = phase;
}
