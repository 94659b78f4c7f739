// The line grows only as the write head reaches its end. The ring is in order then, so
// the head just carries on into the new part. And it grows as soon as the next lap
// could take the read head past what the ring holds, so it sounds like a line without
// end.

#include "number.h"

#include <tacet/alloc.h>
#include <tacet/barrier.h>
#include <tacet/buffer.h>
#include <tacet/lv2/dsp/tape_delay.h>

#include <math.h>
#include <stdint.h>

#define LONGEST_SECONDS 600.0
#define SMOOTH_SECONDS 0.01

/// The most that the delay changes in a frame, which is an octave down.
#define SLEW 0.5

/// The interpolation reads this far to either side of the head.
#define REACH 2U

/// Spares a short line from growing in many small steps.
#define SHORTEST_LINE 256U

struct TacetTapeDelay {
  TacetBuffer* line;
  uint32_t length;
  uint32_t position;
  double rate;
  double smoothing;
  double goal;   ///< In frames, like the next two.
  double slewed; ///< Goes to the goal at a bounded speed.
  double delay;  ///< Follows that, and rounds off its corners.
  double feedback_goal;
  double feedback;
};

static double to_delay(double seconds, double rate)
{
  return clamp(seconds * rate, REACH, fmin(LONGEST_SECONDS * rate, 0x1p28));
}

/// Returns the length of a ring that no sweep from `delay` can outrun in one lap.
static uint32_t length_for(double delay)
{
  return (uint32_t)((delay + 2 * REACH) / (1.0 - SLEW));
}

TacetTapeDelay* tacet_tape_delay_new(TacetHeap* heap, double rate, double seconds)
{
  const double frames = to_delay(seconds, sane_rate(rate));
  const uint32_t length = length_for(frames) + SHORTEST_LINE;
  TacetBuffer* const line = tacet_buffer_new(heap, length * sizeof(float));
  TacetTapeDelay* const delay = line ? TACET_NEW(heap, TacetTapeDelay) : NULL;
  if (delay) {
    TACET_STORE(heap, delay->line, line);
    delay->length = length;
    delay->rate = sane_rate(rate);
    delay->smoothing = -expm1(-1.0 / (SMOOTH_SECONDS * delay->rate));
    delay->goal = delay->slewed = delay->delay = frames;
  }
  return delay;
}

void tacet_tape_delay_set(TacetTapeDelay* delay, double seconds, float feedback)
{
  delay->goal = to_delay(seconds, delay->rate);
  delay->feedback_goal = isnan(feedback) ? 0.0 : clamp((double)feedback, -1.0, 1.0);
}

static void end_lap(TacetHeap* heap, TacetTapeDelay* delay)
{
  const uint32_t longer = delay->length + delay->length / 2U;
  if (length_for(fmax(delay->slewed, delay->delay)) > delay->length &&
      tacet_buffer_resize(heap, delay->line, longer * sizeof(float))) {
    delay->length = longer;
  } else {
    delay->position = 0U;
  }
}

/// Lagrange's cubic, which amplifies no frequency and so keeps any feedback stable.
static float interpolate(const float y[4], float t)
{
  const float outer = t * (t - 1.0F) / 6.0F;
  const float inner = (t + 1.0F) * (t - 2.0F) / 2.0F;
  return outer * ((t + 1.0F) * y[3] - (t - 2.0F) * y[0]) +
         inner * ((t - 1.0F) * y[1] - t * y[2]);
}

/// Runs no further than the ring's end.
static void run(TacetTapeDelay* self, float* ring, const float* in, float* out,
                uint32_t frames)
{
  const uint32_t length = self->length;
  const double goal = fmin(self->goal, length - 2 * REACH);
  for (uint32_t i = 0U; i < frames; ++i) {
    self->slewed += clamp(goal - self->slewed, -SLEW, SLEW);
    self->delay += (self->slewed - self->delay) * self->smoothing;
    self->feedback += (self->feedback_goal - self->feedback) * self->smoothing;

    const uint32_t whole = (uint32_t)self->delay;
    float taps[4];
    for (uint32_t tap = 0U; tap < 4U; ++tap) {
      const uint32_t age = whole - 1U + tap;
      taps[tap] = ring[self->position + (age > self->position ? length : 0U) - age];
    }
    const float leaving = interpolate(taps, (float)(self->delay - whole));
    ring[self->position++] = in[i] + (float)self->feedback * leaving;
    out[i] = leaving;
  }
}

void tacet_tape_delay_process(TacetHeap* heap, TacetTapeDelay* delay, const float* in,
                              float* out, uint32_t frames)
{
  for (uint32_t done = 0U; done < frames;) {
    const uint32_t span = least(frames - done, delay->length - delay->position);
    float* const ring = tacet_buffer_write(
        heap, delay->line, delay->position * sizeof(float), span * sizeof(float));
    run(delay, ring, in + done, out + done, span);
    done += span;
    if (delay->position == delay->length) {
      end_lap(heap, delay);
    }
  }
}
