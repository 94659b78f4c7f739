#include "instance.h"

#include <math.h>
#include <string.h>

#define GLIDE_SECONDS 0.02
#define DEFAULT_CEILING 256.0F

static uint32_t bits_of(const float* value)
{
  uint32_t bits = 0U;
  memcpy(&bits, value, sizeof(bits));
  return bits;
}

static void jump_to_target(const Control* control)
{
  if (control->spec->kind == TACET_SMOOTH_CONTROL) {
    *(TacetSmooth*)control->field = (TacetSmooth){control->target, 0.0F};
  } else {
    *(float*)control->field = control->target;
  }
}

void tacet_controls_init(TacetKit* kit)
{
  Controls* const controls = &kit->controls;
  controls->own = (KitControls){.enabled = {1.0F, 0.0F}, .max_voices = DEFAULT_CEILING};
  controls->count = kit->layout.counts[PORT_CONTROL];
  for (uint32_t i = 0; i < controls->count; ++i) {
    const TacetControl* const spec =
        tacet_layout_control(&kit->layout, (Port){PORT_CONTROL, i});
    char* const owner =
        i < kit->layout.n_kit_controls ? (char*)&controls->own : (char*)kit->self;
    controls->all[i] = (Control){
        .source = &spec->initial,
        .seen = bits_of(&spec->initial),
        .target = spec->initial,
        .field = owner + spec->offset,
        .spec = spec,
    };
    jump_to_target(&controls->all[i]);
    controls->has_meters = controls->has_meters || spec->kind == TACET_METER_CONTROL;
  }

  for (unsigned i = 0; i < STATISTIC_COUNT; ++i) {
    controls->statistics[i] = &controls->unconnected;
  }
  controls->stats = tacet_stats(kit->heap);
  for (unsigned i = 0; i < 2; ++i) {
    controls->percent_per_byte[i] = 100.0F / (float)controls->stats->spaces[i].capacity;
  }
}

void tacet_controls_connect(TacetKit* kit, Port port, float* buffer)
{
  Controls* const controls = &kit->controls;
  if (port.kind == PORT_STATISTIC) {
    controls->statistics[port.number] = buffer ? buffer : &controls->unconnected;
    return;
  }

  Control* const control = &controls->all[port.number];
  if (control->spec->kind == TACET_METER_CONTROL) {
    control->meter = buffer;
  } else {
    control->source = buffer ? buffer : &control->spec->initial;
  }
}

void tacet_controls_reset(TacetKit* kit)
{
  for (uint32_t i = 0; i < kit->controls.count; ++i) {
    kit->controls.all[i].arrival = 0U;
  }
  tacet_controls_glide(kit);
}

/// A glide ends on a tick, so that no block holds its corner.
static void start_glide(TacetKit* kit, Control* control)
{
  TacetSmooth* const field = control->field;
  control->arrival = next_tick(kit->now + frames_in(kit, GLIDE_SECONDS));
  field->step = (control->target - field->value) / (float)(control->arrival - kit->now);
  kit->controls.gliding = true;
}

__attribute__((cold, noinline)) static bool take_new_value(TacetKit* kit,
                                                           Control* control)
{
  control->seen = bits_of(control->source);
  const float target = tacet_control_accept(control->spec, *control->source);
  if (!islessgreater(target, control->target)) {
    return false;
  }

  control->target = target;
  if (control->spec->kind == TACET_SMOOTH_CONTROL && kit->now) {
    start_glide(kit, control);
  } else {
    jump_to_target(control);
  }
  return true;
}

bool tacet_controls_read(TacetKit* kit)
{
  bool changed = false;
  Control* const end = kit->controls.all + kit->controls.count;
  for (Control* control = kit->controls.all; control != end; ++control) {
    if (__builtin_expect(bits_of(control->source) != control->seen, 0)) {
      changed = take_new_value(kit, control) || changed;
    }
  }
  return changed;
}

void tacet_controls_glide(TacetKit* kit)
{
  kit->controls.gliding = false;
  for (uint32_t i = 0; i < kit->controls.count; ++i) {
    const Control* const control = &kit->controls.all[i];
    if (control->arrival > kit->now) {
      TacetSmooth* const field = control->field;
      const float left = (float)(control->arrival - kit->now);
      const Range range = tacet_control_range(control->spec);
      field->value =
          clamp(control->target - field->step * left, range.minimum, range.maximum);
      kit->controls.gliding = true;
    } else if (control->spec->kind == TACET_SMOOTH_CONTROL) {
      jump_to_target(control);
    }
  }
}

/// Goes by way of a signed integer, which converts in one instruction.
static float to_float(uint64_t count)
{
  return (float)(int64_t)count;
}

void tacet_controls_write(TacetKit* kit)
{
  const Controls* const controls = &kit->controls;
  const TacetStats* const stats = controls->stats;
  float* const* const out = controls->statistics;
  *out[POINTER_HEAP] = to_float(stats->spaces[TACET_POINTER_SPACE].used) *
                       controls->percent_per_byte[TACET_POINTER_SPACE];
  *out[ATOMIC_HEAP] = to_float(stats->spaces[TACET_ATOMIC_SPACE].used) *
                      controls->percent_per_byte[TACET_ATOMIC_SPACE];
  *out[COLLECTOR_TIME] = to_float(stats->last_block_ns) * 1e-3F;
  *out[COLLECTIONS] = to_float(stats->collections);
  *out[LATE_COLLECTIONS] = to_float(stats->late_collections);
  *out[FAILED_ALLOCATIONS] = to_float(stats->failed_allocations);

  for (uint32_t i = 0; controls->has_meters && i < controls->count; ++i) {
    if (controls->all[i].meter) {
      *controls->all[i].meter = *(const float*)controls->all[i].field;
    }
  }
}

bool tacet_enabled(const TacetKit* kit)
{
  // An effect's controls begin with `enabled`
  return !kit->layout.effect || kit->controls.all[0].target > 0.0F;
}
