#include "instance.h"

#include <math.h>
#include <string.h>

/// What a new sound is taken to reach. It is above any real level, and decays, so that
/// a sound is not shed in its attack.
#define NEW_LEVEL 4.0F

#define MAX_FADE_SECONDS 600.0F

/// Loudness is sorted into quarter octaves, from 2^-28 up.
enum {
  LOUDNESS_BINS = 128,
  QUIETEST_BIN = (127 - 28) * 4,
};

static Sound* header_of(TacetSound* sound)
{
  return (Sound*)(void*)sound - 1;
}

uint32_t tacet_voice_limit(const TacetKit* kit)
{
  return (uint32_t)kit->controls.own.max_voices;
}

static void set_state(TacetKit* kit, Sound* sound, SoundState state)
{
  Sounds* const sounds = &kit->roots.sounds;
  if (!sound->from) {
    sounds->playing -= sound->state == SOUND_PLAYING;
    sounds->stopping -= sound->state == SOUND_STOPPING;
    sounds->stopping += state == SOUND_STOPPING;
  }
  sound->state = (uint8_t)state;
}

void tacet_sounds_end(TacetKit* kit, Sound* sound)
{
  set_state(kit, sound, SOUND_ENDED);
}

void tacet_stop(TacetKit* kit, TacetSound* sound)
{
  Sound* const self = sound ? header_of(sound) : NULL;
  if (!self || self->state != SOUND_PLAYING) {
    return;
  }

  const uint64_t when = earliest_action(kit);
  if (self->start >= when) {
    set_state(kit, self, SOUND_ENDED);
  } else {
    set_state(kit, self, SOUND_STOPPING);
    self->stop = when;
    self->end = earlier(self->end, when + kit->mixer.stop_frames);
  }
}

void tacet_release(TacetKit* kit, TacetSound* sound)
{
  if (sound) {
    Sound* const self = header_of(sound);
    self->release = earlier(self->release, earliest_action(kit));
  }
}

/// Returns the last sound that is left.
static Sound* sweep_list(TacetHeap* heap, Sound** list)
{
  Sound* kept = NULL;
  for (Sound *sound = *list, *next = NULL; sound; sound = next) {
    next = sound->next;
    if (sound->state != SOUND_ENDED) {
      kept = sound;
      continue;
    }
    if (kept) {
      TACET_STORE(heap, kept->next, next);
    } else {
      *list = next;
    }
    TACET_STORE(heap, sound->next, NULL); // Or one that is kept would hold the rest
  }
  return kept;
}

void tacet_sounds_sweep(TacetKit* kit)
{
  Sounds* const sounds = &kit->roots.sounds;
  sounds->last = sweep_list(kit->heap, &sounds->first);
  sweep_list(kit->heap, &sounds->effects);
}

void tacet_sounds_clear(TacetKit* kit)
{
  for (Sound* sound = kit->roots.sounds.first; sound; sound = sound->next) {
    set_state(kit, sound, SOUND_ENDED);
  }
  for (Sound* sound = kit->roots.sounds.effects; sound; sound = sound->next) {
    set_state(kit, sound, SOUND_ENDED);
  }
  tacet_sounds_sweep(kit);
}

static unsigned loudness_bin(const TacetKit* kit, Sound* sound)
{
  const TacetSound* const body = sound_body(sound);
  const float volume = body->note ? kit->channels[body->note->channel].gain : 1.0F;
  const float loudness = fabsf(sound->level * body->gain * volume);

  uint32_t bits = 0U;
  memcpy(&bits, &loudness, sizeof(bits));
  const unsigned bin = bits >> 21U; // The exponent and two more bits
  return bin < QUIETEST_BIN ? 0U
                            : (unsigned)earlier(bin - QUIETEST_BIN, LOUDNESS_BINS - 1);
}

/// A histogram finds any number of the quietest in two passes, oldest first in a tie.
void tacet_sounds_shed(TacetKit* kit)
{
  const Sounds* const sounds = &kit->roots.sounds;
  if (sounds->playing <= tacet_voice_limit(kit)) {
    return;
  }

  uint32_t counts[LOUDNESS_BINS] = {0};
  for (Sound* sound = sounds->first; sound; sound = sound->next) {
    counts[loudness_bin(kit, sound)] += sound->state == SOUND_PLAYING;
  }

  uint32_t excess = sounds->playing - tacet_voice_limit(kit);
  for (unsigned bin = 0; bin < LOUDNESS_BINS; ++bin) {
    counts[bin] = counts[bin] < excess ? counts[bin] : excess;
    excess -= counts[bin];
  }

  for (Sound* sound = sounds->first; sound; sound = sound->next) {
    uint32_t* const to_shed = &counts[loudness_bin(kit, sound)];
    if (*to_shed && sound->state == SOUND_PLAYING) {
      --*to_shed;
      tacet_stop(kit, sound_body(sound));
    }
  }
  if (!kit->rendering) {
    tacet_sounds_sweep(kit);
  }
}

/// Shedding waits for the next block unless a batch has built up, so a flood costs
/// constant time per sound and holds bounded memory. Fading voices are bounded too.
static bool admit_voice(TacetKit* kit)
{
  const Sounds* const sounds = &kit->roots.sounds;
  const uint32_t ceiling = tacet_voice_limit(kit);
  const uint32_t limit = ceiling + ceiling / 4U + 8U;
  if (sounds->playing >= limit) {
    tacet_sounds_shed(kit);
  }
  return sounds->playing + sounds->stopping < limit + ceiling;
}

static void add_voice(TacetKit* kit, Sound* sound)
{
  Sounds* const sounds = &kit->roots.sounds;
  if (sounds->last) {
    TACET_STORE(kit->heap, sounds->last->next, sound);
  } else {
    sounds->first = sound;
  }
  sounds->last = sound;
  ++sounds->playing;
}

static void add_effect(TacetKit* kit, Sound* sound)
{
  Sound* before = NULL;
  Sound* after = kit->roots.sounds.effects;
  while (after && after->from->serial >= sound->from->serial) {
    before = after;
    after = after->next;
  }
  TACET_STORE(kit->heap, sound->next, after);
  if (before) {
    TACET_STORE(kit->heap, before->next, sound);
  } else {
    kit->roots.sounds.effects = sound;
  }
}

static uint32_t fade_frames(const TacetKit* kit, float seconds)
{
  return (uint32_t)frames_in(kit, (double)clamp(seconds, 0.0F, MAX_FADE_SECONDS));
}

void* tacet_play(TacetKit* kit, const TacetSoundType* type, TacetPlay how)
{
  if (how.output && how.output >= kit->plugin->outputs) {
    return NULL;
  }
  if (how.from ? how.to && how.to->serial >= how.from->serial : !admit_voice(kit)) {
    return NULL;
  }
  Sound* const sound =
      alloc_with_header(kit, sizeof(Sound), type->size, sizeof(TacetSound));
  if (!sound) {
    return NULL;
  }

  const uint32_t fade_out = fade_frames(kit, type->fade_out);
  sound->type = type;
  sound->output = (uint8_t)how.output;
  sound->start = earliest_action(kit) + frames_in(kit, how.delay);
  sound->release =
      how.duration > 0.0 ? sound->start + frames_in(kit, how.duration) : NEVER;
  sound->stop = NEVER;
  sound->end = NEVER;
  sound->fade_in = fade_frames(kit, type->fade_in);
  sound->fade_out = fade_out ? fade_out : kit->mixer.stop_frames;
  sound->level = how.note ? NEW_LEVEL * how.note->velocity : NEW_LEVEL;
  TACET_STORE(kit->heap, sound->to, how.to);
  TACET_STORE(kit->heap, sound->from, how.from);
  TACET_STORE(kit->heap, sound_body(sound)->note, how.note);
  sound_body(sound)->gain = 1.0F;

  if (how.from) {
    add_effect(kit, sound);
  } else {
    add_voice(kit, sound);
  }
  return sound_body(sound);
}

uint32_t tacet_voice_count(const TacetKit* kit)
{
  return kit->roots.sounds.playing;
}

TacetBus* tacet_bus_new(TacetKit* kit)
{
  TacetBus* const bus = tacet_alloc_atomic(kit->heap, sizeof(TacetBus));
  if (bus) {
    bus->serial = ++kit->roots.sounds.buses;
  }
  return bus;
}
