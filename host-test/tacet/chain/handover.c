#include "handover.h"

#include "controllers.h"
#include "events.h"
#include "tail.h"

#include <stdlib.h>
#include <string.h>

#define CROSSFADE_SECONDS 0.02
#define FADE_OUT_SECONDS 0.1

_Static_assert(2 + MAX_RINGING <= MAX_MERGED, "a stage merges the MIDI of them all");

typedef struct {
  Module* module;
  Held held;
  Tail tail;
  float input_gain;
  float output_gain;
  bool fading;
} Ringing;

struct Handover {
  Ringing old[MAX_RINGING]; ///< The oldest first
  size_t count;
  Tail tail; ///< As each starts
  float crossfade_step;
  float fade_out_step;

  // Of the newest version.
  Controllers controllers;
  Held held;
  float input_gain;
  bool was_played; ///< It has been sent a note
  bool is_new;     ///< It has not run yet
};

Handover* handover_new(double rate, double ring_seconds, Error* error)
{
  Handover* const self = malloc(sizeof(Handover));
  if (!self) {
    fail_memory(error);
    return NULL;
  }
  explicit_bzero(self, sizeof(Handover)); // Touches the pages for the audio thread
  self->tail = tail_of(ring_seconds, rate);
  self->crossfade_step = (float)(1.0 / (CROSSFADE_SECONDS * rate));
  self->fade_out_step = (float)(1.0 / (FADE_OUT_SECONDS * rate));
  self->input_gain = 1.0f;
  return self;
}

void handover_free(Handover* handover)
{
  for (size_t i = 0; handover && i < handover->count; ++i) {
    module_free(handover->old[i].module);
  }
  free(handover);
}

void handover_begin(Handover* handover, Module* old)
{
  // A sound that no note or input has caused would never end by itself.
  const bool sounds_alone = !old->in.count && !(old->midi_in && handover->was_played);
  handover->old[handover->count++] = (Ringing){.module = old,
                                               .held = handover->held,
                                               .tail = handover->tail,
                                               .input_gain = handover->input_gain,
                                               .output_gain = 1.0f,
                                               .fading = sounds_alone};
  handover->old[0].fading = handover->old[0].fading || handover->count == MAX_RINGING;
  for (size_t channel = 0; channel < MIDI_CHANNELS; ++channel) {
    memset(handover->held.down[channel], 0, MIDI_KEYS * sizeof(bool));
  }
  handover->held.keys = 0;
  handover->input_gain = 0.0f;
  handover->was_played = false;
  handover->is_new = true;
}

void handover_lead_in(Handover* handover, Module* newest, const Block* block)
{
  bus_fade(&newest->in, block->frames, &handover->input_gain, handover->crossfade_step);
  if (handover->is_new && newest->midi_in) {
    controllers_replay(&handover->controllers, newest->midi_in, block->urids);
  }
  handover->is_new = false;
  for (const LV2_Atom_Event* e = NULL;
       (e = events_next(block->midi, e, block->urids));) {
    controllers_follow(&handover->controllers, event_bytes(e), e->body.size);
    held_follow(&handover->held, event_bytes(e), e->body.size);
    handover->was_played =
        handover->was_played || is_note_on(event_bytes(e), e->body.size);
  }
}

/// Passes on all but new notes.  One that is fading out has its own notes released, so
/// that a MIDI effect ends those that it sent.
static void send_midi(Ringing* self, Block* block)
{
  Port* const to = self->module->midi_in;
  uint8_t release[RELEASE_SIZE];
  while (self->fading && held_release(&self->held, release)) {
    block->dropped_events += !events_append(to, 0, release, RELEASE_SIZE, block->urids);
  }
  for (const LV2_Atom_Event* e = NULL;
       (e = events_next(block->midi, e, block->urids));) {
    if (!self->fading && !is_note_on(event_bytes(e), e->body.size)) {
      held_follow(&self->held, event_bytes(e), e->body.size);
      block->dropped_events += !events_append(to, e->time.frames, event_bytes(e),
                                              e->body.size, block->urids);
    }
  }
}

static void ring(const Handover* handover, Ringing* self, Block* block, const Bus* mix)
{
  Module* const module = self->module;
  module_feed(module, block);
  bus_fade(&module->in, block->frames, &self->input_gain, -handover->crossfade_step);
  if (module->midi_in) {
    send_midi(self, block);
  }
  module_run(module, block);

  if (self->fading) {
    bus_fade(&module->out, block->frames, &self->output_gain, -handover->fade_out_step);
  } else if (!module->midi_in || !(self->held.keys || self->held.pedals)) {
    for (uint32_t i = 0; i < block->frames; ++i) {
      tail_add(&self->tail, bus_level(&module->out, i));
    }
    self->fading = tail_is_over(&self->tail);
  }
  bus_add(mix, &module->out, block->frames);
}

size_t handover_ring_out(Handover* handover, Block* block, const Bus* mix,
                         const Port** midi)
{
  for (size_t i = 0; i < handover->count; ++i) {
    ring(handover, &handover->old[i], block, mix);
    midi[i] = handover->old[i].module->midi_out;
  }
  return handover->count;
}

Module* handover_take_silent(Handover* handover)
{
  for (size_t i = 0; i < handover->count; ++i) {
    Ringing* const old = &handover->old[i];
    if (old->output_gain <= 0.0f) {
      Module* const module = old->module;
      memmove(old, old + 1, (--handover->count - i) * sizeof(Ringing));
      return module;
    }
  }
  return NULL;
}
