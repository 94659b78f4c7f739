// Between a compiled Scheme program and the instrument that runs it.
//
// tacet-scheme gives each function of the program, and each scheme_ function that it
// calls, the instance as a first argument.

#ifndef TACET_SCHEME_PROGRAM_H
#define TACET_SCHEME_PROGRAM_H

#include <tacet/bdw.h>
#include <tacet/lv2/plugin.h>

#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define SCHEME_MAX_CONTROLS 64U
#define SCHEME_LINE_BYTES 200U

/// The kit's side of a voice. Scheme writes each block ahead, and the kit takes it.
typedef struct {
  TacetSound sound;
  float* samples;   ///< Null until it has a voice.
  uint32_t written; ///< Samples that the kit has yet to take.
  float frequency;
  bool ended;
} SchemeSound;

typedef struct {
  char text[SCHEME_LINE_BYTES];
  size_t length;
} SchemeLine;

/// The beginning of an instance. The program's globals follow it.
typedef struct {
  TacetSmooth controls[SCHEME_MAX_CONTROLS];
  TacetKit* kit;
  TacetBdw* bdw;
  uintptr_t stack_limit;
  int64_t steps; ///< Calls and turns of loops that are left before it counts as stuck.

  SchemeSound* sound; ///< The one whose voice is running or is to be made, or null.
  uint32_t frames;
  bool tick;

  bool failed;       ///< The program has stopped, and must be started again.
  bool played;       ///< A voice may have changed the globals.
  SchemeLine output; ///< What `display` has written since the last newline.
  SchemeLine place;  ///< Where an error is.
  SchemeLine last_error;
} Scheme;

// What tacet-scheme generates.

extern const size_t scheme_stack_bytes;

/// Resets the globals and runs the program, which never returns.
void scheme_main(void* instance);

// The plugin's callbacks, in instrument.c.

bool scheme_init(TacetKit* kit, void* instance);
void scheme_start(TacetKit* kit, void* instance);
void scheme_notes(TacetKit* kit, TacetTask* task);
void scheme_block(TacetKit* kit, void* instance, const TacetBlock* block);
void scheme_cleanup(TacetKit* kit, void* instance);

// Errors and output, in errors.c. These stand in for Stalin's own.

void scheme_at_line(Scheme* self, const char* file, unsigned line, unsigned offset);
void scheme_in_procedure(Scheme* self, const char* name);
void scheme_put(Scheme* self, int character, const void* port);

/// Logs `message` and abandons the program.
_Noreturn void scheme_panic(Scheme* self, const char* message);

// Checks that Stalin leaves out, without which a mistake would take the host down.

static inline void scheme_step(Scheme* self)
{
  if (--self->steps < 0) {
    scheme_panic(self, "Took too long: is there a loop without end?");
  }
}

static inline void scheme_enter(Scheme* self, const void* frame)
{
  if ((uintptr_t)frame < self->stack_limit) {
    scheme_panic(self, "Recursion too deep: raise (stack BYTES)");
  }
  scheme_step(self);
}

/// The result is wide, since the least int divided by -1 traps too.
static inline int64_t scheme_divisor(Scheme* self, int64_t divisor)
{
  if (!divisor) {
    scheme_panic(self, "Division by zero");
  }
  return divisor;
}

#define SCHEME_DIVISOR(self, x)                                                        \
  _Generic((x), float : (x), double : (x), default : scheme_divisor(self, (int64_t)(x)))

static inline int64_t scheme_length(Scheme* self, int length)
{
  if (length < 0) {
    scheme_panic(self, "Negative length");
  }
  return length;
}

// The foreign procedures of before.sc and after.sc.

void scheme_yield(Scheme* self);

/// Makes `sound` the one that the functions below speak of.
void scheme_choose(Scheme* self, void* sound);

double scheme_controller(Scheme* self, int number);
double scheme_pressure(Scheme* self);
void scheme_pan(Scheme* self, double position);

/// Returns the sound that needs a voice, or null in the turn of those that have one.
static inline void* scheme_new_sound(const Scheme* self)
{
  return self->sound;
}

static inline double scheme_sample_rate(const Scheme* self)
{
  return tacet_rate(self->kit);
}

static inline double scheme_control(const Scheme* self, int index)
{
  const TacetSmooth* const control =
      &self->controls[(unsigned)index % SCHEME_MAX_CONTROLS];
  const uint32_t frame = self->sound ? self->sound->written : 0U;
  return (double)(control->value + (float)frame * control->step);
}

static inline int scheme_key(const Scheme* self)
{
  return self->sound->sound.note->key;
}

static inline double scheme_velocity(const Scheme* self)
{
  return (double)self->sound->sound.note->velocity;
}

static inline double scheme_frequency(const Scheme* self)
{
  return (double)self->sound->frequency;
}

static inline int scheme_held(const Scheme* self)
{
  return self->sound->sound.note->held;
}

static inline int scheme_playing(const Scheme* self)
{
  return !self->sound->ended;
}

static inline int scheme_wanted(const Scheme* self)
{
  return scheme_playing(self) && self->sound->written < self->frames;
}

static inline void scheme_emit(Scheme* self, double sample)
{
  if (!(fabs(sample) < 1e6)) {
    scheme_panic(self, "A voice gave a sample that is huge or not a number");
  }
  if (scheme_wanted(self)) { // A continuation could come back here once too often.
    self->sound->samples[self->sound->written++] = (float)sample;
  }
}

static inline void scheme_end(Scheme* self)
{
  self->sound->ended = true;
}

#endif
