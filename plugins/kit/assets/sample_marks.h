// What a sound file says about its pitch and its loop.
//
// libsndfile drops the direction of an AIFF loop and all marks in FLAC, and rounds the
// pitch. So the chunks that hold them are read here.

#ifndef TACET_KIT_SAMPLE_MARKS_H
#define TACET_KIT_SAMPLE_MARKS_H

#include <tacet/lv2/sample.h>

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

/// The end of a loop that runs to the end of the sound.
#define MARK_AT_THE_END (-1)

/// As the file has them: they need not make sense.
typedef struct {
  bool has_pitch;
  int64_t note;
  double cents; ///< How far the sound lies above `note`.

  bool has_loop;
  int64_t loop_start;
  int64_t loop_end; ///< The frame after the loop.
  TacetLoopKind loop_kind;

  bool is_damaged; ///< Some mark could not be read, and is left out.
} SampleMarks;

/// Reads the marks of a WAV, AIFF or FLAC file. Any other has none. [any] [blocking]
SampleMarks tacet_read_marks(FILE* file);

#endif
