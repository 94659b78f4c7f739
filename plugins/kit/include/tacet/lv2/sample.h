// Sound files, which a process holds once however many plugins play them.
//
// A plugin that loads them must also link libsndfile.

#ifndef TACET_LV2_SAMPLE_H
#define TACET_LV2_SAMPLE_H

#include <tacet/attributes.h>
#include <tacet/lv2/property.h>
#include <tacet/shared.h>

#include <stdint.h>

TACET_BEGIN_DECLS

/// The type of a shared TacetSample.
#define TACET_SAMPLE_TYPE "urn:tacet:type:sample:1"

/// The most that one sample may take, at four bytes per frame and channel: 2 GiB.
#define TACET_MAX_SAMPLE_BYTES (UINT64_C(1) << 31)

/// For the `extensions` of a property.
#define TACET_SAMPLE_EXTENSIONS "wav,flac,aif,aiff,ogg,opus,mp3,caf,w64,rf64,au"

/// The frames of silence that may be read before and after each channel.
#define TACET_SAMPLE_MARGIN 64

typedef struct {
  const float* channels[2]; ///< Left and right, which are the same for a mono file.
  int64_t frames;           ///< At least 1. All of them are finite.
  double rate;              ///< In Hz.
  int64_t loop_start;       ///< The first frame of the file's loop, or else 0.
  int64_t loop_end;         ///< The frame after the file's loop, or else `frames`.
} TacetSample;

/// A property's `load` function, whose value is a TacetSample. It reads the file only
/// if no plugin in the process holds it as it now is on disk, and logs a warning if
/// part of the file is unusable. [job]
TacetShared* tacet_load_sample(TacetJob* job, const char* path);

typedef enum {
  TACET_FORWARD_LOOP,
  TACET_BACKWARD_LOOP,    ///< Plays on to the loop's end, and from then on backwards.
  TACET_ALTERNATING_LOOP, ///< Turns round at both ends.
} TacetLoopKind;

/// A sample with what its WAV, AIFF or FLAC file says about playing it as an
/// instrument.
typedef struct {
  TacetSample sample;
  TacetLoopKind loop_kind;
  double root; ///< The MIDI note that it holds, with a fraction, or else 0.
} TacetMarkedSample;

/// Like tacet_load_sample(), with which it shares the frames, but the value is a
/// TacetMarkedSample. A mark that makes no sense is left out with a warning. [job]
TacetShared* tacet_load_marked_sample(TacetJob* job, const char* path);

TACET_END_DECLS

#endif
