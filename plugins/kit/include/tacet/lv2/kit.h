// The running plugin, as its callbacks see it.
//
// Besides those of <tacet/attributes.h>, the kit's functions carry these tags:
//   [audio]  In the plugin's audio callbacks, tasks and sounds, and in `init`. All of
//            those are [inside] the heap, and all such functions are [realtime].
//   [job]    In a callback that was given a TacetJob. These are [blocking].
//
// The kit is a static library, so a plugin keeps the kit with which it was built. Later
// releases add members only at the end of a struct, and zero there changes nothing.

#ifndef TACET_LV2_KIT_H
#define TACET_LV2_KIT_H

#include <tacet/attributes.h>
#include <tacet/heap.h>

#include <stdbool.h>
#include <stdint.h>

TACET_BEGIN_DECLS

/// The frames from one tick to the next. Ticks are counted from activation, wherever
/// the host's blocks begin, so what is done on them sounds the same in every host.
#define TACET_TICK 64U

/// The most audio inputs, and the most audio outputs, of a plugin.
#define TACET_MAX_CHANNELS 8U

/// The kit's side of one plugin instance.
typedef struct TacetKit TacetKit;

/// Some audio to process. It never crosses a tick, a MIDI message or a task's turn.
typedef struct {
  const float* const* in; ///< By channel. Finite, and never the same memory as `out`.
  float* const* out;      ///< By channel.
  uint32_t frames;        ///< From 1 to `to_tick`.
  uint32_t to_tick;       ///< Frames from the block's start to the next tick.
  bool tick;              ///< Starts on a tick, or is a sound's first block.
} TacetBlock;

typedef enum {
  TACET_LOG_NOTE,
  TACET_LOG_WARNING,
  TACET_LOG_ERROR,
} TacetSeverity;

/// Returns the plugin's instance. [any] [realtime]
void* tacet_instance(TacetKit* kit);

/// Returns the instance's heap. [any] [realtime]
TacetHeap* tacet_heap(const TacetKit* kit);

/// Returns the sample rate in Hz, which never changes. [any] [realtime]
double tacet_rate(const TacetKit* kit);

/// Returns the frames from activation to this task's turn or this block. [audio]
uint64_t tacet_now(const TacetKit* kit);

/// Returns false while the host bypasses an effect, which still runs. [audio]
bool tacet_enabled(const TacetKit* kit);

/// Has the host's worker log `message`, of which 200 bytes are copied. Messages that
/// come faster than the worker takes them are counted and dropped. [audio]
void tacet_log(TacetKit* kit, TacetSeverity severity, const char* message);

TACET_END_DECLS

#endif
