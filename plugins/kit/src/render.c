// Gives each sound its part of a block. A sound that starts, is released or ends within
// the block is cut there by itself, and costs the others nothing.

#include "instance.h"

/// -100 dB.
#define SILENCE 1e-5F

static void render_span(TacetKit* kit, Sound* sound, const TacetBlock* block, Span span)
{
  const float* in[TACET_MAX_CHANNELS] = {NULL};
  for (unsigned i = 0; i < (sound->from ? 2U : kit->plugin->inputs); ++i) {
    in[i] = span.offset +
            (sound->from ? tacet_mixer_bus(kit, sound->from, i) : block->in[i]);
  }

  float* const out[] = {kit->mixer.signal[0], kit->mixer.signal[1]};
  const TacetBlock part = {
      .in = in,
      .out = out,
      .frames = span.frames,
      .to_tick = block->to_tick - span.offset,
      .tick = !sound->begun || (block->tick && !span.offset),
  };
  kit->offset = span.offset;
  const bool goes_on = sound->type->render(kit, sound_body(sound), &part);
  kit->offset = 0U;

  tacet_mixer_add(kit, sound, block, span);
  sound->begun = true;
  if (!goes_on || sound->end <= kit->now + span.offset + span.frames) {
    tacet_sounds_end(kit, sound);
  }
}

static void release(TacetKit* kit, Sound* sound, uint64_t frame)
{
  sound->released = true;
  sound->release = frame;
  if (sound->type->release) {
    kit->offset = (uint32_t)(frame - kit->now);
    sound->type->release(kit, sound_body(sound));
    kit->offset = 0U;
  } else {
    sound->end = earlier(sound->end, frame + sound->fade_out);
  }
}

static void render_sound(TacetKit* kit, Sound* sound, const TacetBlock* block)
{
  const uint64_t block_end = kit->now + block->frames;
  uint64_t from = sound->begun ? kit->now : sound->start;
  while (from < block_end && sound->state != SOUND_ENDED) {
    if (!sound->released && sound->release <= from) {
      release(kit, sound, from);
    }
    const uint64_t next_change =
        sound->released ? sound->end : earlier(sound->end, sound->release);
    const uint64_t to = earlier(block_end, next_change);
    render_span(kit, sound, block,
                (Span){(uint32_t)(from - kit->now), (uint32_t)(to - from)});
    from = to;
  }
}

/// Catches up with what has befallen the sound's note, and with its falling silent.
static void follow(TacetKit* kit, Sound* sound, const TacetBlock* block)
{
  const TacetNote* const note = sound_body(sound)->note;
  if (note && !note->held) {
    const Note* const whole = whole_note(note);
    const uint64_t when = whole ? later(kit->now, whole->earliest_release) : kit->now;
    sound->release = earlier(sound->release, when);
    if (whole && is_silenced(kit, whole)) {
      tacet_stop(kit, sound_body(sound));
    }
  }
  if (sound->type->ends_in_silence && block->tick && sound->level < SILENCE) {
    tacet_sounds_end(kit, sound);
  }
}

/// Returns whether any sound in the list has ended.
static bool render_list(TacetKit* kit, Sound* first, const TacetBlock* block)
{
  bool any_ended = false;
  for (Sound* sound = first; sound; sound = sound->next) {
    render_sound(kit, sound, block);
    any_ended = any_ended || sound->state == SOUND_ENDED;
  }
  return any_ended;
}

void tacet_sounds_render(TacetKit* kit, const TacetBlock* block)
{
  const Sounds* const sounds = &kit->roots.sounds;
  for (Sound* sound = sounds->first; sound; sound = sound->next) {
    follow(kit, sound, block);
  }
  for (Sound* sound = sounds->effects; sound; sound = sound->next) {
    follow(kit, sound, block);
  }
  tacet_sounds_shed(kit);

  kit->rendering = true;
  ++kit->roots.sounds.blocks;
  const bool voice_ended = render_list(kit, sounds->first, block);
  const bool effect_ended = render_list(kit, sounds->effects, block);
  if (voice_ended || effect_ended) {
    tacet_sounds_sweep(kit);
  }
}
