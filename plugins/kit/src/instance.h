// One instance of a plugin, as the kit's modules share it.

#ifndef TACET_KIT_INSTANCE_H
#define TACET_KIT_INSTANCE_H

#include "audio.h"
#include "bypass.h"
#include "channels.h"
#include "controls.h"
#include "events.h"
#include "layout.h"
#include "log.h"
#include "master_stage.h"
#include "notes.h"
#include "pitch.h"
#include "properties.h"
#include "sounds.h"
#include "tasks.h"
#include "transport.h"
#include "watch.h"

#include <tacet/lv2/plugin.h>
#include <tacet/lv2/tuning.h>

/// More frames than any performance has, and few enough to add up safely.
#define FOR_EVER 0x1p60

/// The kit's pointers into the heap. They are copied with every snapshot, so they stand
/// apart from the rest. They need no write barrier.
typedef struct {
  Sounds sounds;
  Tasks tasks;
  Notes notes;
  MasterStage master;
  TuningProgram* tuning_programs;
  TacetTuningFollower tuning;
} Roots;

struct TacetKit {
  const TacetPlugin* plugin;
  void* self;
  TacetHeap* heap;
  const LV2_Worker_Schedule* worker;
  double rate;
  double seconds_per_frame;

  uint64_t now;         ///< The frame of the present turn or block.
  uint64_t call_start;  ///< The first frame of this call of run().
  uint32_t call_frames; ///< Its length.
  uint32_t offset;      ///< Where in the block the present sound's part begins.
  bool initialised;     ///< The plugin's `init` has succeeded.
  bool started;         ///< Its `start` has run since activation.
  bool needs_task;      ///< Its `task` has yet to be spawned.
  bool rendering;       ///< The present block has been begun.
  bool silenced;        ///< All-sound-off has come in the present frame.
  bool wants_worker;

  Layout layout;
  Controls controls;
  Events events;
  Properties properties;
  Urids urids;
  Roots roots;

  Bypass bypass;
  Audio audio;
  Mixer mixer;
  Channel channels[CHANNEL_COUNT];
  Pitches pitches;
  Transport transport;
  Log log;
  Watch watch;
};

/// An LV2 descriptor from which instantiate() can find the plugin.
typedef struct {
  LV2_Descriptor lv2;
  const TacetPlugin* plugin;
} Descriptor;

Descriptor tacet_descriptor(const TacetPlugin* plugin);

/// LV2's run().
void tacet_run_instance(LV2_Handle instance, uint32_t frames);

static inline uint64_t earlier(uint64_t a, uint64_t b)
{
  return a < b ? a : b;
}

static inline uint64_t later(uint64_t a, uint64_t b)
{
  return a > b ? a : b;
}

/// Whether all-sound-off or a reset has come since the note began.
static inline bool is_silenced(const TacetKit* kit, const Note* note)
{
  return note->silencing != kit->channels[note->shown.channel].silencing;
}

/// NaN gives `low`.
static inline float clamp(float value, float low, float high)
{
  const float above = value > low ? value : low;
  return above < high ? above : high;
}

/// Returns the first tick after `frame`.
static inline uint64_t next_tick(uint64_t frame)
{
  return frame - frame % TACET_TICK + TACET_TICK;
}

/// Rounds to the nearest frame. Negative times and NaN give 0.
static inline uint64_t frames_in(const TacetKit* kit, double seconds)
{
  const double frames = seconds * kit->rate + 0.5;
  return frames >= 1.0 ? (uint64_t)(frames < FOR_EVER ? frames : FOR_EVER) : 0U;
}

/// Returns when something that is asked for now takes effect. The end of a block that
/// is being rendered depends on the host, and the next tick does not.
static inline uint64_t earliest_action(const TacetKit* kit)
{
  return kit->rendering ? next_tick(kit->now) : kit->now;
}

/// Allocates a private header followed by a plugin's struct of `size`, which begins
/// with a public one of `least`. The plugin's pointer into it keeps it all alive.
static inline void* alloc_with_header(TacetKit* kit, size_t header, size_t size,
                                      size_t least)
{
  const size_t body = size > least ? size : least;
  return tacet_alloc(kit->heap, header + earlier(body, SIZE_MAX - header));
}

#endif
