// Takes a sound's signal to its destination. Every gain is a function of the absolute
// frame, so the result is the same wherever blocks are cut.

#include "instance.h"
#include "peak.h"

#include <math.h>
#include <string.h>

#define STOP_SECONDS 0.005
#define FOLLOW_SECONDS 0.005
#define DECAY_SECONDS 0.05

/// Gains that are this near their targets stay as they are, and so mix faster.
#define SETTLED 1e-6F

void tacet_mixer_init(TacetKit* kit)
{
  const double tick = TACET_TICK / kit->rate;
  kit->mixer.follow = (float)(1.0 - exp(-tick / FOLLOW_SECONDS));
  kit->mixer.decay = (float)exp(-tick / DECAY_SECONDS);
  kit->mixer.stop_frames = (uint32_t)frames_in(kit, STOP_SECONDS);
}

float* tacet_mixer_bus(const TacetKit* kit, TacetBus* bus, unsigned channel)
{
  if (bus->block != kit->roots.sounds.blocks) {
    bus->block = kit->roots.sounds.blocks;
    memset(bus->samples, 0, sizeof(bus->samples));
  }
  return bus->samples[channel];
}

/// Multiplies by a line that rises to 1 over `length` frames away from its zero, which
/// lies `distance` frames from the first sample. `direction` is 1 to move away from it.
static void fade(float* samples, uint32_t frames, uint64_t distance, float direction,
                 uint32_t length)
{
  const float origin = (float)(int64_t)distance;
  const float slope = 1.0F / (float)length;
  for (int32_t i = 0; i < (int32_t)frames; ++i) {
    const float gain = (origin + direction * (float)i) * slope;
    samples[i] *= gain < 1.0F ? gain : 1.0F;
  }
}

static void apply_fades(const TacetKit* kit, const Sound* sound, float* samples,
                        uint64_t from, uint32_t frames)
{
  if (from - sound->start < sound->fade_in) {
    fade(samples, frames, from - sound->start, 1.0F, sound->fade_in);
  }
  if (sound->released && !sound->type->release) {
    fade(samples, frames, sound->release + sound->fade_out - from, -1.0F,
         sound->fade_out);
  }
  if (sound->stop <= from) {
    fade(samples, frames, sound->stop + kit->mixer.stop_frames - from, -1.0F,
         kit->mixer.stop_frames);
  }
}

/// A mono sound is panned at constant power, and a stereo one is balanced.
static void find_targets(const TacetKit* kit, const Sound* sound, float targets[2])
{
  const float gain = isfinite(sound->aim.gain) ? sound->aim.gain : 0.0F;
  const float pan = clamp(sound->aim.pan, -1.0F, 1.0F);
  if (!sound->to && sound->output + 1U >= kit->plugin->outputs) {
    targets[0] = targets[1] = 0.5F * gain; // Both go to the one output
  } else if (sound->type->stereo) {
    targets[0] = gain * (pan > 0.0F ? 1.0F - pan : 1.0F);
    targets[1] = gain * (pan < 0.0F ? 1.0F + pan : 1.0F);
  } else {
    targets[0] = gain * sqrtf(0.5F - 0.5F * pan);
    targets[1] = gain * sqrtf(0.5F + 0.5F * pan);
  }
}

static void steer(const TacetKit* kit, Sound* sound)
{
  float targets[2];
  find_targets(kit, sound, targets);
  sound->moving = false;
  for (unsigned i = 0; i < 2; ++i) {
    const float gain =
        sound->begun ? sound->gains[i] + sound->steps[i] * TACET_TICK : targets[i];
    const bool settled = fabsf(targets[i] - gain) <= SETTLED * (1.0F + fabsf(gain));
    sound->gains[i] = settled ? targets[i] : gain;
    sound->steps[i] =
        settled ? 0.0F : (targets[i] - gain) * kit->mixer.follow / TACET_TICK;
    sound->moving = sound->moving || !settled;
  }
}

INLINE void tick(const TacetKit* kit, Sound* sound)
{
  const TacetSound* const body = sound_body(sound);
  Aim aim = {body->gain, body->pan};
  const Note* const whole = whole_note(body->note);
  if (whole && is_silenced(kit, whole)) {
    aim = sound->aim; // A reset must not turn up what it is fading out
  } else if (body->note) {
    const Channel* const channel = &kit->channels[body->note->channel];
    aim.gain *= channel->gain;
    aim.pan += channel->pan;
    if (channel->zoned && !sound->type->ignores_pressure) {
      aim.gain *= 1.0F + tacet_note_pressure(kit, body->note);
    }
  }
  if (!sound->begun || sound->moving || islessgreater(aim.gain, sound->aim.gain) ||
      islessgreater(aim.pan, sound->aim.pan) ||
      isunordered(sound->aim.gain, sound->aim.pan)) {
    sound->aim = aim;
    steer(kit, sound);
  }
  sound->level *= kit->mixer.decay;
}

INLINE void add(float* restrict out, const float* restrict in, uint32_t frames,
                const Sound* sound, unsigned channel, uint32_t phase)
{
  const float gain = sound->gains[channel];
  const float step = sound->steps[channel];
  if (sound->moving) {
    for (int32_t i = 0; i < (int32_t)frames; ++i) {
      out[i] += in[i] * (gain + step * (float)((int32_t)phase + i));
    }
  } else {
    for (uint32_t i = 0; i < frames; ++i) {
      out[i] += in[i] * gain;
    }
  }
}

INLINE void mix(TacetKit* kit, Sound* sound, const TacetBlock* block, Span span)
{
  float(*const signal)[TACET_TICK] = kit->mixer.signal;
  const uint64_t from = kit->now + span.offset;
  const uint32_t phase = from % TACET_TICK;
  if (!phase || !sound->begun) {
    tick(kit, sound);
  }

  const unsigned last = sound->type->stereo ? 1U : 0U;
  for (unsigned i = 0; i <= last; ++i) {
    const float level = peak(signal[i], span.frames);
    if (!isfinite(level)) { // One such sample would ruin every filter downstream
      tacet_log(kit, TACET_LOG_WARNING, "ended a sound whose signal was not finite");
      tacet_sounds_end(kit, sound);
      return;
    }
    sound->level = level > sound->level ? level : sound->level;
    if (sound->end != NEVER || from - sound->start < sound->fade_in) {
      apply_fades(kit, sound, signal[i], from, span.frames);
    }
  }

  for (unsigned i = 0; i < 2 && (sound->to || kit->plugin->outputs); ++i) {
    float* const out =
        sound->to ? tacet_mixer_bus(kit, sound->to, i)
                  : block->out[earlier(sound->output + i, kit->plugin->outputs - 1U)];
    add(out + span.offset, signal[i & last], span.frames, sound, i, phase);
  }
}

VECTORISED(tacet_mixer_add,
           (TacetKit * kit, Sound* sound, const TacetBlock* block, Span span),
           (kit, sound, block, span))
{
  if (span.frames == TACET_TICK) { // The usual case, whose loops are unrolled
    mix(kit, sound, block, (Span){0U, TACET_TICK});
  } else {
    mix(kit, sound, block, span);
  }
}
