#include "layout.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

static const TacetControl enabled =
    TACET_SMOOTH(KitControls, enabled, "Enabled", .initial = 1, .flags = TACET_TOGGLE,
                 .group = "Effect", .comment = "Off fades to the untouched input.",
                 .designation = LV2_CORE_PREFIX "enabled");

static const TacetControl follow_tuning = TACET_CONTROL(
    KitControls, follow_tuning, "Follow tuning", .initial = 1, .flags = TACET_TOGGLE,
    .group = "Voices",
    .comment = "Plays in the scale of the project's Tacet Tuning plugin, if any.");

static const TacetControl max_voices = TACET_CONTROL(
    KitControls, max_voices, "Voice limit", .minimum = 1, .flags = TACET_INTEGER,
    .group = "Voices", .comment = "Above this many voices, the quietest fade out.");

/// The greatest count that a port holds exactly.
#define MAX_COUNT 16777216.0F

#define STATISTIC(port_symbol, ...)                                                    \
  {                                                                                    \
    .symbol = (port_symbol), .kind = TACET_METER_CONTROL, .group = "Collector",        \
    .name = __VA_ARGS__                                                                \
  }

static const TacetControl statistics[STATISTIC_COUNT] = {
    STATISTIC("pointer_heap", "Pointer heap", .maximum = 100, .unit = LV2_UNITS__pc,
              .comment = "How full the heap of voices and other objects is."),
    STATISTIC("atomic_heap", "Atomic heap", .maximum = 100, .unit = LV2_UNITS__pc,
              .comment = "How full the heap of audio buffers is."),
    STATISTIC("collector_time", "Collector time", .maximum = 1000, .unit = "µs",
              .comment = "What collection cost the audio thread in the latest block."),
    STATISTIC("collections", "Collections", .maximum = MAX_COUNT,
              .flags = TACET_INTEGER, .comment = "How often memory was reclaimed."),
    STATISTIC("late_collections", "Late collections", .maximum = MAX_COUNT,
              .flags = TACET_INTEGER,
              .comment = "How often the audio thread had to reclaim memory itself."),
    STATISTIC("failed_allocations", "Failed allocations", .maximum = MAX_COUNT,
              .flags = TACET_INTEGER,
              .comment = "How often a heap was too full for a new sound or buffer."),
};

static uint32_t add_kit_controls(Layout* layout)
{
  const TacetPlugin* const plugin = layout->plugin;
  TacetControl* next = layout->kit_controls;
  if (layout->effect) {
    *next++ = enabled;
  }
  if (plugin->flags & TACET_PITCHED) {
    *next++ = follow_tuning;
  }
  if (plugin->voices.most) {
    *next = max_voices;
    next->initial = (float)plugin->voices.initial;
    next->maximum = (float)plugin->voices.most;
    ++next;
  }
  return (uint32_t)(next - layout->kit_controls);
}

/// Stops counting past the limit, so that a mistake cannot overflow the total.
static uint32_t element_count(const TacetProperty* property)
{
  return property->count > MAX_ITEMS ? MAX_ITEMS + 1U
         : property->count           ? (uint32_t)property->count
                                     : 1U;
}

Layout tacet_layout(const TacetPlugin* plugin)
{
  Layout layout = {
      .plugin = plugin,
      .effect = plugin->inputs && plugin->outputs,
      .midi_in = plugin->flags & (TACET_MIDI_IN | TACET_MIDI_THRU),
      .midi_out = plugin->flags & (TACET_MIDI_OUT | TACET_MIDI_THRU),
  };
  for (size_t i = 0; i < plugin->properties.count; ++i) {
    const TacetProperty* const property = &plugin->properties.items[i];
    layout.n_properties += element_count(property);
    layout.has_files = layout.has_files || property->load;
    layout.has_state = layout.has_state || property->load || property->save;
  }
  layout.timed =
      layout.midi_in || (plugin->flags & (TACET_TRANSPORT | TACET_FREE_RUNNING));
  for (size_t i = 0; i < plugin->controls.count; ++i) {
    const TacetControl* const entry = &plugin->controls.items[i];
    layout.n_parameters += is_parameter(entry);
    layout.latency = entry->kind == TACET_LATENCY_CONTROL ? entry : layout.latency;
  }
  layout.takes_patches = layout.has_files || layout.n_parameters;
  layout.has_state = layout.has_state || layout.n_parameters;
  layout.needs_map =
      !plugin->inputs && (layout.midi_in || layout.midi_out || layout.has_state);

  layout.counts[PORT_AUDIO_IN] = plugin->inputs;
  layout.counts[PORT_AUDIO_OUT] = plugin->outputs;
  layout.counts[PORT_EVENTS] = layout.timed || layout.takes_patches ||
                               tacet_is_new_port(plugin, "events") || plugin->draw;
  layout.counts[PORT_NOTIFY] = layout.midi_out || layout.has_state ||
                               tacet_is_new_port(plugin, "notify") || plugin->draw;
  layout.n_kit_controls = add_kit_controls(&layout);
  layout.counts[PORT_CONTROL] =
      layout.n_kit_controls + (uint32_t)plugin->controls.count;
  layout.counts[PORT_STATISTIC] = STATISTIC_COUNT;
  if (plugin->inputs <= TACET_MAX_CHANNELS && plugin->outputs <= TACET_MAX_CHANNELS) {
    tacet_number_ports(&layout);
  }
  return layout;
}

Port tacet_layout_port(const Layout* layout, uint32_t index)
{
  return index < layout->n_ports ? layout->ports[index] : (Port){PORT_KIND_COUNT, 0U};
}

const TacetControl* tacet_layout_entry(const Layout* layout, uint32_t number)
{
  return number < layout->n_kit_controls
             ? &layout->kit_controls[number]
             : &layout->plugin->controls.items[number - layout->n_kit_controls];
}

const TacetControl* tacet_layout_control(const Layout* layout, Port port)
{
  if (port.kind != PORT_CONTROL) {
    return port.kind == PORT_STATISTIC ? &statistics[port.number] : NULL;
  }
  return tacet_layout_entry(layout, port.number);
}

static const char* audio_symbol(const Layout* layout, Port port)
{
  static const char* const symbols[2][3 + TACET_MAX_CHANNELS] = {
      {"in", "in_left", "in_right", "in_1", "in_2", "in_3", "in_4", "in_5", "in_6",
       "in_7", "in_8"},
      {"out", "out_left", "out_right", "out_1", "out_2", "out_3", "out_4", "out_5",
       "out_6", "out_7", "out_8"},
  };
  const uint32_t channels = layout->counts[port.kind];
  const uint32_t first = channels > 2 ? 3 : channels - 1;
  return symbols[port.kind == PORT_AUDIO_OUT][first + port.number];
}

const char* tacet_layout_symbol(const Layout* layout, Port port)
{
  switch (port.kind) {
  case PORT_AUDIO_IN:
  case PORT_AUDIO_OUT:
    return audio_symbol(layout, port);
  case PORT_EVENTS:
    return "events";
  case PORT_NOTIFY:
    return "notify";
  case PORT_CONTROL:
  case PORT_STATISTIC:
    return tacet_layout_control(layout, port)->symbol;
  case PORT_SIGNAL:
    return tacet_layout_entry(layout, port.number)->symbol;
  case PORT_KIND_COUNT:
    break;
  }
  return NULL;
}

static const char* nth_string(const char* const* strings, uint32_t number)
{
  for (; strings && *strings && number; --number) {
    ++strings;
  }
  return strings && *strings && **strings ? *strings : NULL;
}

Element tacet_layout_property(const Layout* layout, uint32_t index)
{
  const TacetProperty* spec = layout->plugin->properties.items;
  for (; index >= element_count(spec); ++spec) {
    index -= element_count(spec);
  }

  Element element = {
      .spec = spec,
      .number = index,
      .name = spec->count ? nth_string(spec->names, index) : spec->name,
      .initial = nth_string(spec->initial, index),
  };
  (void)snprintf(element.symbol, sizeof(element.symbol), spec->count ? "%s_%u" : "%s",
                 spec->symbol, index + 1U);
  return element;
}

const char* tacet_setting_path(const TacetPoint* setting, const char* symbol)
{
  const size_t length = strlen(symbol);
  return !strncmp(setting->name, symbol, length) && setting->name[length] == '='
             ? setting->name + length + 1U
             : NULL;
}

ParameterType tacet_parameter_type(const TacetControl* control)
{
  if (control->flags & TACET_TOGGLE) {
    return PARAMETER_BOOL;
  }
  const Range range = tacet_control_range(control);
  const bool fits = range.minimum >= -0x1p31F && range.maximum < 0x1p31F;
  return (control->flags & TACET_INTEGER) && fits ? PARAMETER_INT : PARAMETER_FLOAT;
}

Range tacet_control_range(const TacetControl* control)
{
  if (control->flags & (TACET_TOGGLE | TACET_TRIGGER)) {
    return (Range){0.0F, 1.0F};
  }
  if (!(control->flags & TACET_CHOICE)) {
    return (Range){control->minimum, control->maximum};
  }
  Range range = {INFINITY, -INFINITY};
  for (const TacetPoint* point = control->points; point && point->name; ++point) {
    range.minimum = fminf(range.minimum, point->value);
    range.maximum = fmaxf(range.maximum, point->value);
  }
  return range;
}

static float nearest_point(const TacetPoint* points, float value)
{
  float nearest = points->value;
  for (const TacetPoint* point = points; point->name; ++point) {
    if (fabsf(point->value - value) < fabsf(nearest - value)) {
      nearest = point->value;
    }
  }
  return nearest;
}

float tacet_control_accept(const TacetControl* control, float value)
{
  if (isnan(value)) {
    return control->initial;
  }
  if (control->flags & (TACET_TOGGLE | TACET_TRIGGER)) {
    return value > 0.0F ? 1.0F : 0.0F;
  }
  const Range range = tacet_control_range(control);
  const float clamped = fminf(fmaxf(value, range.minimum), range.maximum);
  if (control->flags & TACET_CHOICE) {
    return nearest_point(control->points, clamped);
  }
  return control->flags & TACET_INTEGER ? roundf(clamped) : clamped;
}
