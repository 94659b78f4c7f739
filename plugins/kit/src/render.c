// Gives each sound its part of a block. A sound that starts, is released or ends within
// the block is cut there by itself, and costs the others nothing.

#include "instance.h"

/// -100 dB.
#define SILENCE 1e-5F

/// Sounds of one type that wait to be rendered side by side.
typedef struct {
  Sound* sounds[TACET_LANES];
  uint32_t count;
} Batch;

/// Renders one span of up to TACET_LANES sounds that agree in type and source.
static void render_span(TacetKit* kit, Sound* const* sounds, uint32_t count,
                        const TacetBlock* block, Span span)
{
  const Sound* const first = sounds[0];
  const float* in[TACET_MAX_CHANNELS] = {NULL};
  for (unsigned i = 0; i < (first->from ? 2U : kit->plugin->inputs); ++i) {
    in[i] = span.offset +
            (first->from ? tacet_mixer_bus(kit, first->from, i) : block->in[i]);
  }

  TacetLane lanes[TACET_LANES];
  for (uint32_t i = 0; i < count; ++i) {
    lanes[i] = (TacetLane){
        sound_body(sounds[i]), {kit->mixer.lanes[i][0], kit->mixer.lanes[i][1]}, false};
  }

  TacetBlock part = {
      .in = in,
      .frames = span.frames,
      .to_tick = block->to_tick - span.offset,
      .tick = !first->begun || (block->tick && !span.offset),
  };
  kit->offset = span.offset;
  if (first->type->render_lanes) {
    first->type->render_lanes(kit, lanes, count, &part);
  } else {
    part.out = lanes[0].out;
    lanes[0].ended = !first->type->render(kit, lanes[0].sound, &part);
  }
  kit->offset = 0U;

  tacet_mixer_add(kit, sounds, lanes, count, block, span);
  for (uint32_t i = 0; i < count; ++i) {
    sounds[i]->begun = true;
    if (lanes[i].ended || sounds[i]->end <= kit->now + span.offset + span.frames) {
      tacet_sounds_end(kit, sounds[i]);
    }
  }
}

/// Returns whether any of the sounds has ended.
static bool flush(TacetKit* kit, Batch* batch, const TacetBlock* block)
{
  bool any_ended = false;
  if (batch->count) {
    render_span(kit, batch->sounds, batch->count, block, (Span){0U, block->frames});
  }
  for (; batch->count; --batch->count) {
    any_ended = any_ended || batch->sounds[batch->count - 1U]->state == SOUND_ENDED;
  }
  return any_ended;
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

static void render_alone(TacetKit* kit, Sound* sound, const TacetBlock* block)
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
    render_span(kit, &sound, 1U, block,
                (Span){(uint32_t)(from - kit->now), (uint32_t)(to - from)});
    from = to;
  }
}

/// Catches up with what has befallen the sound's note, and with its falling silent.
static void follow(TacetKit* kit, Sound* sound, const TacetBlock* block)
{
  const Note* const note = (const Note*)sound_body(sound)->note;
  if (note && !note->shown.held) {
    sound->release = earlier(sound->release, kit->now);
    if (note->silencing != kit->channels[note->shown.channel].silencing) {
      tacet_stop(kit, sound_body(sound));
    }
  }
  if (sound->type->ends_in_silence && block->tick && sound->level < SILENCE) {
    tacet_sounds_end(kit, sound);
  }
}

static bool fills_block(const Sound* sound, uint64_t block_end)
{
  return sound->begun && sound->end >= block_end &&
         (sound->released || sound->release >= block_end);
}

/// Returns whether any sound has ended.
static bool render_voices(TacetKit* kit, const TacetBlock* block)
{
  const uint64_t block_end = kit->now + block->frames;
  bool any_ended = false;
  Batch batch = {.count = 0U};
  for (Sound* sound = kit->roots.sounds.first; sound; sound = sound->next) {
    if (sound->state != SOUND_ENDED && sound->type->render_lanes &&
        fills_block(sound, block_end)) {
      if (batch.count == TACET_LANES ||
          (batch.count && batch.sounds[0]->type != sound->type)) {
        any_ended = flush(kit, &batch, block) || any_ended;
      }
      batch.sounds[batch.count++] = sound;
    } else {
      render_alone(kit, sound, block);
      any_ended = any_ended || sound->state == SOUND_ENDED;
    }
  }
  return flush(kit, &batch, block) || any_ended;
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
  bool any_ended = render_voices(kit, block);
  for (Sound* sound = sounds->effects; sound; sound = sound->next) {
    render_alone(kit, sound, block);
    any_ended = any_ended || sound->state == SOUND_ENDED;
  }
  if (any_ended) {
    tacet_sounds_sweep(kit);
  }
}
