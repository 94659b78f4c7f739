// A state-variable filter with trapezoidal integrators.
//
// Frame by frame, each step waits for the one before. But the filter is linear, so four
// outputs and the state after them are weighted sums of the state and four inputs, and
// these sums can be taken side by side. A call that ends within such a group leaves its
// inputs for the next, so the arithmetic is the same wherever calls end.

#include "number.h"
#include "simd.h"

#include <tacet/alloc.h>
#include <tacet/lv2/dsp/filter.h>

#include <math.h>
#include <stdint.h>
#include <string.h>

#define STRIDE 4U

typedef float Quad __attribute__((vector_size(16)));

/// What one unit of a state or an input brings about.
typedef struct {
  Quad output; ///< In each of the four frames.
  Quad change; ///< To the two states. A change is more precise than a new state.
} Effect;

struct TacetFilter {
  Quad state; ///< The band-pass and the low-pass integrator.
  float group[STRIDE];
  uint32_t waiting; ///< Inputs in `group` that the state has yet to take in.
  Effect of_state[2];
  Effect of_input[STRIDE];
  float band_from_band; ///< This and the next two: half the change in one frame.
  float cross;
  float low_from_low;
  float mix[3]; ///< The output's share of input, band-pass and low-pass.
  float radians_per_hz;
  float angle;
  float q;
  TacetFilterKind kind;
};

/// Four filters' states, each as its start and the change since.
typedef struct {
  Quad band;
  Quad low;
  Quad band_change;
  Quad low_change;
} Trial;

/// Runs one frame in each lane.
INLINE Quad tick(const TacetFilter* filter, Trial* trial, Quad in)
{
  const Quad band = trial->band + trial->band_change;
  const Quad low = trial->low + trial->low_change;
  const Quad band_step = filter->cross * (in - low) + filter->band_from_band * band;
  const Quad low_step = filter->cross * band + filter->low_from_low * (in - low);
  trial->band_change += 2.0F * band_step;
  trial->low_change += 2.0F * low_step;
  return filter->mix[0] * in + filter->mix[1] * (band + band_step) +
         filter->mix[2] * (low + low_step);
}

/// Finds the weights by trying a unit of each cause: lane 0 starts with the band-pass
/// state, lane 1 with the low-pass state, and lane 2 gets an impulse.
static void measure(TacetFilter* filter)
{
  Trial trial = {{1.0F, 0.0F}, {0.0F, 1.0F}, {0.0F}, {0.0F}};
  Quad out[STRIDE];
  for (uint32_t i = 0U; i < STRIDE; ++i) {
    out[i] = tick(filter, &trial, (Quad){0.0F, 0.0F, i ? 0.0F : 1.0F});
    filter->of_input[STRIDE - 1U - i].change =
        (Quad){trial.band_change[2], trial.low_change[2]};
  }

  for (uint32_t i = 0U; i < 2U; ++i) {
    filter->of_state[i] = (Effect){{out[0][i], out[1][i], out[2][i], out[3][i]},
                                   {trial.band_change[i], trial.low_change[i]}};
  }
  filter->of_input[0].output = (Quad){out[0][2], out[1][2], out[2][2], out[3][2]};
  filter->of_input[1].output = (Quad){0.0F, out[0][2], out[1][2], out[2][2]};
  filter->of_input[2].output = (Quad){0.0F, 0.0F, out[0][2], out[1][2]};
  filter->of_input[3].output = (Quad){0.0F, 0.0F, 0.0F, out[0][2]};
}

/// Cuts a group short, since its weights are about to change.
static void catch_up(TacetFilter* filter)
{
  Trial trial = {{filter->state[0]}, {filter->state[1]}, {0.0F}, {0.0F}};
  for (uint32_t i = 0U; i < filter->waiting; ++i) {
    tick(filter, &trial, (Quad){filter->group[i]});
  }
  filter->state += (Quad){trial.band_change[0], trial.low_change[0]};
  filter->waiting = 0U;
}

static void set_mix(TacetFilter* filter, float damping)
{
  const TacetFilterKind kind = filter->kind;
  filter->mix[0] = kind == TACET_HIGHPASS || kind == TACET_NOTCH ? 1.0F : 0.0F;
  filter->mix[1] = kind == TACET_BANDPASS ? damping : -damping * filter->mix[0];
  filter->mix[2] = kind == TACET_LOWPASS ? 1.0F : kind == TACET_HIGHPASS ? -1.0F : 0.0F;
}

void tacet_filter_set(TacetFilter* filter, float hz, float q)
{
  const float highest = (float)(0.49 * PI);
  const float angle =
      clampf(hz * filter->radians_per_hz, filter->radians_per_hz, highest);
  const float resonance = clampf(q, 0.1F, 100.0F);
  if (!islessgreater(angle, filter->angle) && !islessgreater(resonance, filter->q)) {
    return;
  }

  catch_up(filter);
  const float g = tanf(angle);
  const float damping = 1.0F / resonance;
  const float scale = 1.0F / (1.0F + g * (g + damping));
  filter->angle = angle;
  filter->q = resonance;
  filter->band_from_band = -g * (g + damping) * scale;
  filter->cross = g * scale;
  filter->low_from_low = g * g * scale;
  set_mix(filter, damping);
  measure(filter);
}

TacetFilter* tacet_filter_new(TacetHeap* heap, double rate, TacetFilterKind kind,
                              float hz, float q)
{
  TacetFilter* const filter = tacet_alloc_atomic(heap, sizeof(TacetFilter));
  if (filter) {
    filter->radians_per_hz = (float)(PI / sane_rate(rate));
    filter->kind = kind;
    tacet_filter_set(filter, hz, q);
  }
  return filter;
}

INLINE Quad outputs(const TacetFilter* filter, Quad state, const float* in)
{
  const Effect* const a = filter->of_state;
  const Effect* const b = filter->of_input;
  return (b[0].output * in[0] + b[1].output * in[1]) +
         (b[2].output * in[2] + b[3].output * in[3]) +
         (a[0].output * state[0] + a[1].output * state[1]);
}

INLINE Quad next_state(const TacetFilter* filter, Quad state, const float* in)
{
  const Effect* const a = filter->of_state;
  const Effect* const b = filter->of_input;
  const Quad driven = (b[0].change * in[0] + b[1].change * in[1]) +
                      (b[2].change * in[2] + b[3].change * in[3]);
  return (state + driven) + (a[0].change * state[0] + a[1].change * state[1]);
}

/// Takes frames up to the end of the group. Its later inputs have no weight in these.
INLINE void process_part(TacetFilter* filter, const float* in, float* out,
                         uint32_t frames)
{
  for (uint32_t i = 0U; i < frames; ++i) {
    filter->group[filter->waiting] = in[i];
    out[i] = outputs(filter, filter->state, filter->group)[filter->waiting++];
  }
  if (filter->waiting == STRIDE) {
    filter->state = next_state(filter, filter->state, filter->group);
    filter->waiting = 0U;
  }
}

VECTORISED(tacet_filter_process,
           (TacetFilter* restrict filter, const float* in, float* out, uint32_t frames),
           (filter, in, out, frames))
{
  uint32_t done = least(frames, (STRIDE - filter->waiting) % STRIDE);
  process_part(filter, in, out, done);

  Quad state = filter->state;
  for (; frames - done >= STRIDE; done += STRIDE) {
    const Quad output = outputs(filter, state, in + done);
    state = next_state(filter, state, in + done);
    memcpy(out + done, &output, sizeof(output));
  }
  filter->state = state;

  process_part(filter, in + done, out + done, frames - done);
}
