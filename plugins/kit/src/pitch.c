#include "instance.h"

#include <math.h>

// Keeps the frequencies of an outlandish tuning finite as floats, even when bent
#define LOWEST_HZ 1e-3
#define HIGHEST_HZ 1e6

#define LONGEST_GLIDE_SECONDS 4.0

/// Two whole banks.
#define MAX_PROGRAMS 256U

void tacet_pitch_reset(TacetKit* kit)
{
  Pitches* const pitches = &kit->pitches;
  for (unsigned channel = 0; channel < CHANNEL_COUNT; ++channel) {
    for (unsigned key = 0; key < OCTAVE_KEYS; ++key) {
      pitches->octaves[channel][key] = 1.0F;
    }
  }
  pitches->fine = pitches->coarse = 0.0F;
  pitches->detune = 1.0F;
  kit->roots.tuning_programs = NULL;
  tacet_pitch_follow_project(kit);
}

void tacet_pitch_follow_project(TacetKit* kit)
{
  for (int key = 0; key < (int)KEY_COUNT; ++key) {
    const double hz = tacet_tuning_frequency(&kit->roots.tuning, key);
    kit->pitches.keys[key] =
        hz > 0.0 ? (float)fmin(fmax(hz, LOWEST_HZ), HIGHEST_HZ) : 0.0F;
  }
}

float* tacet_pitch_program(TacetKit* kit, unsigned number)
{
  unsigned count = 0U;
  for (TuningProgram* old = kit->roots.tuning_programs; old; old = old->next, ++count) {
    if (old->number == number) {
      return old->keys;
    }
  }
  if (count == MAX_PROGRAMS) {
    tacet_log(kit, TACET_LOG_WARNING, "ignored a MIDI tuning program: 256 are in use");
    return NULL;
  }

  float* const keys = tacet_alloc_atomic(kit->heap, KEY_COUNT * sizeof(float));
  TuningProgram* const program = keys ? TACET_NEW(kit->heap, TuningProgram) : NULL;
  if (!program) {
    return NULL;
  }
  program->number = (uint16_t)number;
  TACET_STORE(kit->heap, program->keys, keys);
  TACET_STORE(kit->heap, program->next, kit->roots.tuning_programs);
  kit->roots.tuning_programs = program;
  return keys;
}

static void copy_tuning(const TacetKit* kit, uint8_t channel, Pitch* pitch)
{
  const TuningProgram* program = kit->roots.tuning_programs;
  while (program && program->number != kit->channels[channel].tuning_program) {
    program = program->next;
  }
  pitch->retuned = program ? program->keys[pitch->key] : 0.0F;
  pitch->tempered = kit->pitches.octaves[channel][pitch->key % OCTAVE_KEYS];
}

static void retune(const TacetKit* kit, Note* note, unsigned channels, const bool* keys)
{
  if (note && (channels >> note->shown.channel & 1U) &&
      (!keys || keys[note->pitch.key])) {
    copy_tuning(kit, note->shown.channel, &note->pitch);
  }
}

void tacet_pitch_retune_notes(TacetKit* kit, unsigned channels, const bool* keys)
{
  for (unsigned i = 0; i < CHANNEL_COUNT; ++i) {
    for (Note* note = kit->roots.notes.held[i]; note; note = note->next) {
      retune(kit, note, channels, keys);
    }
  }
  for (Sound* sound = kit->roots.sounds.first; sound; sound = sound->next) {
    retune(kit, whole_note(sound_body(sound)->note), channels,
           keys); // Those in release
  }
}

Pitch tacet_pitch_of(const TacetKit* kit, uint8_t channel, uint8_t key)
{
  Pitch pitch = {.key = key};
  copy_tuning(kit, channel, &pitch);
  pitch.fallback =
      kit->pitches.keys[key] > 0.0F ? kit->pitches.keys[key] : pitch.retuned;
  return pitch;
}

/// MIDI leaves the curve open. A square spends most of its travel on short glides.
void tacet_pitch_glide(const TacetKit* kit, Pitch* pitch, uint8_t channel, float origin)
{
  const double time =
      (double)tacet_controller(kit, channel, LV2_MIDI_CTL_MSB_PORTAMENTO_TIME);
  const uint64_t frames = frames_in(kit, LONGEST_GLIDE_SECONDS * time * time);
  if (origin > 0.0F && frames) {
    pitch->glide = log2f(origin / tacet_pitch_unbent(kit, pitch)) / (float)frames;
    pitch->glide_end = kit->now + frames;
  }
}

float tacet_pitch_unbent(const TacetKit* kit, const Pitch* pitch)
{
  const float project = kit->pitches.keys[pitch->key];
  const float key = pitch->retuned > 0.0F ? pitch->retuned
                    : project > 0.0F      ? project
                                          : pitch->fallback;
  const float hz = key * pitch->tempered;
  const uint64_t now = kit->now + kit->offset;
  if (now >= pitch->glide_end) {
    return hz;
  }

  // A note that the plugin has kept over an activation finds the clock set back
  const float octaves = pitch->glide * (float)(pitch->glide_end - now);
  return hz * exp2f(clamp(octaves, -30.0F, 30.0F));
}

float tacet_pitch_of_key(const TacetKit* kit, uint8_t channel, uint8_t key)
{
  const Pitch pitch = tacet_pitch_of(kit, channel, key % KEY_COUNT);
  return tacet_pitch_unbent(kit, &pitch);
}

float tacet_key_frequency(const TacetKit* kit, uint8_t key)
{
  return key < KEY_COUNT ? kit->pitches.keys[key] : 0.0F;
}
