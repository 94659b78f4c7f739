// Band-limited playback of recorded sound at any speed.
//
// The filter is a windowed sinc that widens with the speed, so that what would land
// above half the output's rate is removed, not folded back. Its cost grows likewise.

#ifndef TACET_LV2_RESAMPLE_H
#define TACET_LV2_RESAMPLE_H

#include <tacet/attributes.h>

#include <stdint.h>

TACET_BEGIN_DECLS

/// One frame in a position or a step. These have 32 binary places, so that they add up
/// exactly however the output is cut into blocks.
#define TACET_ONE_FRAME (INT64_C(1) << 32)

/// The greatest speed at which the fine resampler is free of aliasing.
#define TACET_MAX_SPEED 128

typedef struct TacetResampler TacetResampler;

/// Returns the resampler for notes: 32 taps at the recorded speed. [any] [blocking]
const TacetResampler* tacet_fine_resampler(void);

/// Returns the resampler for clouds of grains: 8 taps at the recorded speed, and no
/// wider beyond 4 times that. [any] [blocking]
const TacetResampler* tacet_fast_resampler(void);

/// Returns how many frames are read on either side of a position. [any] [realtime]
uint32_t tacet_resampler_reach(const TacetResampler* resampler, int64_t step);

/// Writes to `out` what `in` holds at `position`, `position` + `step` and so on. Either
/// may be negative. Give a mono source as both inputs. [any] [realtime]
void tacet_resample(const TacetResampler* resampler, const float* const in[2],
                    int64_t position, int64_t step, float* const out[2],
                    uint32_t frames);

TACET_END_DECLS

#endif
