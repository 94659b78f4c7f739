// The ports' indices.
//
// Those of a plugin's first release come by kind, with the collector's meters last.
// That order is released, so it can take no further port. Later ones follow, in the
// order of the plugin's list from its first TACET_NEW_PORTS() on.

#include "layout.h"

#include <string.h>

#define SEPARATORS " ,"

Word tacet_next_word(const char* text)
{
  const char* const start = text ? text + strspn(text, SEPARATORS) : "";
  return (Word){start, strcspn(start, SEPARATORS)};
}

static bool is_word(Word word, const char* symbol)
{
  return symbol && !strncmp(word.text, symbol, word.length) && !symbol[word.length];
}

static const TacetControl* mark_at(const TacetPlugin* plugin, size_t i)
{
  const TacetControl* const entry = &plugin->controls.items[i];
  return entry->kind == TACET_NEW_PORTS_MARK ? entry : NULL;
}

bool tacet_is_new_port(const TacetPlugin* plugin, const char* symbol)
{
  for (size_t i = 0; i < plugin->controls.count; ++i) {
    const TacetControl* const mark = mark_at(plugin, i);
    Word word = tacet_next_word(mark ? mark->symbol : NULL);
    for (; word.length; word = tacet_next_word(word.text + word.length)) {
      if (is_word(word, symbol)) {
        return true;
      }
    }
  }
  return false;
}

/// Returns how many ports of a kind are the kit's own.
static uint32_t kit_count(const Layout* layout, PortKind kind)
{
  return kind == PORT_CONTROL ? layout->n_kit_controls : layout->counts[kind];
}

Port tacet_find_kit_port(const Layout* layout, Word word)
{
  for (PortKind kind = PORT_AUDIO_IN; kind <= PORT_CONTROL; ++kind) {
    for (uint32_t i = 0; i < kit_count(layout, kind); ++i) {
      if (is_word(word, tacet_layout_symbol(layout, (Port){kind, i}))) {
        return (Port){kind, i};
      }
    }
  }
  return (Port){PORT_KIND_COUNT, 0U};
}

static void append(Layout* layout, Port port)
{
  if (port.kind != PORT_KIND_COUNT && layout->n_ports < MAX_PORTS) {
    layout->ports[layout->n_ports++] = port;
  }
}

static void append_entry(Layout* layout, uint32_t i)
{
  const TacetControl* const entry = &layout->plugin->controls.items[i];
  if (entry->kind == TACET_NEW_PORTS_MARK) {
    Word word = tacet_next_word(entry->symbol);
    for (; word.length; word = tacet_next_word(word.text + word.length)) {
      append(layout, tacet_find_kit_port(layout, word));
    }
  } else if (!is_parameter(entry)) {
    const PortKind kind = is_signal(entry) ? PORT_SIGNAL : PORT_CONTROL;
    append(layout, (Port){kind, layout->n_kit_controls + i});
  }
}

void tacet_number_ports(Layout* layout)
{
  const TacetPlugin* const plugin = layout->plugin;
  for (PortKind kind = PORT_AUDIO_IN; kind <= PORT_CONTROL; ++kind) {
    for (uint32_t i = 0; i < kit_count(layout, kind); ++i) {
      if (!tacet_is_new_port(plugin, tacet_layout_symbol(layout, (Port){kind, i}))) {
        append(layout, (Port){kind, i});
      }
    }
  }

  uint32_t entry = 0U;
  for (; entry < plugin->controls.count && !mark_at(plugin, entry); ++entry) {
    append_entry(layout, entry);
  }
  for (uint32_t i = 0; i < STATISTIC_COUNT; ++i) {
    append(layout, (Port){PORT_STATISTIC, i});
  }

  layout->n_first_ports = layout->n_ports;
  for (; entry < plugin->controls.count; ++entry) {
    append_entry(layout, entry);
  }
}
