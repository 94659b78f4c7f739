#include "playhead.h"

#include <math.h>
#include <string.h>

/// The length of a shorter loop is heard as its pitch, and so must not change.
#define LONGEST_CYCLE_SECONDS 0.1

static int64_t least(int64_t a, int64_t b)
{
  return a < b ? a : b;
}

Loop loop_between(const TacetSample* sample, double from, double to,
                  double fade_seconds)
{
  const double span = (double)(sample->loop_end - sample->loop_start);
  Loop loop = {sample->loop_start + llround(fmin(from, to) * span),
               sample->loop_start + llround(fmax(from, to) * span), 0};
  if (loop.start == loop.end) {
    return (Loop){0};
  }

  const int64_t length = loop.end - loop.start;
  loop.fade = least(llround(fade_seconds * sample->rate), length / 2);

  // The fade needs sound before the start
  if ((double)length <= LONGEST_CYCLE_SECONDS * sample->rate) {
    loop.fade = least(loop.fade, loop.start);
  } else if (loop.start < loop.fade) {
    loop.start = loop.fade;
  }
  return loop;
}

/// Returns the frame of the sample that comes at `index` with the loop unrolled.
static int64_t wrap(Loop loop, int64_t index)
{
  return loop.end && index >= loop.end
             ? loop.start + (index - loop.start) % (loop.end - loop.start)
             : index;
}

/// Writes frames of the loop's fade, from the one at `index`.
static void copy_fade(Loop loop, const float* channel, int64_t index, float* out,
                      int64_t count)
{
  const float* const leaving = channel + index;
  const float* const arriving = leaving - (loop.end - loop.start);
  const int32_t done = (int32_t)(index - (loop.end - loop.fade));
  const float slope = 1.0F / (float)loop.fade;
  for (int32_t i = 0; i < count; ++i) {
    const float x = ((float)(done + i) + 0.5F) * slope;
    out[i] = leaving[i] + x * x * (3.0F - 2.0F * x) * (arriving[i] - leaving[i]);
  }
}

/// Writes `count` frames from `index` on, with the loop unrolled and silence outside.
static void unroll(Loop loop, const float* channel, int64_t frames, int64_t index,
                   float* out, int64_t count)
{
  const int64_t plain_end = loop.end ? loop.end - loop.fade : frames;
  while (count > 0) {
    index = wrap(loop, index);
    int64_t run = count;
    if (index < 0 || index >= frames) {
      run = index < 0 ? least(count, -index) : count;
      memset(out, 0, (size_t)run * sizeof(float));
    } else if (index < plain_end) {
      run = least(count, plain_end - index);
      memcpy(out, channel + index, (size_t)run * sizeof(float));
    } else {
      run = least(count, loop.end - index);
      copy_fade(loop, channel, index, out, run);
    }

    index += run;
    out += run;
    count -= run;
  }
}

/// Points `in` at `count` unrolled frames from `first` on, in place where it can.
static void fetch(Loop loop, const TacetSample* sample, Scratch* scratch, int64_t first,
                  int64_t count, const float* in[2])
{
  const int64_t index = wrap(loop, first);
  const int64_t plain_end = loop.end ? loop.end - loop.fade : sample->frames;
  const bool in_place = index >= 0 && index + count <= plain_end;
  for (uint32_t c = 0U; c < 2U; ++c) {
    if (in_place) {
      in[c] = sample->channels[c] + index;
    } else if (c == 1U && sample->channels[1] == sample->channels[0]) {
      in[1] = in[0];
    } else {
      unroll(loop, sample->channels[c], sample->frames, index, scratch->channels[c],
             count);
      in[c] = scratch->channels[c];
    }
  }
}

bool playhead_render(Playhead* head, const TacetSample* sample,
                     const TacetResampler* resampler, Scratch* scratch,
                     const TacetBlock* block)
{
  const int64_t reach = tacet_resampler_reach(resampler, head->step);
  const int64_t next = head->position + head->step * block->frames;
  const int64_t first = head->position / TACET_ONE_FRAME - reach;
  const int64_t last = next / TACET_ONE_FRAME + reach;

  const float* in[2];
  fetch(head->loop, sample, scratch, first, last - first + 1, in);
  tacet_resample(resampler, in, head->position - first * TACET_ONE_FRAME, head->step,
                 block->out, block->frames);

  // Drop whole rounds once the filter cannot reach back to before the loop
  const int64_t oldest = next / TACET_ONE_FRAME - MAX_REACH;
  head->position = next - (oldest - wrap(head->loop, oldest)) * TACET_ONE_FRAME;
  return head->loop.end || next / TACET_ONE_FRAME - reach < sample->frames;
}
