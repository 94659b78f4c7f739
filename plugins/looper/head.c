#include "head.h"

void fade_gains(float* rise, uint32_t start, uint32_t length, uint32_t count)
{
  for (uint32_t i = 0U; i < count; ++i) {
    const float x = (float)(start + i) / (float)length;
    rise[i] = x * x * (3.0F - 2.0F * x);
  }
}

static void mix(Frame* to, const Frame* from, Fade fade, const float* rise,
                size_t count)
{
  for (size_t i = 0U; i < count; ++i) {
    const float gain = fade == STEADY      ? 1.0F
                       : fade == FADING_IN ? rise[i]
                                           : 1.0F - rise[i];
    to[i].left = limit(to[i].left + gain * from[i].left);
    to[i].right = limit(to[i].right + gain * from[i].right);
  }
}

/// Moves on by `wanted` frames, or to the end of `span` or of the loop if that is
/// sooner, and returns how far.
static size_t advance(Head* head, size_t span, size_t wanted)
{
  const size_t to_end = head->loop->length - head->position;
  const size_t available = span < to_end ? span : to_end;
  const size_t count = wanted < available ? wanted : available;
  head->position = count == to_end ? 0U : head->position + count;
  head->travelled += count;
  return count;
}

void head_play(Head* head, const float* rise, Frame* out, uint32_t count)
{
  for (size_t done = 0U; head->loop && done < count;) {
    size_t span = 0U;
    const Frame* const from =
        tacet_array_read(head->loop->frames, head->position, &span);
    span = advance(head, span, count - done);
    mix(out + done, from, head->fade, rise + done, span);
    done += span;
  }
}

bool head_write(Head* head, TacetHeap* heap, const float* rise, const Frame* in,
                uint32_t count)
{
  bool complete = true;
  for (size_t done = 0U; head->loop && done < count;) {
    size_t span = 0U;
    Frame* const to =
        tacet_array_write(heap, head->loop->frames, head->position, &span);
    span = advance(head, to ? span : SIZE_MAX, count - done);
    if (to) {
      mix(to, in + done, head->fade, rise + done, span);
    } else {
      complete = false;
    }
    done += span;
  }
  return complete;
}
