// One period of sound circles through a delay line. A low-pass in the loop takes a
// little on each round, and an all-pass adds the fraction of a frame that tunes it.

#include "noise.h"
#include "number.h"

#include <tacet/alloc.h>
#include <tacet/lv2/dsp/mix.h>
#include <tacet/lv2/dsp/pluck.h>

#include <math.h>
#include <stdint.h>
#include <string.h>

#define LOWEST_HZ 8.0
#define HIGHEST_ANGLE (0.8 * PI)
#define GLIDE_SECONDS 0.005

/// At full damping a partial of f Hz loses this times f² nepers a second.
#define DAMPING 8.0e-6

/// The most of the fundamental's decay that the low-pass may cause. The rest is left to
/// a plain gain, which then stays below 1. This is what lets high strings ring.
#define LOWPASS_SHARE 0.8

typedef struct {
  double delay;   ///< Frames in the line and the all-pass together.
  uint32_t whole; ///< Those in the line.
  float allpass;
  float pole;
  float gain;
  float audible; ///< 1 or 0.
} Loop;

struct TacetPluck {
  Loop loop;
  double rate;
  double glide_step;
  uint64_t age; ///< In frames.
  uint32_t gliding;
  float hz;
  float decay;
  float damping;
  float tuned;    ///< The all-pass's latest output.
  float filtered; ///< The low-pass's latest output.
  uint32_t position;
  uint32_t size;
  float ring[];
};

static Loop design(const TacetPluck* pluck, float hz, float damping)
{
  const double wanted =
      2.0 * PI * clamp((double)hz, LOWEST_HZ, pluck->rate) / pluck->rate;
  const double angle = fmin(wanted, HIGHEST_ANGLE);
  const double pitch = angle * pluck->rate / (2.0 * PI);
  const double per_round = LOG_MINUS_60_DB / ((double)pluck->decay * pitch);
  const double lowpass =
      fmax(-DAMPING * (double)damping * pitch, LOWPASS_SHARE * per_round);
  const double pole = lowpass_pole(lowpass, angle);
  const double lag = atan2(pole * sin(angle), 1.0 - pole * cos(angle));

  // The all-pass is stable while its share is under half a period.
  const double delay = (2.0 * PI - lag) / angle;
  const double least_fraction = angle < PI / 2.0 ? 0.5 : 0.2;
  const double whole = floor(delay - least_fraction);
  const double fraction = delay - whole;
  return (Loop){
      .delay = delay,
      .whole = (uint32_t)whole,
      .allpass = (float)(sin((1.0 - fraction) * angle / 2.0) /
                         sin((1.0 + fraction) * angle / 2.0)),
      .pole = (float)pole,
      .gain = (float)((1.0 - pole) * exp(per_round - lowpass)),
      .audible = wanted <= HIGHEST_ANGLE ? 1.0F : 0.0F,
  };
}

/// Fills the ring with the force on the bridge of a string pulled aside at `position`,
/// which is a pulse of that width, roughened by noise and dulled by the pick.
static void excite(TacetPluck* pluck, TacetPluckShape shape)
{
  float* const ring = pluck->ring;
  const uint32_t size = pluck->size;
  const float width = fmaxf(clampf(shape.position, 0.02F, 0.5F) * (float)size, 1.0F);
  const float brightness = clampf(shape.brightness, 0.0F, 1.0F);
  const double cutoff = 2.0 * PI / pluck->loop.delay * exp2(6.0 * (double)brightness);
  const float follow = (float)-expm1(-cutoff);

  // Noise is spread over the whole band, so a higher rate needs more of it.
  const float roughness = (float)(0.4 * sqrt(pluck->rate / 48000.0));
  TacetNoise noise;
  tacet_noise_seed(&noise, shape.seed);
  tacet_noise_render(&noise, ring, size);

  // The first round only settles the filter, so that the period joins up with itself.
  float smooth = 0.0F;
  for (uint32_t i = 0U; i < size; ++i) {
    ring[i] = clampf(width - (float)i, 0.0F, 1.0F) + roughness * ring[i];
    smooth += follow * (ring[i] - smooth);
  }
  for (uint32_t i = 0U; i < size; ++i) {
    smooth += follow * (ring[i] - smooth);
    ring[i] = smooth;
  }
}

/// Removes the constant offset, which would outlast the tone, and scales the peak to 1.
/// The filters start on the ring's two ends, which so count for their delays as well.
static void centre(TacetPluck* pluck)
{
  float* const ring = pluck->ring;
  const uint32_t last = pluck->size - 1U;
  const float in_allpass = (1.0F - pluck->loop.allpass) / (1.0F + pluck->loop.allpass);
  const float in_lowpass = pluck->loop.pole / (1.0F - pluck->loop.pole);
  float sum = in_allpass * ring[0] + in_lowpass * ring[last];
  for (uint32_t i = 1U; i <= last; ++i) {
    sum += ring[i];
  }

  const float offset = sum / (in_allpass + in_lowpass + (float)last);
  float peak = 1.0e-6F;
  for (uint32_t i = 0U; i <= last; ++i) {
    ring[i] -= offset;
    peak = fabsf(ring[i]) > peak ? fabsf(ring[i]) : peak;
  }
  tacet_scale(ring, 1.0F / peak, pluck->size);
  pluck->tuned = ring[0];
  pluck->filtered = ring[last];
}

static TacetPluck* allocate(TacetHeap* heap, const TacetPluck* plan, uint32_t size)
{
  TacetPluck* const pluck =
      tacet_alloc_atomic(heap, sizeof(TacetPluck) + size * sizeof(float));
  if (pluck) {
    *pluck = *plan;
    pluck->size = size;
    pluck->position = 0U;
  }
  return pluck;
}

TacetPluck* tacet_pluck_new(TacetHeap* heap, double rate, TacetPluckShape shape)
{
  const float damping = clampf(shape.damping, 0.0F, 1.0F);
  TacetPluck plan = {.rate = sane_rate(rate),
                     .hz = shape.hz,
                     .decay = clampf(shape.decay, 0.01F, 1000.0F),
                     .damping = damping * damping};
  plan.loop = design(&plan, shape.hz, plan.damping);

  TacetPluck* const pluck = allocate(heap, &plan, plan.loop.whole + 1U);
  if (pluck) {
    excite(pluck, shape);
    centre(pluck);
  }
  return pluck;
}

/// Returns a copy with a ring of `size`, or null.
static TacetPluck* lengthen(TacetHeap* heap, const TacetPluck* pluck, uint32_t size)
{
  TacetPluck* const longer = allocate(heap, pluck, size);
  if (longer) {
    const uint32_t older = pluck->size - pluck->position;
    float* const history = longer->ring + (size - pluck->size);
    memcpy(history, pluck->ring + pluck->position, older * sizeof(float));
    memcpy(history + older, pluck->ring, pluck->position * sizeof(float));
  }
  return longer;
}

static double present_delay(const TacetPluck* pluck)
{
  return pluck->loop.delay - pluck->glide_step * pluck->gliding;
}

static TacetPluck* redesign(TacetHeap* heap, TacetPluck* pluck, float hz, float damping)
{
  // A bend comes in many small steps, so a copy gets room for the next few.
  const Loop loop = design(pluck, hz, damping);
  const uint32_t needed = loop.whole + 1U;
  TacetPluck* const result =
      needed <= pluck->size ? pluck : lengthen(heap, pluck, needed + needed / 8U);
  if (!result) {
    return pluck;
  }

  // At under a frame per frame the tap keeps moving forwards, through samples that the
  // old ring held.
  const double distance = loop.delay - present_delay(result);
  result->gliding = (uint32_t)fmax(GLIDE_SECONDS * result->rate, 2.0 * fabs(distance));
  result->glide_step = distance / result->gliding;
  result->loop = loop;
  result->hz = hz;
  result->damping = damping;
  return result;
}

TacetPluck* tacet_pluck_retune(TacetHeap* heap, TacetPluck* pluck, float hz)
{
  return islessgreater(hz, pluck->hz) ? redesign(heap, pluck, hz, pluck->damping)
                                      : pluck;
}

TacetPluck* tacet_pluck_damp(TacetHeap* heap, TacetPluck* pluck, float damping)
{
  const float amount = clampf(damping, 0.0F, 1.0F);
  return islessgreater(amount * amount, pluck->damping)
             ? redesign(heap, pluck, pluck->hz, amount * amount)
             : pluck;
}

float tacet_pluck_level(const TacetPluck* pluck)
{
  const double seconds = (double)pluck->age / pluck->rate;
  return expf((float)(LOG_MINUS_60_DB * seconds) / pluck->decay);
}

/// Runs the loop with `whole` frames in the line.
static inline void circulate(TacetPluck* pluck, uint32_t whole, float allpass,
                             float* out, uint32_t frames)
{
  const Loop loop = pluck->loop;
  const uint32_t size = pluck->size;
  float* const ring = pluck->ring;
  uint32_t head = pluck->position;
  uint32_t tap = head > whole ? head - whole - 1U : head + size - whole - 1U;
  float before = ring[tap];
  float tuned = pluck->tuned;
  float filtered = pluck->filtered;
  for (uint32_t i = 0U; i < frames; ++i) {
    tap = tap + 1U < size ? tap + 1U : 0U;
    const float leaving = ring[tap];
    tuned = (allpass * leaving + before) - allpass * tuned;
    filtered = loop.gain * tuned + loop.pole * filtered;
    before = leaving;
    ring[head] = filtered;
    head = head + 1U < size ? head + 1U : 0U;
    out[i] = tuned * loop.audible;
  }
  pluck->position = head;
  pluck->tuned = tuned;
  pluck->filtered = filtered;
}

void tacet_pluck_render(TacetPluck* pluck, float* out, uint32_t frames)
{
  uint32_t done = 0U;
  for (; done < frames && pluck->gliding; ++done, --pluck->gliding) {
    const double delay = present_delay(pluck);
    const uint32_t whole = least((uint32_t)(delay - 0.5), pluck->size - 1U);
    const float fraction = (float)(delay - whole);
    circulate(pluck, whole, (1.0F - fraction) / (1.0F + fraction), out + done, 1U);
  }
  circulate(pluck, pluck->loop.whole, pluck->loop.allpass, out + done, frames - done);
  pluck->age += frames;
}
