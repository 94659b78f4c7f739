#include "kernel.h"

#include <math.h>
#include <pthread.h>
#include <stddef.h>

typedef struct {
  uint32_t octaves;
  uint32_t taps;   ///< At the recorded speed. A faster kernel has more in proportion,
  uint32_t phases; ///< and since it is smoother, needs fewer of these.
  double taper;    ///< Trades the steepness of the cut for the depth of the stop band.
} Design;

/// A sinc under a window that is as good as Kaiser's, and needs no Bessel function.
static float weight(float offset, float stretch, float half_width, float taper)
{
  const float x = (float)M_PI * offset / stretch;
  const float edge = offset / half_width;
  const float window = expf(taper * (sqrtf(fmaxf(1.0F - edge * edge, 0.0F)) - 1.0F));
  return fabsf(edge) < 1.0F ? (x == 0.0F ? 1.0F : sinf(x) / x) * window : 0.0F;
}

static void fill_row(float* row, uint32_t taps, double fraction, double stretch,
                     double taper)
{
  const double half_width = taps / 2.0;
  double sum = 0.0;
  for (uint32_t i = 0U; i < taps; ++i) {
    const double offset = i + 1.0 - half_width - fraction;
    row[i] = weight((float)offset, (float)stretch, (float)half_width, (float)taper);
    sum += row[i];
  }

  const float scale = (float)(1.0 / sum);
  for (uint32_t i = 0U; i < taps; ++i) {
    row[i] *= scale;
  }
}

static void tabulate(TacetResampler* resampler, Design design, float* next,
                     const float* end)
{
  for (uint32_t k = 0U; k <= design.octaves * KERNELS_PER_OCTAVE; ++k) {
    const double stretch = exp2((double)k / KERNELS_PER_OCTAVE);

    // The step has a little to spare, so that rounding picks no duller kernel
    const Kernel kernel = {next, llround(1.001 * stretch * (double)TACET_ONE_FRAME),
                           8U * (uint32_t)ceil(design.taps * stretch / 8.0),
                           (uint32_t)ceil(design.phases / stretch)};
    if ((size_t)(end - next) < (size_t)kernel.taps * (kernel.phases + 1U)) {
      return;
    }

    for (uint32_t p = 0U; p <= kernel.phases; ++p, next += kernel.taps) {
      fill_row(next, kernel.taps, (double)p / kernel.phases, stretch, design.taper);
    }
    resampler->kernels[resampler->count++] = kernel;
  }
}

static TacetResampler fine;
static TacetResampler fast;

static void tabulate_fine(void)
{
  static _Alignas(32) float weights[200000];
  tabulate(&fine, (Design){MAX_OCTAVES, 32U, 96U, 8.6}, weights,
           weights + sizeof(weights) / sizeof(float));
}

static void tabulate_fast(void)
{
  static _Alignas(32) float weights[5000];
  tabulate(&fast, (Design){2U, 8U, 32U, 6.0}, weights,
           weights + sizeof(weights) / sizeof(float));
}

const TacetResampler* tacet_fine_resampler(void)
{
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once(&once, tabulate_fine);
  return &fine;
}

const TacetResampler* tacet_fast_resampler(void)
{
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once(&once, tabulate_fast);
  return &fast;
}
