// An instrument whose voices a Scheme program renders, on a stack of its own.
//
// Each block, the program runs once and writes every voice's samples. Then the kit
// takes them as it would any sound's, and does the mixing, fading and shedding. A new
// sound's first block is a turn of its own, so that one which is shed before it begins
// costs the program nothing.

#include "program.h"

#include <string.h>

#define TOP_LEVEL_STEPS 500000000
#define VOICE_STEPS 5000000

/// Runs the top level afresh, up to the main loop's first yield.
static void restart(Scheme* self)
{
  self->failed = false;
  self->played = false;
  self->sound = NULL;
  self->steps = TOP_LEVEL_STEPS;
  tacet_bdw_start(self->bdw, scheme_main, self);
  tacet_bdw_resume(self->bdw);
}

bool scheme_init(TacetKit* kit, void* instance)
{
  Scheme* const self = instance;
  self->kit = kit;
  const TacetStatus status =
      tacet_bdw_new(tacet_heap(kit), scheme_stack_bytes, &self->bdw);
  if (status) {
    tacet_log(kit, TACET_LOG_ERROR, tacet_strerror(status));
    return false;
  }
  self->stack_limit = (uintptr_t)tacet_bdw_stack_limit(self->bdw);
  restart(self);
  if (self->failed) {
    scheme_cleanup(kit, self);
    return false;
  }
  return true;
}

void scheme_cleanup(TacetKit* kit, void* instance)
{
  (void)kit;
  tacet_bdw_free(((Scheme*)instance)->bdw);
}

void scheme_start(TacetKit* kit, void* instance)
{
  (void)kit;
  Scheme* const self = instance;
  if (self->played) {
    restart(self);
  }
}

static void take_turn(Scheme* self, SchemeSound* new_sound, const TacetBlock* block)
{
  if (!self->failed) {
    self->sound = new_sound;
    self->frames = block->frames;
    self->tick = block->tick;
    self->steps = VOICE_STEPS;
    tacet_bdw_resume(self->bdw);
    self->sound = NULL;
  }
}

void scheme_block(TacetKit* kit, void* instance, const TacetBlock* block)
{
  (void)kit;
  take_turn(instance, NULL, block);
}

static void make_voice(Scheme* self, SchemeSound* sound, const TacetBlock* block)
{
  if (self->failed) {
    restart(self);
  }
  sound->frequency = tacet_frequency(self->kit, sound->sound.note);
  sound->samples =
      tacet_alloc_atomic(tacet_heap(self->kit), TACET_TICK * sizeof(float));
  if (sound->samples) {
    self->played = true;
    take_turn(self, sound, block);
  }
}

static bool render(TacetKit* kit, TacetSound* base, const TacetBlock* block)
{
  SchemeSound* const sound = (SchemeSound*)base;
  if (!sound->samples) {
    make_voice(tacet_instance(kit), sound, block);
  }
  const uint32_t written = sound->written;
  memset(block->out[0], 0, TACET_TICK * sizeof(float));
  if (written) {
    memcpy(block->out[0], sound->samples, written * sizeof(float));
  }
  sound->written = 0U;
  return written >= block->frames;
}

/// A voice is told when its note is let go, and ends itself.
static void release(TacetKit* kit, TacetSound* sound)
{
  (void)kit;
  (void)sound;
}

void scheme_notes(TacetKit* kit, TacetTask* task)
{
  static const TacetSoundType type = {
      .size = sizeof(SchemeSound), .render = render, .release = release};

  TACET_BEGIN(task);
  for (;;) {
    TACET_WAIT_NOTE(kit, task);
    tacet_play(kit, &type, (TacetPlay){.note = task->note});
  }
  TACET_END(task);
}

void scheme_yield(Scheme* self)
{
  tacet_bdw_yield(self->bdw);
}

void scheme_choose(Scheme* self, void* sound)
{
  SchemeSound* const chosen = sound;
  self->sound = chosen;
  self->steps = VOICE_STEPS;
  if (chosen->written) {
    chosen->ended = true; // The kit took nothing last time, so it has shed the sound.
  } else if (self->tick) {
    chosen->frequency = tacet_frequency(self->kit, chosen->sound.note);
  }
}

static uint8_t channel(Scheme* self)
{
  if (!self->sound) {
    scheme_panic(self, "Only a voice has a MIDI channel");
  }
  return self->sound->sound.note->channel;
}

double scheme_controller(Scheme* self, int number)
{
  if (number < 0 || number > 127) {
    scheme_panic(self, "A controller's number is from 0 to 127");
  }
  return (double)tacet_controller(self->kit, channel(self), (uint8_t)number);
}

double scheme_pressure(Scheme* self)
{
  return (double)tacet_pressure(self->kit, channel(self));
}

void scheme_pan(Scheme* self, double position)
{
  if (!self->sound) {
    scheme_panic(self, "Only a voice can be panned");
  }
  self->sound->sound.pan = (float)fmax(-1.0, fmin(position, 1.0));
}
