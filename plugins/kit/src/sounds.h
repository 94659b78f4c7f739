// Sounds: their lives (sounds.c), their turns (render.c) and their mixing (mixer.c).
//
// All that happens to a sound is kept as an absolute frame, so that where blocks are
// cut has no bearing on it.

#ifndef TACET_KIT_SOUNDS_H
#define TACET_KIT_SOUNDS_H

#include <tacet/lv2/sound.h>

#include <stdalign.h>
#include <stdbool.h>
#include <stdint.h>

#define NEVER UINT64_MAX

typedef enum {
  SOUND_PLAYING,
  SOUND_STOPPING, ///< Fading out, and no longer counted as a voice.
  SOUND_ENDED,    ///< Only waiting to be unlinked.
} SoundState;

/// A sound's gain and pan, with its channel's.
typedef struct {
  float gain;
  float pan;
} Aim;

/// What precedes a TacetSound in its object.
typedef struct Sound {
  alignas(16) struct Sound* next;
  const TacetSoundType* type;
  TacetBus* to;
  TacetBus* from;
  uint64_t start;
  uint64_t release; ///< When it is or was released.
  uint64_t stop;    ///< When its last, short fade begins.
  uint64_t end;     ///< When a fade reaches silence.
  uint32_t fade_in; ///< Frames.
  uint32_t fade_out;
  Aim aim;
  float gains[2]; ///< Left and right, at the latest tick.
  float steps[2]; ///< Their change per frame.
  float level;    ///< The recent peak of its signal, before any gain.
  uint8_t state;  ///< A SoundState.
  bool moving;    ///< The gains have not reached the aim.
  bool begun;
  bool released;
  uint8_t output; ///< The left one, if there is no `to`.
} Sound;

struct TacetBus {
  float samples[2][TACET_TICK];
  uint64_t serial; ///< Rises with each bus made.
  uint64_t block;  ///< The number of the block that `samples` holds.
};

/// Part of the roots.
typedef struct {
  Sound* first; ///< The voices, oldest first.
  Sound* last;
  Sound* effects;   ///< By falling serial of their source, so each bus is complete.
  uint64_t buses;   ///< How many were ever made.
  uint64_t blocks;  ///< How many were ever rendered.
  uint32_t playing; ///< Voices in that state.
  uint32_t stopping;
} Sounds;

typedef struct {
  alignas(64) float signal[2][TACET_TICK]; ///< What the present sound has rendered.

  float follow;         ///< How far gains move to their targets in a tick.
  float decay;          ///< What remains of a level after a tick.
  uint32_t stop_frames; ///< The length of the short fade.
} Mixer;

/// Frames of the present block.
typedef struct {
  uint32_t offset;
  uint32_t frames;
} Span;

static inline TacetSound* sound_body(Sound* sound)
{
  return (TacetSound*)(void*)(sound + 1);
}

/// Ends a sound at once.
void tacet_sounds_end(TacetKit* kit, Sound* sound);

/// Ends every sound at once.
void tacet_sounds_clear(TacetKit* kit);

/// Stops the quietest voices, down to the ceiling.
void tacet_sounds_shed(TacetKit* kit);

/// Unlinks the sounds that have ended.
void tacet_sounds_sweep(TacetKit* kit);

/// Adds the present block of every sound to `block->out`.
void tacet_sounds_render(TacetKit* kit, const TacetBlock* block);

void tacet_mixer_init(TacetKit* kit);

/// Returns the present block of one channel of a bus.
float* tacet_mixer_bus(const TacetKit* kit, TacetBus* bus, unsigned channel);

/// Fades, measures and pans the mixer's `signal`, and adds it where `sound` goes.
void tacet_mixer_add(TacetKit* kit, Sound* sound, const TacetBlock* block, Span span);

#endif
