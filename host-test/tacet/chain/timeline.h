// A tempo map: where each moment of a song falls in its bars and beats.

#ifndef HOST_TIMELINE_H
#define HOST_TIMELINE_H

#include "hosting/midi.h"

/// Musical time as LV2 counts it: from 0, and in beats of `beat_unit`.
typedef struct {
  int64_t bar;
  double bar_beat;
  double beat; ///< Since the start
  double beats_per_minute;
  double beats_per_bar;
  uint32_t beat_unit;
} Beats;

/// A stretch of one tempo and metre.
typedef struct {
  MidiPace pace;
  Beats start;
  double quarters; ///< Before its start
} Section;

typedef struct {
  Section* sections; ///< The first starts at 0
  size_t count;
} Timeline;

/// Follows the song's paces, if it has any.  A positive `tempo`, in quarter notes per
/// minute, stands throughout in place of those, with the first metre.
bool timeline_init(Timeline* timeline, const MidiSong* song, double tempo,
                   Error* error);

void timeline_destroy(Timeline* timeline);

// The rest is realtime safe.

/// The frame on which a section starts.
int64_t section_frame(const Section* section, double rate);

/// The section in which a frame lies.
const Section* timeline_find(const Timeline* timeline, int64_t frame, double rate);

/// Where `beats` will be after `seconds`.
Beats beats_after(Beats beats, double seconds);

#endif
