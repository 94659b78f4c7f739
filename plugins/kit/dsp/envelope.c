#include "number.h"

#include <tacet/alloc.h>
#include <tacet/lv2/dsp/envelope.h>
#include <tacet/lv2/dsp/ramp.h>

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
  uint32_t frames; ///< Since the point before.
  float level;
} Segment;

struct TacetEnvelope {
  TacetRamp line;
  uint32_t until_next; ///< Frames until the next segment begins.
  uint32_t next;
  uint32_t count;
  Segment segments[];
};

static void begin_due_segments(TacetEnvelope* envelope)
{
  while (envelope->until_next == 0U && envelope->next < envelope->count) {
    const Segment segment = envelope->segments[envelope->next++];
    tacet_ramp_to(&envelope->line, segment.level, segment.frames);
    envelope->until_next = segment.frames;
  }
}

TacetEnvelope* tacet_envelope_new(TacetHeap* heap, double rate,
                                  const TacetBreakpoint* points, size_t count,
                                  double seconds, float scale)
{
  if (count > UINT32_MAX / sizeof(Segment) / 2U) {
    return NULL;
  }

  TacetEnvelope* const envelope =
      tacet_alloc_atomic(heap, sizeof(TacetEnvelope) + count * sizeof(Segment));
  if (!envelope || count == 0U) {
    return envelope;
  }

  double position = 0.0;
  uint32_t start = 0U;
  for (size_t i = 0U; i < count; ++i) {
    position = clamp((double)points[i].position, position, 1.0);
    const uint32_t end = to_frames(position * seconds, rate);
    envelope->segments[i] = (Segment){end - start, points[i].level * scale};
    start = end;
  }

  envelope->count = (uint32_t)count;
  tacet_ramp_to(&envelope->line, envelope->segments[0].level, 0U);
  begin_due_segments(envelope);
  return envelope;
}

static void run(TacetEnvelope* envelope, void (*draw)(TacetRamp*, float*, uint32_t),
                float* out, uint32_t frames)
{
  while (frames && envelope->until_next) {
    const uint32_t span = least(frames, envelope->until_next);
    draw(&envelope->line, out, span);
    out += span;
    frames -= span;
    envelope->until_next -= span;
    begin_due_segments(envelope);
  }
  if (frames) {
    draw(&envelope->line, out, frames);
  }
}

void tacet_envelope_render(TacetEnvelope* envelope, float* out, uint32_t frames)
{
  run(envelope, tacet_ramp_render, out, frames);
}

void tacet_envelope_apply(TacetEnvelope* envelope, float* samples, uint32_t frames)
{
  run(envelope, tacet_ramp_apply, samples, frames);
}

float tacet_envelope_level(const TacetEnvelope* envelope)
{
  return tacet_ramp_value(&envelope->line);
}

bool tacet_envelope_done(const TacetEnvelope* envelope)
{
  return envelope->until_next == 0U;
}
