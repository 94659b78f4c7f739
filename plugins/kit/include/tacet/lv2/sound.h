// Sounds and buses.
//
// A sound is a struct that begins with a TacetSound, and a function that writes its
// signal. The kit does the rest: gain, panning, the channel's volume, expression and
// pan, release with the note, fades, mixing, and shedding the quietest sounds when
// there are too many.

#ifndef TACET_LV2_SOUND_H
#define TACET_LV2_SOUND_H

#include <tacet/attributes.h>
#include <tacet/lv2/kit.h>
#include <tacet/lv2/midi.h>

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

TACET_BEGIN_DECLS

/// The first member of every sound. Once it plays, the kit smooths `gain` and `pan`.
typedef struct {
  const TacetNote* note; ///< As given to tacet_play(). Only the kit writes to it.
  float gain;            ///< A factor. Starts at 1.
  float pan;             ///< From -1, left, to 1. A centred mono sound is 3 dB down.
} TacetSound;

/// A kind of sound. It must outlive its sounds, so make it static. Its callbacks are
/// [audio], and only `render` is required.
typedef struct {
  size_t size; ///< Of the struct.

  /// Overwrites `block->out`, and returns false if this block was the last. The buffers
  /// are aligned to 64 bytes, and all their TACET_TICK frames may be written.
  /// `block->in` is the bus `from`, or else the plugin's input.
  bool (*render)(TacetKit* kit, TacetSound* sound, const TacetBlock* block);

  /// Begins the sound's own ending, at its note-off or on tacet_release(). It is called
  /// at most once. If it is null, the sound fades out then.
  void (*release)(TacetKit* kit, TacetSound* sound);

  float fade_in;         ///< Seconds, for a sound with no envelope. Default none.
  float fade_out;        ///< Seconds, on a release without `release`. Default 5 ms.
  bool stereo;           ///< Writes two channels, not one.
  bool ends_in_silence;  ///< The kit ends it once it has stayed below -100 dB.
  bool ignores_pressure; ///< Otherwise an MPE note's pressure adds up to 6 dB.
} TacetSoundType;

/// Two channels into which sounds are mixed for other sounds to read. It is collected.
typedef struct TacetBus TacetBus;

/// How to play a sound. Zero is the default for each member.
typedef struct {
  const TacetNote* note; ///< Ties it to a note's release, and to its channel.
  double delay;          ///< Seconds until it starts.
  double duration;       ///< Seconds from its start to its release. Default for ever.
  TacetBus* to;          ///< Default the plugin's output.

  /// Makes it an effect on this bus, which is never shed. A bus can feed only the
  /// output and buses made before it.
  TacetBus* from;

  /// Without `to`, the left of the two outputs that it plays to, counted from 0. On the
  /// plugin's last output it is mono.
  uint32_t output;
} TacetPlay;

/// Returns a zeroed sound for the caller to fill in, or null if the heap is full, a
/// flood of sounds is being shed, `to` cannot be fed by `from`, or there is no such
/// `output`. It starts in this frame, or on the next tick if the caller is processing
/// audio. [audio]
void* tacet_play(TacetKit* kit, const TacetSoundType* type, TacetPlay how);

/// Releases a sound, as its note-off would. Accepts null and ended sounds. [audio]
void tacet_release(TacetKit* kit, TacetSound* sound);

/// Fades a sound out within 5 ms. One that has not begun is never rendered, so stop a
/// sound that you could not fill in. Accepts null and ended sounds. [audio]
void tacet_stop(TacetKit* kit, TacetSound* sound);

/// Returns how many sounds count towards the ceiling. [audio]
uint32_t tacet_voice_count(const TacetKit* kit);

/// Returns the ceiling, so that a cloud can thin out instead of being shed. [audio]
uint32_t tacet_voice_limit(const TacetKit* kit);

/// Returns a new bus, or null if the heap is full. [audio]
TacetBus* tacet_bus_new(TacetKit* kit);

TACET_END_DECLS

#endif
