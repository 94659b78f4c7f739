#include "picture.h"

#include "cloud.h"
#include "grain.h"

#include <tacet/lv2/sample.h>

static void draw_grain(const Grain* grain, TacetPicture* picture)
{
  const float age = (float)grain->age / (float)grain->frames;
  const TacetMarker dot = {
      .kind = TACET_DOT,
      .x = (float)grain->position / (float)grain->ring,
      .y = 0.5F - 0.48F * grain->sound.pan,
      .value = 1.0F - 0.8F * age,
  };
  tacet_draw_marker(picture, dot);
}

static bool is_silent(const TacetPicture* picture)
{
  bool silent = true;
  for (uint32_t i = 0U; i < picture->n_points; ++i) {
    silent = silent && picture->points[i] <= 0.0F;
  }
  return silent;
}

void draw_cloud(TacetKit* kit, void* instance, TacetPicture* picture)
{
  const Cloud* const self = instance;
  const TacetSample* const sample = cloud_sample(self);
  const Tape* const tape = &self->tape;
  const TacetSample input = {{tape->channels[0], tape->channels[1]},
                             .frames = tape->length};
  const TacetSample* const source = sample ? sample : &input;
  tacet_draw_sample(picture, source);
  if (!sample && is_silent(picture)) { // Nothing moves, so the window can rest
    tacet_draw_caption(picture,
                       "The input is silent. Play into it, or choose a sample.");
    return;
  }
  tacet_draw_caption(picture, sample                ? "Grains on the sample"
                              : self->freeze > 0.0F ? "Grains on the input, frozen"
                                                    : "Grains on the input");
  if (!sample) {
    tacet_draw_marker(picture,
                      (TacetMarker){.kind = TACET_CURSOR,
                                    .x = (float)tape->head / (float)tape->length});
  }

  // Of a dense cloud only the oldest are shown, since the rest take too long to reach
  const TacetSound* voice = tacet_next_voice(kit, NULL);
  for (uint32_t i = 0U; voice && i < TACET_PICTURE_MARKERS; ++i) {
    const Grain* const grain = (const Grain*)voice;
    if (grain->channels[0] == source->channels[0]) {
      draw_grain(grain, picture);
    }
    voice = tacet_next_voice(kit, voice);
  }
}
