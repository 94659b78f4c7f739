#include "line.h"
#include "number.h"
#include "simd.h"

#include <tacet/alloc.h>
#include <tacet/lv2/dsp/delay.h>

#include <stddef.h>
#include <stdint.h>

struct TacetDelay {
  Line line;
  float ring[];
};

// Up to the ring's end, no frame depends on another, so they go eight at a time.
VECTORISED(tacet_dsp_run_line,
           (Line * line, float* ring, const float* in, float* out, uint32_t frames),
           (line, ring, in, out, frames))
{
  const float feedback = line->feedback;
  const float feedforward = line->feedforward;
  while (frames) {
    const uint32_t span = least(frames, line->length - line->position);
    float* const stored = ring + line->position;
    for (uint32_t i = 0U; i < span; i += LANES) {
      const Floats leaving = load(stored + i, span - i);
      const Floats entering = load(in + i, span - i) + feedback * leaving;
      store(stored + i, span - i, entering);
      store(out + i, span - i, leaving + feedforward * entering);
    }
    line->position = line->position + span < line->length ? line->position + span : 0U;
    in += span;
    out += span;
    frames -= span;
  }
}

static TacetDelay* line_new(TacetHeap* heap, uint32_t length, float feedback,
                            float feedforward)
{
  // The upper limit keeps the size from overflowing, and is over 45 minutes at 384 kHz.
  const uint32_t frames = length ? least(length, UINT32_MAX / 4U - 16U) : 1U;
  TacetDelay* const delay =
      tacet_alloc_atomic(heap, sizeof(TacetDelay) + frames * sizeof(float));
  if (delay) {
    delay->line = (Line){frames, 0U, feedback, feedforward};
  }
  return delay;
}

TacetDelay* tacet_delay_new(TacetHeap* heap, uint32_t length)
{
  return line_new(heap, length, 0.0F, 0.0F);
}

TacetDelay* tacet_comb_new(TacetHeap* heap, uint32_t length, float feedback)
{
  return line_new(heap, length, clampf(feedback, -1.0F, 1.0F), 0.0F);
}

TacetDelay* tacet_allpass_new(TacetHeap* heap, uint32_t length, float gain)
{
  const float feedback = clampf(gain, -1.0F, 1.0F);
  return line_new(heap, length, feedback, -feedback);
}

void tacet_delay_process(TacetDelay* delay, const float* in, float* out,
                         uint32_t frames)
{
  tacet_dsp_run_line(&delay->line, delay->ring, in, out, frames);
}
