#include "loop.h"

#include <math.h>

/// The length of a shorter loop is heard as its pitch, and its seam as its timbre.
#define LONGEST_CYCLE_SECONDS 0.1

/// A fade up to this long is there to remove a click, and must do nothing else.
#define LONGEST_DECLICK_SECONDS 0.01

/// Ends that cancel each other fade for only this long, which is not heard as a dip.
#define SPLICE_SECONDS 0.003

/// Ends that are correlated by this much lose under 1 dB in a crossfade.
#define IN_PHASE 0.6

/// A seam is compared with this much sound on either side: a cycle of the lowest notes.
#define NEIGHBOURHOOD_SECONDS 0.025

/// A seam clicks if it bends this much more sharply than anything near it. A lone
/// impulse on a loop's first frame, which must stay, comes to 2.
#define CLICK_RATIO 2.5F

/// The meeting of two passes.
typedef struct {
  const TacetSample* sample;
  Pass leaving;
  Pass arriving;
  int64_t length; ///< Of each.
} Joint;

static int64_t least(int64_t a, int64_t b)
{
  return a < b ? a : b;
}

static int64_t frames_in(const TacetSample* sample, double seconds)
{
  return llround(seconds * sample->rate);
}

static float frame_of(const TacetSample* sample, uint32_t c, Pass pass, int64_t i)
{
  return sample->channels[c][pass.first + i * pass.direction];
}

/// Returns the frame at `i` from the seam, as it would be heard with no fade.
static float unfaded(const Joint* joint, uint32_t c, int64_t i)
{
  return i < 0 ? frame_of(joint->sample, c, joint->leaving, joint->length + i)
               : frame_of(joint->sample, c, joint->arriving, i);
}

static bool clicks(const Joint* joint, uint32_t c)
{
  const int64_t reach =
      least(frames_in(joint->sample, NEIGHBOURHOOD_SECONDS), joint->length);
  float at_seam = 0.0F;
  float nearby = 0.0F;
  for (int64_t i = 1 - reach; i < reach - 1; ++i) {
    const float bend = fabsf(unfaded(joint, c, i - 1) - 2.0F * unfaded(joint, c, i) +
                             unfaded(joint, c, i + 1));
    float* const sharpest = i == -1 || i == 0 ? &at_seam : &nearby;
    *sharpest = bend > *sharpest ? bend : *sharpest;
  }
  return at_seam > CLICK_RATIO * nearby;
}

static bool is_in_phase(const Joint* joint, int64_t fade)
{
  double both = 0.0;
  double power = 0.0;
  for (uint32_t c = 0U; c < 2U; ++c) {
    for (int64_t i = -fade; i < 0; ++i) {
      const double leaving = unfaded(joint, c, i);
      const double arriving = frame_of(joint->sample, c, joint->arriving, i);
      both += 2.0 * leaving * arriving;
      power += leaving * leaving + arriving * arriving;
    }
  }
  return both >= IN_PHASE * power;
}

/// Fits x[i - 1] + x[i + 1] = 2 cos(pitch) x[i], which holds for any sine wave.
static float opening_pitch(const Joint* joint, uint32_t c, int64_t frames)
{
  double neighbours = 0.0;
  double power = 0.0;
  for (int64_t i = 1; i < frames; ++i) {
    const double value = unfaded(joint, c, i);
    neighbours += value * ((double)unfaded(joint, c, i - 1) + unfaded(joint, c, i + 1));
    power += 2.0 * value * value;
  }
  return power > 0.0 ? (float)acos(fmax(fmin(neighbours / power, 1.0), -1.0)) : 0.0F;
}

static Seam plan_seam(const Joint* joint, int64_t wanted)
{
  const TacetSample* const sample = joint->sample;
  const Pass next = joint->arriving;
  const int64_t room =
      next.direction > 0 ? next.first : sample->frames - 1 - next.first;
  const bool is_cycle = joint->length <= frames_in(sample, LONGEST_CYCLE_SECONDS);
  if (wanted > frames_in(sample, LONGEST_DECLICK_SECONDS) &&
      (wanted <= room || is_cycle)) {
    return (Seam){.fade = least(wanted, room)};
  }

  if (!wanted || (is_cycle && !room) || !(clicks(joint, 0U) || clicks(joint, 1U))) {
    return (Seam){0};
  }

  if (wanted <= room && is_in_phase(joint, wanted)) {
    return (Seam){.fade = wanted};
  }

  const int64_t fade = least(wanted, frames_in(sample, SPLICE_SECONDS));
  return (Seam){fade,
                fade > room,
                {opening_pitch(joint, 0U, fade), opening_pitch(joint, 1U, fade)}};
}

static Pass pass_in(const Loop* loop, int64_t direction)
{
  return (Pass){direction > 0 ? loop->start : loop->end - 1, direction};
}

Pass loop_next_pass(const Loop* loop, int64_t direction)
{
  return pass_in(loop, loop->kind == TACET_ALTERNATING_LOOP ? -direction
                       : loop->kind == TACET_BACKWARD_LOOP  ? -1
                                                            : 1);
}

static Seam seam_after(const Loop* loop, const TacetSample* sample, int64_t direction,
                       int64_t fade)
{
  const Joint joint = {sample, pass_in(loop, direction),
                       loop_next_pass(loop, direction), loop->end - loop->start};
  return plan_seam(&joint, fade);
}

Loop loop_between(const TacetMarkedSample* file, double from, double to,
                  double fade_seconds)
{
  const TacetSample* const sample = &file->sample;
  const double span = (double)(sample->loop_end - sample->loop_start);
  Loop loop = {.start = sample->loop_start + llround(fmin(from, to) * span),
               .end = sample->loop_start + llround(fmax(from, to) * span),
               .kind = file->loop_kind};
  if (loop.start == loop.end) {
    return (Loop){0};
  }

  // A long crossfade needs real sound before the start, and takes it from the loop
  const int64_t length = loop.end - loop.start;
  const int64_t fade = least(frames_in(sample, fade_seconds), length / 2);
  if (loop.kind == TACET_FORWARD_LOOP && loop.start < fade &&
      fade > frames_in(sample, LONGEST_DECLICK_SECONDS) &&
      length > frames_in(sample, LONGEST_CYCLE_SECONDS)) {
    loop.start = fade;
  }

  loop.seams[0] = seam_after(&loop, sample, 1, fade);
  if (loop.kind != TACET_FORWARD_LOOP) {
    loop.seams[1] = seam_after(&loop, sample, -1, fade);
  }
  return loop;
}

float seam_lead_in(const Seam* seam, const TacetSample* sample, uint32_t c, Pass next,
                   int64_t distance)
{
  if (!seam->is_estimated) {
    return frame_of(sample, c, next, -distance);
  }

  // A mirror image that meets the pass in level and slope, and is exact for a sine wave
  return 2.0F * frame_of(sample, c, next, 0) * cosf(seam->pitch[c] * (float)distance) -
         frame_of(sample, c, next, distance);
}
