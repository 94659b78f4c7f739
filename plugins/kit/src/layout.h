// The ports that a description implies. Both the wrapper and the Turtle take them from
// here, so the two cannot disagree.

#ifndef TACET_KIT_LAYOUT_H
#define TACET_KIT_LAYOUT_H

#include <tacet/lv2/plugin.h>

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define MAX_SYMBOL_LENGTH 63
#define MAX_ITEMS 1024

/// The end of the key that marks a factory preset's state.
#define PARTIAL_KEY "state.partial"

/// The fields of the input controls that the kit adds.
typedef struct {
  TacetSmooth enabled;
  float follow_tuning;
  float max_voices;
} KitControls;

typedef enum {
  POINTER_HEAP,
  ATOMIC_HEAP,
  COLLECTOR_TIME,
  COLLECTIONS,
  LATE_COLLECTIONS,
  FAILED_ALLOCATIONS,
  STATISTIC_COUNT,
} Statistic;

typedef enum {
  PORT_AUDIO_IN,
  PORT_AUDIO_OUT,
  PORT_EVENTS,
  PORT_NOTIFY,
  PORT_CONTROL, ///< The kit's first, so that a plugin can append to its own.
  PORT_STATISTIC,
  PORT_KIND_COUNT,
} PortKind;

typedef struct {
  PortKind kind;   ///< PORT_KIND_COUNT past the last port.
  uint32_t number; ///< Among those of its kind.
} Port;

typedef struct {
  const TacetPlugin* plugin;
  uint32_t counts[PORT_KIND_COUNT];
  TacetControl kit_controls[3];
  uint32_t n_kit_controls;
  uint32_t n_properties; ///< With each element of an array.
  bool effect;
  bool midi_in;
  bool midi_out;
  bool timed; ///< It takes the host's transport.
  bool has_files;
  bool has_state;
  bool needs_map; ///< It can do nothing without events.
} Layout;

/// A property, or one element of an array of them.
typedef struct {
  const TacetProperty* spec;
  uint32_t number;     ///< Within the array.
  const char* name;    ///< Null if it is to be numbered.
  const char* initial; ///< Its factory file, or null.
  char symbol[MAX_SYMBOL_LENGTH + 12];
} Element;

typedef struct {
  float minimum;
  float maximum;
} Range;

typedef struct {
  char text[256];
} Problem;

Layout tacet_layout(const TacetPlugin* plugin);

Port tacet_layout_port(const Layout* layout, uint32_t index);

/// Returns the description of a control or statistic, and null for other ports.
const TacetControl* tacet_layout_control(const Layout* layout, Port port);

const char* tacet_layout_symbol(const Layout* layout, Port port);

/// `index` is below `n_properties`.
Element tacet_layout_property(const Layout* layout, uint32_t index);

/// Returns the path in a preset's setting if it is of the file `symbol`, or else null.
const char* tacet_setting_path(const TacetPoint* setting, const char* symbol);

Range tacet_control_range(const TacetControl* control);

/// Returns the valid value that stands for whatever a host sent.
float tacet_control_accept(const TacetControl* control, float value);

/// Returns false, and says why, if the description makes no valid plugin.
bool tacet_validate(const TacetPlugin* plugin, Problem* problem);

#endif
