// Finds the mistakes in a plugin's description.

#include "layout.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#define LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
#define DIGITS "0123456789"

enum {
  MAX_URI_LENGTH = 255,
  MAX_EXTENSION_LENGTH = 15,
  MAX_LATENCY_SECONDS = 10,
  MAX_VOICES = 65536,
};

__attribute__((format(printf, 2, 3))) static bool refuse(Problem* problem,
                                                         const char* format, ...)
{
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(problem->text, sizeof(problem->text), format, arguments);
  va_end(arguments);
  return false;
}

static bool is_text(const char* text)
{
  return text && *text;
}

static bool is_symbol(const char* text)
{
  return is_text(text) && !strchr(DIGITS, *text) &&
         !text[strspn(text, LETTERS DIGITS "_")] && strlen(text) <= MAX_SYMBOL_LENGTH;
}

static bool is_uri(const char* text)
{
  return is_text(text) && strchr(LETTERS, *text) &&
         text[strspn(text, LETTERS DIGITS "+-.")] == ':' &&
         !text[strspn(text, LETTERS DIGITS "-._~:/?#[]@!$&'()*+,;=%")] &&
         strlen(text) <= MAX_URI_LENGTH;
}

static bool fits(size_t offset, size_t size, const TacetPlugin* plugin)
{
  return offset <= plugin->size && size <= plugin->size - offset;
}

static bool is_valid_value(const TacetControl* control, float value)
{
  return isfinite(value) && !islessgreater(tacet_control_accept(control, value), value);
}

static bool check_identity(const TacetPlugin* plugin, Problem* problem)
{
  if (!is_uri(plugin->uri) || strchr(plugin->uri, '#')) {
    return refuse(problem, "`uri` must be an absolute URI of up to %d bytes, without #",
                  MAX_URI_LENGTH);
  }
  if (!is_text(plugin->name)) {
    return refuse(problem, "`name` is missing");
  }
  if (plugin->license && !is_uri(plugin->license)) {
    return refuse(problem, "`license` must be a URI");
  }
  if (plugin->category && !is_uri(plugin->category)) {
    return refuse(problem, "`category` must be a URI, such as LV2_CORE__DelayPlugin");
  }
  return true;
}

static bool check_interface(const TacetPlugin* plugin, Problem* problem)
{
  const char* const type = plugin->interface.type;
  if (!plugin->interface.uri && !plugin->interface.binary && !type) {
    return true;
  }
  if (plugin->flags & TACET_WINDOW) {
    return refuse(problem, "there is both TACET_WINDOW and an `interface`: keep one");
  }
  if (!is_uri(plugin->interface.uri) || !strcmp(plugin->interface.uri, plugin->uri) ||
      !is_text(plugin->interface.binary) || (type && !is_uri(type))) {
    return refuse(problem,
                  "`interface` needs a `uri` of its own and a `binary`, and its "
                  "`type` must be a URI");
  }
  return true;
}

static bool check_sizes(const TacetPlugin* plugin, Problem* problem)
{
  const uint32_t midi = TACET_MIDI_IN | TACET_MIDI_OUT | TACET_MIDI_THRU;
  bool signals = false;
  for (size_t i = 0; i < plugin->controls.count; ++i) {
    signals = signals || is_signal(&plugin->controls.items[i]);
  }
  if (!plugin->inputs && !plugin->outputs && !(plugin->flags & midi) && !signals) {
    return refuse(problem, "there is neither audio nor MIDI: set `outputs`");
  }
  if (plugin->inputs > TACET_MAX_CHANNELS || plugin->outputs > TACET_MAX_CHANNELS) {
    return refuse(problem, "`inputs` and `outputs` go up to %u", TACET_MAX_CHANNELS);
  }
  if ((plugin->flags & TACET_OUTPUT_PAIRS) && plugin->outputs % 2U) {
    return refuse(problem, "TACET_OUTPUT_PAIRS needs an even number of `outputs`");
  }
  if (plugin->controls.count > MAX_ITEMS || plugin->properties.count > MAX_ITEMS ||
      plugin->presets.count > MAX_ITEMS) {
    return refuse(problem, "a list has more than %d items", MAX_ITEMS);
  }
  if (plugin->voices.most > MAX_VOICES ||
      plugin->voices.initial > plugin->voices.most) {
    return refuse(problem, "`voices` needs initial <= most <= %d", MAX_VOICES);
  }
  if (!(plugin->heap.atomic_seconds >= 0.0 && plugin->heap.atomic_seconds <= 1e6)) {
    return refuse(problem, "`heap.atomic_seconds` must be from 0 to a million");
  }
  if (!(plugin->heap.ready_seconds >= 0.0 && plugin->heap.ready_seconds <= 1e6)) {
    return refuse(problem, "`heap.ready_seconds` must be from 0 to a million");
  }
  if (plugin->heap.kind == TACET_OFFLINE_HEAP) {
    return refuse(problem, "`heap.kind` must be a realtime kind");
  }
  return true;
}

static bool check_control(const TacetControl* control, Problem* problem)
{
  const char* const symbol = control->symbol;
  const Range range = tacet_control_range(control);
  if (!isfinite(range.maximum - range.minimum) || range.minimum >= range.maximum) {
    return refuse(problem, "control `%s` needs a range, or two points to choose from",
                  symbol);
  }
  if ((control->flags & TACET_LOGARITHMIC) && range.minimum <= 0.0F) {
    return refuse(problem, "control `%s` is logarithmic, so must be above 0", symbol);
  }
  if (!is_valid_value(control, range.minimum) ||
      !is_valid_value(control, range.maximum)) {
    return refuse(problem, "control `%s` needs whole numbers as its range", symbol);
  }
  if (!is_output(control) && !is_valid_value(control, control->initial)) {
    return refuse(problem, "control `%s` cannot take its initial value", symbol);
  }
  for (const TacetPoint* point = control->points; point && point->name; ++point) {
    if (!is_valid_value(control, point->value)) {
      return refuse(problem, "control `%s` cannot take its point \"%s\"", symbol,
                    point->name);
    }
  }
  if (control->designation && !is_uri(control->designation)) {
    return refuse(problem, "the designation of control `%s` must be a URI", symbol);
  }
  return true;
}

static bool is_called(const char* symbol, const char* wanted)
{
  return symbol && !strcmp(symbol, wanted);
}

/// Counts the ports and parameters that are called `symbol`.
static uint32_t count_uses(const Layout* layout, const char* symbol)
{
  uint32_t count = 0U;
  for (uint32_t i = 0; i < layout->n_ports; ++i) {
    count += is_called(tacet_layout_symbol(layout, layout->ports[i]), symbol);
  }
  for (size_t i = 0; i < layout->plugin->controls.count; ++i) {
    const TacetControl* const entry = &layout->plugin->controls.items[i];
    count += is_parameter(entry) && is_called(entry->symbol, symbol);
  }
  return count;
}

static const TacetControl* find_input(const Layout* layout, const char* symbol)
{
  for (uint32_t i = 0; i < layout->counts[PORT_CONTROL]; ++i) {
    const TacetControl* const entry = tacet_layout_entry(layout, i);
    if (is_settable(entry) && is_called(entry->symbol, symbol)) {
      return entry;
    }
  }
  return NULL;
}

static bool check_mark(const Layout* layout, const TacetControl* mark, Problem* problem)
{
  Word word = tacet_next_word(mark->symbol);
  for (; word.length; word = tacet_next_word(word.text + word.length)) {
    const Port port = tacet_find_kit_port(layout, word);
    if (port.kind == PORT_KIND_COUNT ||
        count_uses(layout, tacet_layout_symbol(layout, port)) > 1U) {
      return refuse(problem,
                    "TACET_NEW_PORTS has `%.*s`, but takes each of the kit's ports "
                    "once; the plugin's own follow it",
                    (int)word.length, word.text);
    }
  }
  return true;
}

static bool check_kind(const Layout* layout, const TacetControl* entry,
                       Problem* problem)
{
  const char* const symbol = entry->symbol;
  if ((entry->flags & TACET_PARAMETER) &&
      (!is_settable(entry) || (entry->flags & TACET_TRIGGER))) {
    return refuse(problem, "`%s` is no input that holds a value, so no parameter",
                  symbol);
  }
  if (entry->kind == TACET_LATENCY_CONTROL &&
      (entry != layout->latency || !(entry->maximum > 0.0F) ||
       entry->maximum > (float)MAX_LATENCY_SECONDS)) {
    return refuse(problem, "`%s` must be the one latency, and of up to %d seconds",
                  symbol, MAX_LATENCY_SECONDS);
  }
  if ((entry->flags & TACET_OF_MASTER_STAGE) && layout->plugin->outputs < 2U) {
    return refuse(problem, "the master stage needs two `outputs`");
  }
  if (is_signal(entry) && (entry->flags & ~(uint32_t)TACET_LOGARITHMIC)) {
    return refuse(problem, "`%s` is a signal, and can only be TACET_LOGARITHMIC",
                  symbol);
  }
  return entry->kind == TACET_SIDE_CHAIN_CONTROL || check_control(entry, problem);
}

static bool check_entry(const Layout* layout, uint32_t number, Problem* problem)
{
  const TacetControl* const entry = tacet_layout_entry(layout, number);
  const char* const symbol = entry->symbol;
  if (entry->kind == TACET_NEW_PORTS_MARK) {
    return check_mark(layout, entry, problem);
  }
  if (!is_symbol(symbol)) {
    return refuse(problem, "control %u needs a C identifier of up to %d bytes",
                  number - layout->n_kit_controls, MAX_SYMBOL_LENGTH);
  }
  if (count_uses(layout, symbol) +
          (is_parameter(entry) && !strcmp(symbol, VERSION_SYMBOL)) >
      1U) {
    return refuse(problem, "two ports have the symbol `%s`", symbol);
  }
  if (!is_text(entry->name)) {
    return refuse(problem, "control `%s` has no name", symbol);
  }

  const size_t size = is_signal(entry)                      ? sizeof(TacetSignal)
                      : entry->kind == TACET_SMOOTH_CONTROL ? sizeof(TacetSmooth)
                                                            : sizeof(float);
  if (number >= layout->n_kit_controls && !fits(entry->offset, size, layout->plugin)) {
    return refuse(problem, "control `%s` lies outside the instance: set `size`",
                  symbol);
  }
  return check_kind(layout, entry, problem);
}

static bool is_factory_file(const char* path)
{
  return *path != '/' && !strstr(path, "../");
}

static size_t count_strings(const char* const* strings)
{
  size_t count = 0U;
  while (strings && strings[count]) {
    ++count;
  }
  return count;
}

static bool check_property(const TacetPlugin* plugin, size_t index, Problem* problem)
{
  const TacetProperty* const property = &plugin->properties.items[index];
  const char* const symbol = property->symbol;
  if (!is_symbol(symbol) || !is_text(property->name)) {
    return refuse(problem, "property %zu needs a symbol and a name", index);
  }

  const size_t count = property->count ? property->count : 1U;
  if (!fits(property->offset, count * sizeof(void*), plugin)) {
    return refuse(problem, "property `%s` lies outside the instance: set `size`",
                  symbol);
  }
  if (!property->save != !property->restore || (property->load && property->save)) {
    return refuse(problem, "property `%s` takes `load`, or `save` with `restore`",
                  symbol);
  }
  const char* const type = property->saved_as;
  if (type && (!property->save || !*type || type[strspn(type, LETTERS DIGITS)] ||
               strlen(type) > MAX_EXTENSION_LENGTH)) {
    return refuse(problem,
                  "`saved_as` of property `%s` needs `save`, and up to %d letters or "
                  "digits",
                  symbol, MAX_EXTENSION_LENGTH);
  }
  if (count_strings(property->initial) > (property->load ? count : 0U) ||
      count_strings(property->names) > property->count) {
    return refuse(problem, "property `%s` has more `initial` or `names` than files",
                  symbol);
  }
  return true;
}

static bool check_element(const Layout* layout, uint32_t index, Problem* problem)
{
  const Element element = tacet_layout_property(layout, index);
  bool taken =
      !strcmp(element.symbol, VERSION_SYMBOL) || count_uses(layout, element.symbol);
  for (uint32_t i = 0; i < index; ++i) {
    taken = taken || !strcmp(tacet_layout_property(layout, i).symbol, element.symbol);
  }
  if (taken) {
    return refuse(problem, "the symbol of property `%s` is taken", element.symbol);
  }
  return !element.initial || is_factory_file(element.initial) ||
         refuse(problem, "the initial file of property `%s` must be within the bundle",
                element.symbol);
}

static bool sets_factory_file(const Layout* layout, const TacetPoint* setting)
{
  for (uint32_t i = 0; i < layout->n_properties; ++i) {
    const Element element = tacet_layout_property(layout, i);
    const char* const path = tacet_setting_path(setting, element.symbol);
    if (path) {
      return element.spec->load && is_factory_file(path);
    }
  }
  return false;
}

static bool check_preset(const Layout* layout, size_t index, Problem* problem)
{
  const TacetPreset* const presets = layout->plugin->presets.items;
  const char* const name = presets[index].name;
  if (!is_text(name)) {
    return refuse(problem, "preset %zu has no name", index);
  }
  for (size_t i = 0; i < index; ++i) {
    if (!strcmp(presets[i].name, name)) {
      return refuse(problem, "two presets are called \"%s\"", name);
    }
  }

  for (const TacetPoint* set = presets[index].settings; set && set->name; ++set) {
    if (strchr(set->name, '=')) {
      if (sets_factory_file(layout, set)) {
        continue;
      }
      return refuse(problem,
                    "preset \"%s\" has `%s`, which needs a file property and a path "
                    "within the bundle",
                    name, set->name);
    }
    const TacetControl* const control = find_input(layout, set->name);
    if (!control) {
      return refuse(problem, "preset \"%s\" sets `%s`, which is no input control", name,
                    set->name);
    }
    if (!is_valid_value(control, set->value)) {
      return refuse(problem, "preset \"%s\" sets `%s` to %g, which it cannot take",
                    name, set->name, (double)set->value);
    }
  }
  return true;
}

bool tacet_validate(const TacetPlugin* plugin, Problem* problem)
{
  if (!check_identity(plugin, problem) || !check_interface(plugin, problem) ||
      !check_sizes(plugin, problem)) {
    return false;
  }

  const Layout layout = tacet_layout(plugin);
  bool valid = layout.n_properties <= MAX_ITEMS ||
               refuse(problem, "there are more than %d properties", MAX_ITEMS);
  for (uint32_t i = 0; valid && i < layout.counts[PORT_CONTROL]; ++i) {
    valid = check_entry(&layout, i, problem);
  }
  for (size_t i = 0; valid && i < plugin->properties.count; ++i) {
    valid = check_property(plugin, i, problem);
  }
  for (uint32_t i = 0; valid && i < layout.n_properties; ++i) {
    valid = check_element(&layout, i, problem);
  }
  for (size_t i = 0; valid && i < plugin->presets.count; ++i) {
    valid = check_preset(&layout, i, problem);
  }
  return valid;
}
