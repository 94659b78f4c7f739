// Scores: what a plugin is given to play, whatever the blocks that it is cut into.

#ifndef TACET_CHECK_SCORE_H
#define TACET_CHECK_SCORE_H

#include "hosting/instance.h"

#include <stddef.h>
#include <stdint.h>

typedef enum {
  CUE_MIDI,
  CUE_CONTROL,  ///< Sets a port, and so begins a block.
  CUE_SETTINGS, ///< Applies the user's settings again, and asks for all parameters.
} CueKind;

typedef struct {
  CueKind kind;
  uint32_t frame;
  uint8_t midi[3];
  uint32_t port;
  float value;
} Cue;

typedef enum {
  INPUT_SILENCE,
  INPUT_TONES,
  INPUT_POISON, ///< Tones, with a NaN or an infinity now and then.
} Input;

typedef struct {
  double rate;
  uint32_t frames;
  Input input;
  Cue* cues; ///< By frame, and then in the order of their adding.
  size_t count;
} Score;

Score score_new(double rate, double seconds, Input input);
void score_free(Score* score);

void score_add(Score* score, Cue cue);
void score_add_midi(Score* score, double time, unsigned status, unsigned first,
                    unsigned second);

/// Fills the score with notes, pedalling and bends, all of which end within it.
void score_add_music(Score* score, double notes_per_second, uint32_t seed);

/// From `start` on, moves each control within its range, and at the end moves it back.
void score_add_knobs(Score* score, const Instance* instance, double start);

/// Moves each continuous control a little from its default, at the start.
void score_add_nudges(Score* score, const Instance* instance);

/// Gives each control, and then all at once, values that no range holds, and at the
/// end its own again. A note starts with every change. Controls that declare
/// pprops:hasStrictBounds are spared.
void score_add_wild_knobs(Score* score, const Instance* instance);

/// Brings every control's value into its range.
void score_tame_knobs(Score* score, const Instance* instance);

/// Writes `count` frames of one audio input, from `frame` on.
void score_input(const Score* score, uint32_t channel, uint32_t frame, uint32_t count,
                 float* samples);

/// Steps a generator, whose state is not 0, and returns a number below `limit`.
uint32_t random_below(uint32_t* state, uint32_t limit);

#endif
