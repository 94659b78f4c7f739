#include "kernel.h"

#include "../dsp/simd.h"

#include <stdbool.h>
#include <stddef.h>

/// The frames made together: both channels of them fill one vector.
#define GROUP 4U

static const Kernel* kernel_for(const TacetResampler* resampler, int64_t step)
{
  const int64_t speed = step < 0 ? -step : step;
  const Kernel* const last = &resampler->kernels[resampler->count - 1U];
  const Kernel* kernel = resampler->kernels;
  while (kernel != last && kernel->max_step < speed) {
    ++kernel;
  }
  return kernel;
}

uint32_t tacet_resampler_reach(const TacetResampler* resampler, int64_t step)
{
  return kernel_for(resampler, step)->taps / 2U;
}

/// Adds neighbouring lanes within each half: two sums from `a`, then two from `b`.
INLINE Floats add_pairs(Floats a, Floats b)
{
  return SHUFFLE(a, b, 0, 2, 8, 10, 4, 6, 12, 14) +
         SHUFFLE(a, b, 1, 3, 9, 11, 5, 7, 13, 15);
}

/// Returns the total of each of four left vectors, then of four right ones.
INLINE Floats totals(const Floats left[GROUP], const Floats right[GROUP])
{
  const Floats l = add_pairs(add_pairs(left[0], left[1]), add_pairs(left[2], left[3]));
  const Floats r =
      add_pairs(add_pairs(right[0], right[1]), add_pairs(right[2], right[3]));
  return SHUFFLE(l, r, 0, 1, 2, 3, 8, 9, 10, 11) +
         SHUFFLE(l, r, 4, 5, 6, 7, 12, 13, 14, 15);
}

/// Leaves one frame of each channel as eight partial sums.
INLINE void convolve(Kernel kernel, bool stereo, const float* in_left,
                     const float* in_right, int64_t position, Floats* left,
                     Floats* right)
{
  const uint64_t phase = (uint64_t)(uint32_t)position * kernel.phases;
  const float* const row = kernel.rows + (phase >> 32U) * kernel.taps;
  const float blend = (float)(uint32_t)phase * 0x1p-32F;
  const ptrdiff_t first =
      (position - (uint32_t)position) / TACET_ONE_FRAME + 1 - kernel.taps / 2U;

  Floats l = {0.0F};
  Floats r = {0.0F};
  for (size_t i = 0U; i < kernel.taps; i += LANES) {
    const Floats below = load(row + i, LANES);
    const Floats weights = below + blend * (load(row + kernel.taps + i, LANES) - below);
    l += weights * load(in_left + first + i, LANES);
    if (stereo) {
      r += weights * load(in_right + first + i, LANES);
    }
  }

  *left = l;
  *right = stereo ? r : l;
}

/// Makes a group of frames, of which those past `count` repeat the first.
INLINE void make_group(Kernel kernel, bool stereo, const float* in_left,
                       const float* in_right, int64_t position, int64_t step,
                       float* out_left, float* out_right, uint32_t count)
{
  Floats left[GROUP];
  Floats right[GROUP];
#pragma GCC unroll 4
  for (uint32_t i = 0U; i < GROUP; ++i) {
    convolve(kernel, stereo, in_left, in_right, position + (i < count ? i * step : 0),
             &left[i], &right[i]);
  }

  const Floats frames = totals(left, right);
  for (uint32_t i = 0U; i < count; ++i) {
    out_left[i] = frames[i];
    out_right[i] = frames[GROUP + i];
  }
}

INLINE void make_frames(Kernel kernel, bool stereo, const float* const in[2],
                        int64_t position, int64_t step, float* const out[2],
                        uint32_t frames)
{
  uint32_t i = 0U;
  for (; i + GROUP <= frames; i += GROUP, position += GROUP * step) {
    make_group(kernel, stereo, in[0], in[1], position, step, out[0] + i, out[1] + i,
               GROUP);
  }

  if (i < frames) {
    make_group(kernel, stereo, in[0], in[1], position, step, out[0] + i, out[1] + i,
               frames - i);
  }
}

VECTORISED(tacet_resample,
           (const TacetResampler* resampler, const float* const in[2], int64_t position,
            int64_t step, float* const out[2], uint32_t frames),
           (resampler, in, position, step, out, frames))
{
  Kernel kernel = *kernel_for(resampler, step);
  if (kernel.taps == LANES) {
    kernel.taps = LANES; // Known as a constant, it takes the loop out of most grains
    make_frames(kernel, true, in, position, step, out, frames);
  } else if (in[0] != in[1]) {
    make_frames(kernel, true, in, position, step, out, frames);
  } else {
    make_frames(kernel, false, in, position, step, out, frames);
  }
}
