#include "timeline.h"

#include <math.h>
#include <stdlib.h>

#define ROUNDING 1e-7 // Beats; what sums of times may fall short of a bar line

Beats beats_after(Beats beats, double seconds)
{
  const double passed = seconds * beats.beats_per_minute / 60.0;
  const double bars = floor((beats.bar_beat + passed + ROUNDING) / beats.beats_per_bar);
  beats.beat += passed;
  beats.bar += (int64_t)bars;
  beats.bar_beat = fmax(beats.bar_beat + passed - bars * beats.beats_per_bar, 0.0);
  return beats;
}

static Section section_after(const Section* before, MidiPace pace)
{
  const double seconds = pace.seconds - before->pace.seconds;
  Beats start = beats_after(before->start, seconds);
  if (pace.beats_per_bar != before->pace.beats_per_bar ||
      pace.beat_unit != before->pace.beat_unit) { // A new metre starts a bar
    start.bar += start.bar_beat > ROUNDING;
    start.bar_beat = 0.0;
  }
  start.beats_per_minute = pace.tempo * pace.beat_unit / 4.0;
  start.beats_per_bar = pace.beats_per_bar;
  start.beat_unit = pace.beat_unit;
  return (Section){pace, start, before->quarters + seconds * before->pace.tempo / 60.0};
}

bool timeline_init(Timeline* timeline, const MidiSong* song, double tempo, Error* error)
{
  MidiPace first = song->pace_count ? song->paces[0] : MIDI_DEFAULT_PACE;
  first.tempo = tempo > 0.0 ? tempo : first.tempo;
  const size_t count = tempo > 0.0 || !song->pace_count ? 1 : song->pace_count;
  Section* const sections = calloc(count, sizeof(Section));
  if (!sections) {
    return fail_memory(error);
  }
  sections[0] = section_after(&(Section){.start.beats_per_bar = 1.0}, first);
  for (size_t i = 1; i < count; ++i) {
    sections[i] = section_after(&sections[i - 1], song->paces[i]);
  }
  *timeline = (Timeline){sections, count};
  return true;
}

void timeline_destroy(Timeline* timeline)
{
  free(timeline->sections);
  *timeline = (Timeline){0};
}

int64_t section_frame(const Section* section, double rate)
{
  return llround(section->pace.seconds * rate);
}

const Section* timeline_find(const Timeline* timeline, int64_t frame, double rate)
{
  size_t first = 0;
  for (size_t end = timeline->count; end - first > 1;) {
    const size_t middle = first + (end - first) / 2;
    if (section_frame(&timeline->sections[middle], rate) <= frame) {
      first = middle;
    } else {
      end = middle;
    }
  }
  return &timeline->sections[first];
}
