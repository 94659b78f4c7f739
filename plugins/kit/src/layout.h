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
#define MAX_PORTS (MAX_ITEMS + 32U)
#define MIN_RATE 1000.0
#define MAX_RATE 1536000.0

/// The ends of the keys of a state's version, and of the mark of a factory preset.
#define VERSION_SYMBOL "stateVersion"
#define PARTIAL_SYMBOL "state.partial"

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
  PORT_CONTROL,
  PORT_STATISTIC,
  PORT_SIGNAL, ///< A side chain or a CV.
  PORT_KIND_COUNT,
} PortKind;

typedef struct {
  PortKind kind;   ///< PORT_KIND_COUNT past the last port.
  uint32_t number; ///< Among those of its kind. For a control or signal, its entry.
} Port;

typedef struct {
  const TacetPlugin* plugin;
  Port ports[MAX_PORTS]; ///< By index.
  uint32_t n_ports;
  uint32_t n_first_ports; ///< Those before the first TACET_NEW_PORTS().

  /// That of controls is of all entries: the kit's controls, then the plugin's list.
  uint32_t counts[PORT_KIND_COUNT];
  TacetControl kit_controls[3];
  uint32_t n_kit_controls;
  uint32_t n_properties; ///< With each element of an array.
  uint32_t n_parameters;
  const TacetControl* latency;
  bool effect;
  bool midi_in;
  bool midi_out;
  bool timed; ///< It takes the host's transport.
  bool has_files;
  bool takes_patches; ///< It has files or parameters.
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

typedef enum {
  PARAMETER_FLOAT,
  PARAMETER_INT,
  PARAMETER_BOOL,
} ParameterType;

/// A symbol within the text of a TACET_NEW_PORTS().
typedef struct {
  const char* text;
  size_t length; ///< 0 at the end.
} Word;

static inline bool is_settable(const TacetControl* entry)
{
  return entry->kind == TACET_PLAIN_CONTROL || entry->kind == TACET_SMOOTH_CONTROL;
}

static inline bool is_parameter(const TacetControl* entry)
{
  return is_settable(entry) && (entry->flags & TACET_PARAMETER);
}

static inline bool is_signal(const TacetControl* entry)
{
  return entry->kind == TACET_SIDE_CHAIN_CONTROL ||
         entry->kind == TACET_CV_IN_CONTROL || entry->kind == TACET_CV_OUT_CONTROL;
}

static inline bool is_output(const TacetControl* entry)
{
  return entry->kind == TACET_METER_CONTROL || entry->kind == TACET_LATENCY_CONTROL ||
         entry->kind == TACET_CV_OUT_CONTROL;
}

/// Safe on a description that is not valid.
Layout tacet_layout(const TacetPlugin* plugin);

/// Fills in `ports`, for tacet_layout().
void tacet_number_ports(Layout* layout);

/// Returns whether a TACET_NEW_PORTS() names `symbol`.
bool tacet_is_new_port(const TacetPlugin* plugin, const char* symbol);

/// Returns the first word in `text`, which may be null.
Word tacet_next_word(const char* text);

/// Returns the port of the kit's that `word` names, other than a meter, or the end.
Port tacet_find_kit_port(const Layout* layout, Word word);

/// `number` is below the count of PORT_CONTROL.
const TacetControl* tacet_layout_entry(const Layout* layout, uint32_t number);

Port tacet_layout_port(const Layout* layout, uint32_t index);

/// Returns the description of a control or statistic, and null for other ports.
const TacetControl* tacet_layout_control(const Layout* layout, Port port);

const char* tacet_layout_symbol(const Layout* layout, Port port);

/// `index` is below `n_properties`.
Element tacet_layout_property(const Layout* layout, uint32_t index);

/// Returns the path in a preset's setting if it is of the file `symbol`, or else null.
const char* tacet_setting_path(const TacetPoint* setting, const char* symbol);

ParameterType tacet_parameter_type(const TacetControl* control);

Range tacet_control_range(const TacetControl* control);

/// Returns the valid value that stands for whatever a host sent.
float tacet_control_accept(const TacetControl* control, float value);

/// Returns false, and says why, if the description makes no valid plugin.
bool tacet_validate(const TacetPlugin* plugin, Problem* problem);

#endif
