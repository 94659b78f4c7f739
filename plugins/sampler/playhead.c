#include "playhead.h"

#include <string.h>

/// Frames that follow each other in the sample, up to the end of a pass.
typedef struct {
  Pass pass;
  int64_t frames;
  int64_t fade; ///< How many of the pass's last frames belong to its seam.
} Stretch;

static int64_t least(int64_t a, int64_t b)
{
  return a < b ? a : b;
}

/// Returns the earliest index, with the loop unrolled, that sounds like `index`.
static int64_t wrap(const Loop* loop, int64_t index)
{
  const int64_t passes = loop->kind == TACET_ALTERNATING_LOOP ? 2 : 1;
  return loop->end && index >= loop->end
             ? loop->end + (index - loop->end) % (passes * (loop->end - loop->start))
             : index;
}

/// Returns what comes from `index` on, with the loop unrolled.
static Stretch stretch_at(const Loop* loop, const TacetSample* sample, int64_t index)
{
  if (!loop->end || index < loop->end) {
    const int64_t end = loop->end ? loop->end : sample->frames;
    return (Stretch){{index, 1}, end - index, loop_seam(loop, 1)->fade};
  }

  const int64_t length = loop->end - loop->start;
  int64_t done = wrap(loop, index) - loop->end;
  Pass pass = loop_next_pass(loop, 1);
  if (done >= length) {
    done -= length;
    pass = loop_next_pass(loop, pass.direction);
  }
  pass.first += done * pass.direction;
  return (Stretch){pass, length - done, loop_seam(loop, pass.direction)->fade};
}

static void copy_plain(const float* channel, Pass pass, float* out, int64_t count)
{
  if (pass.direction > 0) {
    memcpy(out, channel + pass.first, (size_t)count * sizeof(float));
    return;
  }
  for (int64_t i = 0; i < count; ++i) {
    out[i] = channel[pass.first - i];
  }
}

/// Blends the lead-in of the next pass into frames that lie in a seam.
static void blend(const Loop* loop, const TacetSample* sample, uint32_t c,
                  Stretch stretch, float* out, int64_t count)
{
  const Seam* const seam = loop_seam(loop, stretch.pass.direction);
  const Pass next = loop_next_pass(loop, stretch.pass.direction);
  const float slope = 1.0F / (float)seam->fade;
  for (int64_t i = 0; i < count; ++i) {
    const int64_t distance = stretch.frames - i;
    const float x = ((float)(seam->fade - distance) + 0.5F) * slope;
    const float weight = x * x * x * (10.0F + x * (6.0F * x - 15.0F));
    out[i] += weight * (seam_lead_in(seam, sample, c, next, distance) - out[i]);
  }
}

/// Writes `count` frames from `index` on, with the loop unrolled and silence outside.
static void unroll(const Loop* loop, const TacetSample* sample, uint32_t c,
                   int64_t index, float* out, int64_t count)
{
  while (count > 0) {
    const Stretch stretch = stretch_at(loop, sample, index);
    int64_t run = 0;
    if (index < 0 || stretch.frames <= 0) {
      run = index < 0 ? least(count, -index) : count;
      memset(out, 0, (size_t)run * sizeof(float));
    } else if (stretch.frames > stretch.fade) {
      run = least(count, stretch.frames - stretch.fade);
      copy_plain(sample->channels[c], stretch.pass, out, run);
    } else {
      run = least(count, stretch.frames);
      copy_plain(sample->channels[c], stretch.pass, out, run);
      blend(loop, sample, c, stretch, out, run);
    }

    index += run;
    out += run;
    count -= run;
  }
}

/// Points `in` at `count` unrolled frames from `first` on, in place where it can.
static void fetch(const Loop* loop, const TacetSample* sample, Scratch* scratch,
                  int64_t first, int64_t count, const float* in[2])
{
  const Stretch stretch = stretch_at(loop, sample, first);
  const bool in_place = first >= 0 && stretch.pass.direction > 0 &&
                        count <= stretch.frames - stretch.fade;
  for (uint32_t c = 0U; c < 2U; ++c) {
    if (in_place) {
      in[c] = sample->channels[c] + stretch.pass.first;
    } else if (c == 1U && sample->channels[1] == sample->channels[0]) {
      in[1] = in[0];
    } else {
      unroll(loop, sample, c, first, scratch->channels[c], count);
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
  fetch(&head->loop, sample, scratch, first, last - first + 1, in);
  tacet_resample(resampler, in, head->position - first * TACET_ONE_FRAME, head->step,
                 block->out, block->frames);

  // Drop whole rounds once the filter cannot reach back to before the loop
  const int64_t oldest = next / TACET_ONE_FRAME - MAX_REACH;
  head->position = next - (oldest - wrap(&head->loop, oldest)) * TACET_ONE_FRAME;
  return head->loop.end || next / TACET_ONE_FRAME - reach < sample->frames;
}

int64_t playhead_frame(const Playhead* head, const TacetSample* sample)
{
  return stretch_at(&head->loop, sample, head->position / TACET_ONE_FRAME).pass.first;
}
