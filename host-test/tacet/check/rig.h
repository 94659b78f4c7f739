// A rig: one instance, played within a trial by a host with certain habits.
//
// Whatever goes wrong fails the trial. A rig belongs to one thread at a time.

#ifndef TACET_CHECK_RIG_H
#define TACET_CHECK_RIG_H

#include "score.h"
#include "subject.h"
#include "take.h"
#include "wiring.h"

#define RIG_RATE 48000.0
#define RIG_MAX_BLOCK 8192U

/// In place of a block size: a new one for every call.
#define RIG_ANY_BLOCK UINT32_MAX

/// The cause that is given for whatever fails once an allocation has.
#define RIG_FULL_HEAP "its heap was full, and allocations failed"

typedef struct Rig Rig;

/// Zero is the best behaviour that a host can have.
typedef struct {
  double rate;    ///< Default RIG_RATE.
  uint32_t block; ///< Default 256.
  WiringKind wiring;
  bool paced;         ///< Sleeps through each block, as for a sound card.
  bool empty_runs;    ///< Calls run(0) before each block.
  bool required_only; ///< Withholds the optional features.
  bool starves;       ///< Makes allocations fail on purpose, so they explain nothing.

  /// Makes each call of the audio thread's, as `func(data)`.
  void (*call)(void (*func)(void* data), void* data);

  /// Adds events to a block of `frames`, after the score's own.
  void (*meddle)(Instance* instance, uint32_t frames);
} Habits;

/// Instantiates, and returns null with the cause in `error` if the plugin refuses.
Rig* rig_try(const Subject* subject, Habits habits, Error* error);

/// Instantiates.
Rig* rig_new(const Subject* subject, Habits habits);

/// Activates, applies the settings, starts the transport, and runs until the worker has
/// finished.
void rig_start(Rig* rig);

/// rig_new() and rig_start().
Rig* rig_open(const Subject* subject, Habits habits);

void rig_free(Rig* rig);

Instance* rig_instance(const Rig* rig);

/// The rig's habits, of which those that do not concern instantiation may be changed.
Habits* rig_habits(Rig* rig);

/// Reads a control output, or gives 0 if there is none with this symbol.
double rig_meter(const Rig* rig, const char* symbol);

/// Plays a score by blocks: rig_step() returns false once it has given the take.
void rig_cue(Rig* rig, const Score* score);
bool rig_step(Rig* rig, Take* take);

/// Plays a whole score, and frees it.
Take rig_play(Rig* rig, Score score);

/// The piece that comparisons use: notes over tones, and later the controls in motion.
Score rig_piece(const Rig* rig);

/// Plays `seconds` of notes over tones.
Take rig_play_music(Rig* rig, double seconds);

/// Plays the piece on an instance of its own.
Take rig_perform(const Subject* subject, Habits habits);

#endif
