// Breakpoint envelopes: straight lines between points.

#ifndef TACET_LV2_DSP_ENVELOPE_H
#define TACET_LV2_DSP_ENVELOPE_H

#include <tacet/attributes.h>
#include <tacet/heap.h>

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

TACET_BEGIN_DECLS

typedef struct {
  float position; ///< From 0, the envelope's start, to 1, its end.
  float level;
} TacetBreakpoint;

typedef struct TacetEnvelope TacetEnvelope;

/// Returns an envelope that passes through `count` points, in rising order of position,
/// in `seconds`, with their levels times `scale`. It holds the first level before the
/// first point and the last after the last. The points are copied. [inside] [realtime]
TacetEnvelope* tacet_envelope_new(TacetHeap* heap, double rate,
                                  const TacetBreakpoint* points, size_t count,
                                  double seconds, float scale);

/// Writes the next levels to `out`. [owner] [realtime]
void tacet_envelope_render(TacetEnvelope* envelope, float* out, uint32_t frames);

/// Multiplies `samples` by the next levels. [owner] [realtime]
void tacet_envelope_apply(TacetEnvelope* envelope, float* samples, uint32_t frames);

/// Returns the level of the next frame. [owner] [realtime]
float tacet_envelope_level(const TacetEnvelope* envelope);

/// Returns whether the last point has been reached. [owner] [realtime]
bool tacet_envelope_done(const TacetEnvelope* envelope);

TACET_END_DECLS

#endif
