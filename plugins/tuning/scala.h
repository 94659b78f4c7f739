// Scala's scales (.scl) and keyboard mappings (.kbm), and the tuning that they make.

#ifndef TACET_TUNING_SCALA_H
#define TACET_TUNING_SCALA_H

#include <tacet/lv2/tuning.h>

#include <stdbool.h>
#include <stdint.h>

/// The most pitches in a scale, and the most keys in a mapping's pattern.
#define SCALA_MAX_SIZE 16384

/// The degree of a key that makes no sound.
#define SCALA_UNMAPPED INT32_MIN

typedef struct {
  int32_t size;
  double cents[SCALA_MAX_SIZE + 1]; ///< By degree: 0 first, the period at `size`.
} Scale;

typedef struct {
  int32_t size; ///< Keys in the pattern, or 0 if each key plays the next degree.
  int32_t first_note;
  int32_t last_note;
  int32_t middle_note; ///< Where the pattern begins.
  int32_t reference_note;
  double reference_frequency;
  int32_t octave_degree; ///< The interval between one pattern and the next.
  int32_t degrees[SCALA_MAX_SIZE];
} Mapping;

/// Why a file was refused, or a warning about one that was read, or else empty.
typedef struct {
  char text[200];
} ScalaMessage;

/// Reads a scale from the result of text_to_ascii().
bool scala_read_scale(const char* text, Scale* scale, ScalaMessage* message);

/// Reads a keyboard mapping from the result of text_to_ascii().
bool scala_read_mapping(const char* text, Mapping* mapping, ScalaMessage* message);

/// Finds which degree `note` plays, and how many patterns above the middle note.
int32_t scala_degree(const Mapping* mapping, int32_t note, int32_t* patterns);

/// Works out every key's frequency. A null scale is twelve-tone equal temperament. A
/// null mapping has degree 0 on middle C, at its usual pitch, and one degree a key.
void scala_tune(const Scale* scale, const Mapping* mapping, TacetTuning* tuning);

#endif
