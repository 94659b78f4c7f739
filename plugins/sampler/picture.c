#include "picture.h"

#include <math.h>

void draw_file(TacetPicture* picture, const TacetSample* sample, float from, float to)
{
  tacet_draw_sample(picture, sample);
  tacet_draw_caption(picture, sample ? "" : "Choose a sound file, or drop one here.");
  if (sample && islessgreater(from, to)) {
    const float start = (float)sample->loop_start / (float)sample->frames;
    const float span = (float)sample->loop_end / (float)sample->frames - start;
    tacet_draw_marker(picture, (TacetMarker){.kind = TACET_REGION,
                                             .x = start + span * fminf(from, to),
                                             .value = span * fabsf(to - from)});
  }
}

void draw_playhead(TacetPicture* picture, const TacetSample* sample,
                   const Playhead* head)
{
  const float x = (float)playhead_frame(head, sample) / (float)sample->frames;
  tacet_draw_marker(picture, (TacetMarker){.kind = TACET_CURSOR, .x = x});
}
