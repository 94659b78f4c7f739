// The project-wide tuning. A plugin with TACET_PITCHED follows it through
// tacet_frequency(), so the follower here is for code that has no TacetNote.

#ifndef TACET_LV2_TUNING_H
#define TACET_LV2_TUNING_H

#include <tacet/attributes.h>
#include <tacet/heap.h>
#include <tacet/shared.h>

#include <stdbool.h>
#include <stdint.h>

TACET_BEGIN_DECLS

/// The name under which the tuning is in the registry.
#define TACET_TUNING_NAME "urn:tacet:tuning"

/// The type of a shared TacetTuning.
#define TACET_TUNING_TYPE "urn:tacet:type:tuning:1"

/// The number of MIDI notes.
#define TACET_TUNING_NOTES 128

/// What is published under TACET_TUNING_NAME.
typedef struct {
  /// Hz by MIDI note, or 0 for a key that is unmapped and so makes no sound. Each is
  /// finite, but may lie far outside what can be heard or sampled.
  double frequencies[TACET_TUNING_NOTES];
} TacetTuning;

/// Tracks the published tuning. Zeroed, it gives equal temperament. It holds a pointer,
/// so keep it in a root or in a pointer object.
typedef struct {
  const TacetRef* private_tuning;
  uint64_t private_registry_version;
  bool private_is_current;
} TacetTuningFollower;

/// Takes up the published tuning, or equal temperament if there is none or `enabled` is
/// false. Call it once a block. Returns whether the tuning changed, in which case
/// sounding notes should look their frequencies up again. [inside] [realtime]
bool tacet_tuning_follow(TacetTuningFollower* follower, TacetHeap* heap, bool enabled);

/// Returns the frequency of a MIDI note in Hz, or 0 if its key is unmapped or outside
/// 0 to 127. [inside] [realtime]
double tacet_tuning_frequency(const TacetTuningFollower* follower, int note);

/// Returns the frequency in Hz of a MIDI note, which may have a fraction, in
/// twelve-tone equal temperament with A4 (69) at 440 Hz. [any] [realtime]
double tacet_equal_temperament(double note);

TACET_END_DECLS

#endif
