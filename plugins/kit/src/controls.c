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

static void prepend(Control** list, Control* control)
{
  control->next = *list;
  *list = control;
}

static void init_control(TacetKit* kit, Control* control, const LV2_URID_Map* map)
{
  Controls* const controls = &kit->controls;
  const TacetControl* const spec = control->spec;
  if (is_signal(spec)) {
    prepend(&controls->signals, control);
  } else if (spec->kind != TACET_NEW_PORTS_MARK) {
    jump_to_target(control);
    controls->has_meters = controls->has_meters || is_output(spec);
  }
  if (is_parameter(spec)) {
    prepend(&controls->parameters, control);
    atomic_init(&control->latest, spec->initial);
    control->urid = tacet_map_own(kit, map, spec->symbol, "");
  }
}

void tacet_controls_init(TacetKit* kit, const LV2_URID_Map* map)
{
  Controls* const controls = &kit->controls;
  controls->own = (KitControls){.enabled = {1.0F, 0.0F}, .max_voices = DEFAULT_CEILING};
  controls->count = kit->layout.counts[PORT_CONTROL];
  for (uint32_t i = 0; i < controls->count; ++i) {
    const TacetControl* const spec = tacet_layout_entry(&kit->layout, i);
    char* const owner =
        i < kit->layout.n_kit_controls ? (char*)&controls->own : (char*)kit->self;
    controls->all[i] = (Control){
        .source = &spec->initial,
        .seen = bits_of(&spec->initial),
        .target = spec->initial,
        .field = owner + spec->offset,
        .spec = spec,
    };
    init_control(kit, &controls->all[i], map);
  }

  for (unsigned i = 0; i < STATISTIC_COUNT; ++i) {
    controls->statistics[i] = &controls->unconnected;
  }
  controls->stats = tacet_stats(kit->heap);
}

void tacet_controls_connect(TacetKit* kit, Port port, float* buffer)
{
  Controls* const controls = &kit->controls;
  if (port.kind == PORT_STATISTIC) {
    controls->statistics[port.number] = buffer ? buffer : &controls->unconnected;
    return;
  }

  Control* const control = &controls->all[port.number];
  if (!is_settable(control->spec)) {
    control->buffer = buffer;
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
  kit->controls.first_round = kit->controls.round;
}

/// A glide ends on a tick, so that no block holds its corner.
static void start_glide(TacetKit* kit, Control* control)
{
  TacetSmooth* const field = control->field;
  control->arrival = next_tick(kit->now + frames_in(kit, GLIDE_SECONDS));
  field->step = (control->target - field->value) / (float)(control->arrival - kit->now);
  kit->controls.gliding = true;
}

bool tacet_controls_aim(TacetKit* kit, Control* control, float target)
{
  if (!islessgreater(target, control->target)) {
    return false;
  }

  control->target = target;
  control->changed_in = kit->controls.round;
  if (control->spec->kind == TACET_SMOOTH_CONTROL && kit->now) {
    start_glide(kit, control);
  } else {
    jump_to_target(control);
  }
  return true;
}

__attribute__((cold, noinline)) static bool take_new_value(TacetKit* kit,
                                                           Control* control)
{
  control->seen = bits_of(control->source);
  return tacet_controls_aim(kit, control,
                            tacet_control_accept(control->spec, *control->source));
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

void tacet_controls_announce(TacetKit* kit)
{
  if (kit->plugin->changed) {
    kit->plugin->changed(kit, kit->self);
  }
  ++kit->controls.round;
}

bool tacet_changed(const TacetKit* kit, const void* field)
{
  const Controls* const controls = &kit->controls;
  bool changed = controls->round == controls->first_round;
  for (uint32_t i = 0; !changed && i < controls->count; ++i) {
    changed = controls->all[i].field == field &&
              controls->all[i].changed_in == controls->round;
  }
  for (uint32_t i = 0; !changed && i < kit->properties.count; ++i) {
    const Property* const property = &kit->properties.all[i];
    changed = property->changed_in == controls->round &&
              (const void*)tacet_property_field(kit, property) == field;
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

/// A space that grows is nearly always almost full of what it has, and almost empty of
/// its ceiling. Against twice what it has, its garbage shows, and it passes 50% only
/// when it can no longer double.
static float fullness(const TacetStats* stats, TacetSpace space)
{
  const size_t capacity = stats->spaces[space].capacity;
  const size_t used = stats->spaces[space].used;
  const size_t has = stats->ready[space] > used ? stats->ready[space] : used;
  const size_t scale = has && has < capacity / 2U ? 2U * has : capacity;
  return 100.0F * to_float(used) / to_float(scale);
}

void tacet_controls_write(TacetKit* kit)
{
  const Controls* const controls = &kit->controls;
  const TacetStats* const stats = controls->stats;
  float* const* const out = controls->statistics;
  *out[POINTER_HEAP] = fullness(stats, TACET_POINTER_SPACE);
  *out[ATOMIC_HEAP] = fullness(stats, TACET_ATOMIC_SPACE);
  *out[COLLECTOR_TIME] = to_float(stats->last_block_ns) * 1e-3F;
  *out[COLLECTIONS] = to_float(stats->collections);
  *out[LATE_COLLECTIONS] = to_float(stats->late_collections);
  *out[FAILED_ALLOCATIONS] = to_float(stats->failed_allocations);

  for (uint32_t i = 0; controls->has_meters && i < controls->count; ++i) {
    const Control* const control = &controls->all[i];
    if (control->buffer && control->spec->kind == TACET_METER_CONTROL) {
      *control->buffer = *(const float*)control->field;
    } else if (control->buffer && control->spec->kind == TACET_LATENCY_CONTROL) {
      *control->buffer = (float)tacet_bypass_latency(kit);
    }
  }
}

bool tacet_enabled(const TacetKit* kit)
{
  // An effect's controls begin with `enabled`
  return !kit->layout.effect || kit->controls.all[0].target > 0.0F;
}
