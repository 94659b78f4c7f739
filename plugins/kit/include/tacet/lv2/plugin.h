// The description of a plugin, from which come both its LV2 descriptor and its Turtle.
// This header brings in the rest of the kit's core, and the collector.

#ifndef TACET_LV2_PLUGIN_H
#define TACET_LV2_PLUGIN_H

#include <tacet/lv2/control.h>
#include <tacet/lv2/kit.h>
#include <tacet/lv2/master_stage.h>
#include <tacet/lv2/midi.h>
#include <tacet/lv2/picture.h>
#include <tacet/lv2/property.h>
#include <tacet/lv2/sound.h>
#include <tacet/lv2/task.h>
#include <tacet/lv2/time.h>
#include <tacet/tacet.h>

#include <lv2/core/lv2.h>

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

TACET_BEGIN_DECLS

typedef enum {
  TACET_MIDI_IN = 1U << 0U,
  TACET_MIDI_OUT = 1U << 1U,

  /// Passes on every MIDI message as it came. Implies both of the above.
  TACET_MIDI_THRU = 1U << 2U,

  /// Follows the project's tuning, and has the port `follow_tuning`.
  TACET_PITCHED = 1U << 3U,

  /// Asks hosts not to show the collector's meters.
  TACET_HIDDEN_METERS = 1U << 4U,

  /// Tells hosts that the outputs are stereo pairs, of which the first is the main one.
  TACET_OUTPUT_PAIRS = 1U << 5U,

  /// Gets the host's transport, and so the port `events`. MIDI input implies this.
  TACET_TRANSPORT = 1U << 8U,

  /// The same, and its beats and bars go on while the host is stopped, for live
  /// playing.
  TACET_FREE_RUNNING = 1U << 9U,

  /// Has the generic window, if Tacet was built with cairo.
  TACET_WINDOW = 1U << 10U,
} TacetPluginFlag;

/// Gives a static array as one of the lists below.
#define TACET_LIST(array)                                                              \
  {                                                                                    \
    (array), sizeof(array) / sizeof((array)[0])                                        \
  }

/// Only `uri`, `name` and some audio or MIDI are required. The callbacks are [audio],
/// except for `work`, which is a [job], and `cleanup`.
///
/// A plugin with audio inputs and outputs is an effect, and gets the bypass port
/// `enabled`. One with MIDI input and audio outputs alone is an instrument.
typedef struct {
  const char* uri;
  const char* name;     ///< As hosts show it.
  const char* comment;  ///< A sentence or two for musicians.
  const char* category; ///< Such as LV2_CORE__DelayPlugin. Instruments need none.
  const char* project;  ///< The name of the project or vendor.
  const char* license;  ///< A URI.
  uint32_t minor_version;
  uint32_t micro_version;
  uint32_t state_version; ///< Raise it when saved data changes. Default 1.

  uint32_t inputs;  ///< Audio channels.
  uint32_t outputs; ///< Audio channels.
  uint32_t flags;   ///< TacetPluginFlag bits.

  /// If `most` is set, the port `max_voices` adjusts the ceiling above which the
  /// quietest sounds are shed. Otherwise the ceiling is 256.
  struct {
    uint32_t initial;
    uint32_t most;
  } voices;

  struct {
    const TacetControl* items;
    size_t count;
  } controls;

  struct {
    const TacetProperty* items;
    size_t count;
  } properties;

  struct {
    const TacetPreset* items;
    size_t count;
  } presets;

  /// The heap is named after the end of the URI. With nothing set here it grows and
  /// shrinks by itself, which suits nearly every plugin.
  struct {
    TacetHeapKind kind;

    /// Fixed sizes, for a space that must not grow. `atomic_seconds` adds that much
    /// one-channel audio at the host's rate.
    size_t pointer_bytes;
    size_t atomic_bytes;
    double atomic_seconds;

    /// How much must be ready to allocate in one block, if that is more than
    /// TacetHeapOptions gives by default. `ready_seconds` adds audio to `atomic_ready`.
    size_t pointer_ready;
    size_t atomic_ready;
    double ready_seconds;
  } heap;

  /// The size of the instance, `self` below. It starts zeroed, is aligned to 64 bytes
  /// and is a root.
  size_t size;

  /// Sets up what lasts for the instance's life. It may block. False refuses the host.
  bool (*init)(TacetKit* kit, void* self);

  /// Makes the sound fresh, before the first block after each activation. All tasks,
  /// sounds and notes are gone; controls and properties are up to date.
  void (*start)(TacetKit* kit, void* self);

  /// Follows `start`, and each change that the host makes to a control or property.
  void (*changed)(TacetKit* kit, void* self);

  /// A task of no more than a TacetTask, spawned after `start`.
  TacetTaskFunc task;

  /// Sees each block's input before the sounds are rendered. `block->out` is null.
  void (*listen)(TacetKit* kit, void* self, const TacetBlock* block);

  /// Finishes each block. `block->out` holds the mix of the sounds, or silence.
  void (*process)(TacetKit* kit, void* self, const TacetBlock* block);

  /// Asks for tails, such as a reverb's, to be cut: all-sound-off has left no voice on
  /// any channel. The last voices fade out in the 5 ms from here.
  void (*silence)(TacetKit* kit, void* self);

  /// Runs as a job after files were loaded, cleared or restored, and on
  /// tacet_request_work().
  void (*work)(TacetJob* job);

  /// Releases what a successful `init` took outside the heap. It may block, and is not
  /// inside the heap.
  void (*cleanup)(TacetKit* kit, void* self);

  /// Sees each whole MIDI message as it came, before the kit follows it: SysEx, and
  /// note-offs that a pedal will hold. The bytes last until it returns.
  void (*midi)(TacetKit* kit, void* self, const uint8_t* bytes, uint32_t size);

  /// Renews the picture in the window, after a call's last block. It must change
  /// nothing that is heard. A plugin with this has the ports `events` and `notify`.
  void (*draw)(TacetKit* kit, void* self, TacetPicture* picture);

  /// An LV2 interface of the author's own, instead of TACET_WINDOW.
  struct {
    const char* uri;    ///< As its lv2ui_descriptor() gives it.
    const char* binary; ///< The name of its file in the bundle.
    const char* type;   ///< Default LV2_UI__X11UI.
  } interface;
} TacetPlugin;

/// Makes `plugin` the one that this binary holds. It takes no semicolon.
#define TACET_EXPORT(plugin)                                                           \
  const TacetPlugin* tacet_exported_plugin(void)                                       \
  {                                                                                    \
    return &(plugin);                                                                  \
  }                                                                                    \
  LV2_SYMBOL_EXPORT const LV2_Descriptor* lv2_descriptor(uint32_t index)               \
  {                                                                                    \
    return index ? NULL : tacet_exported_descriptor();                                 \
  }

/// Both are for TACET_EXPORT() alone. [any] [blocking]
const TacetPlugin* tacet_exported_plugin(void);
const LV2_Descriptor* tacet_exported_descriptor(void);

TACET_END_DECLS

#endif
