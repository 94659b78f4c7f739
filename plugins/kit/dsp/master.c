#include "number.h"

#include <tacet/alloc.h>
#include <tacet/barrier.h>
#include <tacet/lv2/dsp/master.h>
#include <tacet/lv2/dsp/mix.h>
#include <tacet/lv2/dsp/ramp.h>
#include <tacet/lv2/dsp/reverb.h>

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#define GLIDE_SECONDS 0.02
#define CHUNK 128U

struct TacetMaster {
  TacetReverb* reverb;
  TacetRamp volume[2];
  TacetRamp send[2]; ///< Opens gently, or a reverb that starts in mid-note would click.
  TacetRamp wet[2];
  float amount;
  uint32_t glide_frames;
  bool started;
  bool ringing; ///< The reverb holds sound.
  bool hushing;
};

TacetMaster* tacet_master_new(TacetHeap* heap, double rate)
{
  TacetReverb* const reverb = tacet_reverb_new(heap, rate);
  TacetMaster* const master = reverb ? TACET_NEW(heap, TacetMaster) : NULL;
  if (master) {
    TACET_STORE(heap, master->reverb, reverb);
    master->glide_frames = to_frames(GLIDE_SECONDS, rate);
    tacet_master_set_volume(master, 0.0F);
  }
  return master;
}

static void glide(const TacetMaster* master, TacetRamp pair[2], float target)
{
  tacet_ramp_to(&pair[0], target, master->started ? master->glide_frames : 0U);
  pair[1] = pair[0];
}

void tacet_master_set_volume(TacetMaster* master, float db)
{
  glide(master, master->volume, tacet_db_to_gain(db));
}

void tacet_master_set_reverb(TacetMaster* master, float amount, float seconds,
                             float damping)
{
  master->amount = clampf(amount, 0.0F, 1.0F);
  glide(master, master->wet, master->hushing ? 0.0F : master->amount);
  tacet_reverb_set(master->reverb, seconds, damping);
}

void tacet_master_hush(TacetMaster* master)
{
  master->hushing = master->ringing;
  glide(master, master->wet, master->hushing ? 0.0F : master->amount);
}

static void end_tail(TacetMaster* master)
{
  if (master->ringing) {
    tacet_reverb_reset(master->reverb);
  }
  master->ringing = false;
  master->hushing = false;
  master->send[0] = master->send[1] = (TacetRamp){0};
  glide(master, master->wet, master->amount);
}

void tacet_master_reset(TacetMaster* master)
{
  master->started = false;
  end_tail(master);
  glide(master, master->volume, master->volume[0].target);
}

static void add_reverb(TacetMaster* master, float* left, float* right, uint32_t frames)
{
  const TacetRamp* const wet = &master->wet[0];
  while (frames && (wet->target > 0.0F || wet->remaining)) {
    // A fade-out ends on its exact frame, wherever the block does.
    const bool fading = wet->target <= 0.0F;
    const uint32_t span = least(least(frames, CHUNK), fading ? wet->remaining : CHUNK);
    glide(master, master->send, 1.0F);
    float tail[2][CHUNK];
    memcpy(tail[0], left, span * sizeof(float));
    memcpy(tail[1], right, span * sizeof(float));
    tacet_ramp_apply(&master->send[0], tail[0], span);
    tacet_ramp_apply(&master->send[1], tail[1], span);
    tacet_reverb_process(master->reverb, tail[0], tail[1], span);
    tacet_ramp_mix(&master->wet[0], tail[0], left, span);
    tacet_ramp_mix(&master->wet[1], tail[1], right, span);
    master->ringing = true;
    if (fading && wet->remaining == 0U) {
      end_tail(master);
    }
    left += span;
    right += span;
    frames -= span;
  }
}

void tacet_master_process(TacetMaster* master, float* left, float* right,
                          uint32_t frames)
{
  add_reverb(master, left, right, frames);
  master->started = master->started || frames > 0U;
  tacet_ramp_apply(&master->volume[0], left, frames);
  tacet_ramp_apply(&master->volume[1], right, frames);
  tacet_soft_clip(left, frames);
  tacet_soft_clip(right, frames);
}
