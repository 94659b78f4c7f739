// Controls, the other ports that a plugin declares, and presets.
//
// A control is a field of the instance, and the field's name is the port's symbol. The
// kit keeps an input's field finite and in range, whatever the host sends.

#ifndef TACET_LV2_CONTROL_H
#define TACET_LV2_CONTROL_H

#include <tacet/attributes.h>
#include <tacet/lv2/kit.h>

#include <lv2/units/units.h>

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

TACET_BEGIN_DECLS

/// A control that glides for 20 ms: at frame `i` of a block it is `value + i * step`.
typedef struct {
  float value;
  float step;
} TacetSmooth;

/// One channel of a side chain, or a CV. Read and write it through tacet_signal().
typedef struct {
  float samples[TACET_TICK];
} TacetSignal;

typedef enum {
  TACET_PLAIN_CONTROL,      ///< An input in a float.
  TACET_SMOOTH_CONTROL,     ///< An input in a TacetSmooth.
  TACET_METER_CONTROL,      ///< An output from a float.
  TACET_LATENCY_CONTROL,    ///< An output from a float.
  TACET_SIDE_CHAIN_CONTROL, ///< An input in a TacetSignal.
  TACET_CV_IN_CONTROL,      ///< An input in a TacetSignal.
  TACET_CV_OUT_CONTROL,     ///< An output from a TacetSignal.
  TACET_NEW_PORTS_MARK,     ///< No port, and no field.
} TacetControlKind;

typedef enum {
  TACET_LOGARITHMIC = 1U << 0U, ///< The range must be above zero.
  TACET_INTEGER = 1U << 1U,
  TACET_TOGGLE = 1U << 2U,  ///< 0 or 1. Needs no range.
  TACET_TRIGGER = 1U << 3U, ///< A toggle that the host shows as a push button.
  TACET_CHOICE = 1U << 4U,  ///< Always the value of one of its points. Needs no range.
  TACET_HIDDEN = 1U << 5U,  ///< Asks hosts not to show it.

  /// Makes an input a `patch` parameter instead of a port. It then changes on the exact
  /// frame that the host names, and is saved in the plugin's state. LV2 gives a
  /// parameter no group, and no hints but its range, unit and points.
  TACET_PARAMETER = 1U << 6U,

  TACET_OF_MASTER_STAGE = 1U << 15U, ///< For TACET_MASTER_STAGE() alone.
} TacetControlFlag;

/// A value with a name: a scale point, or a preset's setting of a control.
typedef struct {
  const char* name;
  float value;
} TacetPoint;

/// Makes a list of points, as in `TACET_POINTS({"Saw", 0}, {"Square", 1})`.
#define TACET_POINTS(...) ((const TacetPoint[]){__VA_ARGS__, {NULL, 0.0F}})

typedef struct {
  const char* symbol;
  size_t offset;
  TacetControlKind kind;

  const char* name;
  float minimum;
  float initial;
  float maximum;
  uint32_t flags;           ///< TacetControlFlag bits.
  const char* unit;         ///< Such as LV2_UNITS__hz, or text such as "grains/s".
  const char* group;        ///< A heading, such as "Filter". Default "Controls".
  const char* comment;      ///< A sentence of help.
  const char* designation;  ///< Such as LV2_PARAMETERS__attack.
  const TacetPoint* points; ///< Ends with a null name.
} TacetControl;

// These two are parts of the macros below, and not for use by themselves.

/// The offset of `field` in `Type`. Does not compile unless the field is a `Field`.
#define TACET_FIELD(Type, field, Field)                                                \
  (offsetof(Type, field) + 0U * sizeof(&((Type*)0)->field - (Field*)64))

#define TACET_CONTROL_OF(Type, field, Field, control_kind, ...)                        \
  {                                                                                    \
    .symbol = #field, .offset = TACET_FIELD(Type, field, Field),                       \
    .kind = (control_kind), .name = __VA_ARGS__                                        \
  }

/// Declares an input in a float. The name comes next, then any other members:
/// `TACET_CONTROL(Synth, decay, "Decay", TACET_RANGE(0.01F, 0.3F, 10), .unit = ...)`.
#define TACET_CONTROL(Type, field, ...)                                                \
  TACET_CONTROL_OF(Type, field, float, TACET_PLAIN_CONTROL, __VA_ARGS__)

/// Declares an input in a TacetSmooth, for what would click if it jumped.
#define TACET_SMOOTH(Type, field, ...)                                                 \
  TACET_CONTROL_OF(Type, field, TacetSmooth, TACET_SMOOTH_CONTROL, __VA_ARGS__)

/// Declares an output, which the host reads from a float after every call.
#define TACET_METER(Type, field, ...)                                                  \
  TACET_CONTROL_OF(Type, field, float, TACET_METER_CONTROL, __VA_ARGS__)

/// Declares the float that says by how many frames the output is late, which is never
/// more than `seconds`. The host compensates, and the bypass is delayed to match.
#define TACET_LATENCY(Type, field, seconds)                                            \
  TACET_CONTROL_OF(Type, field, float, TACET_LATENCY_CONTROL, "Latency",               \
                   .maximum = (seconds))

/// Declares one channel of audio input that is no part of the main signal. It needs no
/// range. Two are taken for left and right.
#define TACET_SIDE_CHAIN(Type, field, ...)                                             \
  TACET_CONTROL_OF(Type, field, TacetSignal, TACET_SIDE_CHAIN_CONTROL, __VA_ARGS__)

/// Declares an input with a value for each frame, which the kit keeps in its range.
#define TACET_CV_IN(Type, field, ...)                                                  \
  TACET_CONTROL_OF(Type, field, TacetSignal, TACET_CV_IN_CONTROL, __VA_ARGS__)

/// Declares an output with a value for each frame. Each block begins at `initial`.
#define TACET_CV_OUT(Type, field, ...)                                                 \
  TACET_CONTROL_OF(Type, field, TacetSignal, TACET_CV_OUT_CONTROL, __VA_ARGS__)

/// Lets a plugin grow as LV2 requires. The entries after this one are optional ports,
/// numbered after all others, so a later release can append more. `symbols` names the
/// kit's own ports that are numbered here, as in "events notify", or is "". Naming
/// either of those two makes it exist, ready for a later property.
#define TACET_NEW_PORTS(symbols)                                                       \
  {                                                                                    \
    .symbol = (symbols), .kind = TACET_NEW_PORTS_MARK                                  \
  }

#define TACET_RANGE(low, normal, high)                                                 \
  .minimum = (low), .initial = (normal), .maximum = (high)

/// Settings by symbol: `{"Soft", TACET_POINTS({"decay", 2}, {"cutoff", 800})}`. The
/// plugin's other controls return to their initial values, and its other files stay.
typedef struct {
  const char* name;
  const TacetPoint* settings;
} TacetPreset;

/// A preset's setting of a file property, to a factory file or with "" to none:
/// `TACET_FILE("sample", "piano/soft.wav")`. Both must be string literals.
#define TACET_FILE(symbol, path)                                                       \
  {                                                                                    \
    symbol "=" path, 0.0F                                                              \
  }

/// Returns the signal's frames for the block that `listen`, `process` or a sound's
/// `render` has been given. [audio]
float* tacet_signal(const TacetKit* kit, TacetSignal* signal);

/// Tells `changed` whether the control or property in `field` is a cause of this call.
/// In the call after `start`, all are. [audio]
bool tacet_changed(const TacetKit* kit, const void* field);

TACET_END_DECLS

#endif
