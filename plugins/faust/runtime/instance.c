// An instance's life, and its controls and meters.

#include "program.h"

#include <math.h>
#include <stdlib.h>

static const TacetControl* description(uint32_t port)
{
  return &tacet_exported_plugin()->controls.items[port];
}

static bool init_effect(Faust* self, int rate)
{
  self->effect.mould = faust_mould_new(faust_program.effect, rate);
  self->effect.state = malloc(faust_program.effect->size);
  if (!self->effect.mould || !self->effect.state) {
    return false;
  }
  self->effect.used = true;
  faust_clear(NULL, self); // Also touches every page
  return true;
}

bool faust_init(TacetKit* kit, void* instance)
{
  Faust* const self = instance;
  const int rate = (int)lround(tacet_rate(kit));
  if (faust_program.voice) {
    self->voice_mould = faust_mould_new(faust_program.voice, rate);
  }
  if ((faust_program.voice && !self->voice_mould) ||
      (faust_program.effect && !init_effect(self, rate))) {
    tacet_log(kit, TACET_LOG_ERROR, tacet_strerror(TACET_NO_MEMORY));
    faust_cleanup(kit, self);
    return false;
  }
  return true;
}

void faust_cleanup(TacetKit* kit, void* instance)
{
  (void)kit;
  Faust* const self = instance;
  faust_mould_free(self->voice_mould);
  faust_mould_free(self->effect.mould);
  free(self->effect.state);
}

void faust_start(TacetKit* kit, void* instance)
{
  Faust* const self = instance;
  for (size_t i = 0; i < tacet_exported_plugin()->controls.count; ++i) {
    self->controls[i].seen = self->controls[i].value = self->controls[i].port;
  }
  faust_clear(kit, self);
}

void faust_changed(TacetKit* kit, void* instance)
{
  (void)kit;
  Faust* const self = instance;
  for (size_t i = 0; i < tacet_exported_plugin()->controls.count; ++i) {
    FaustControl* const control = &self->controls[i];
    if (islessgreater(control->port, control->seen)) {
      control->seen = control->value = control->port;
    }
  }
  ++self->revision;
}

/// Returns the value at `position`, from 0 to 1, along a control's travel.
static float value_at(const TacetControl* control, float position)
{
  const float low = control->minimum;
  const float high = control->maximum;
  const float value = control->flags & TACET_LOGARITHMIC
                          ? low * powf(high / low, position)
                          : low + (high - low) * position;
  const uint32_t whole = TACET_INTEGER | TACET_TOGGLE | TACET_TRIGGER;
  if (!(control->flags & TACET_CHOICE)) {
    return fminf(control->flags & whole ? roundf(value) : value, high);
  }
  const TacetPoint* nearest = control->points;
  for (const TacetPoint* point = nearest; point->name; ++point) {
    if (fabsf(point->value - value) < fabsf(nearest->value - value)) {
      nearest = point;
    }
  }
  return nearest->value;
}

static void move_controls(Faust* self, TacetMidi message)
{
  for (size_t i = 0; i < faust_program.controller_count; ++i) {
    const FaustController* const controller = &faust_program.controllers[i];
    if (controller->number == message.number &&
        (controller->channel == TACET_ANY || controller->channel == message.channel)) {
      self->controls[controller->port].value =
          value_at(description(controller->port), (float)message.value / 127.0F);
      ++self->revision;
    }
  }
}

void faust_follow_midi(TacetKit* kit, TacetTask* task)
{
  TACET_BEGIN(task);
  for (;;) {
    TACET_WAIT_MIDI(kit, task, TACET_ANY, TACET_ANY, TACET_ANY);
    if (task->midi.command == LV2_MIDI_MSG_CONTROLLER) {
      move_controls(tacet_instance(kit), task->midi);
    } else if (task->midi.command == LV2_MIDI_MSG_NOTE_ON && faust_program.voice) {
      faust_play(kit, task->note);
    }
  }
  TACET_END(task);
}

void faust_write_controls(const Faust* self, const FaustClass* of, void* state)
{
  for (size_t i = 0; i < of->zone_count; ++i) {
    if (of->zones[i].role == FAUST_CONTROL) {
      *faust_zone(state, &of->zones[i]) = self->controls[of->zones[i].port].value;
    }
  }
}

void faust_drop_meters(TacetKit* kit, void* instance, const TacetBlock* block)
{
  (void)kit;
  (void)block;
  Faust* const self = instance;
  const TacetPlugin* const plugin = tacet_exported_plugin();
  for (size_t i = 0; i < plugin->controls.count; ++i) {
    if (plugin->controls.items[i].kind == TACET_METER_CONTROL) {
      self->controls[i].port = plugin->controls.items[i].minimum;
    }
  }
}

void faust_read_meters(Faust* self, const FaustClass* of, void* state)
{
  for (size_t i = 0; i < of->zone_count; ++i) {
    const FaustZone* const zone = &of->zones[i];
    if (zone->role == FAUST_METER) {
      const float level = *faust_zone(state, zone);
      const float most = description(zone->port)->maximum;
      if (level > self->controls[zone->port].port) {
        self->controls[zone->port].port = level < most ? level : most;
      }
    }
  }
}
