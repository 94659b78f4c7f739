#include "instance.h"

#include <tacet/lv2/picture.h>

#include <math.h>
#include <string.h>

#define POINTS_AT_ONCE (TACET_PICTURE_POINTS / 10U)
#define STRETCHES 4U ///< For each point.
#define STRETCH_FRAMES 64U

/// -70 dBFS. Noise below it would show as nothing, and yet keep the window drawing.
#define FLOOR 3e-4F

void tacet_draw_marker(TacetPicture* picture, TacetMarker marker)
{
  if (picture->n_markers < TACET_PICTURE_MARKERS) {
    picture->markers[picture->n_markers++] = marker;
  }
}

void tacet_draw_caption(TacetPicture* picture, const char* text)
{
  size_t length = strnlen(text, sizeof(picture->caption) - 1U);
  while (length && ((unsigned char)text[length] & 0xC0U) == 0x80U) {
    --length; // Or a character would be cut in two
  }
  memcpy(picture->caption, text, length);
  picture->caption[length] = '\0';
}

/// A long source is only sampled, always in the same places, so that it does not
/// shimmer.
static float peak_at(uint32_t point, uint64_t frames, TacetPeakFunc peak,
                     const void* source)
{
  const uint64_t parts = (uint64_t)TACET_PICTURE_POINTS * STRETCHES;
  float greatest = 0.0F;
  for (uint64_t part = point * STRETCHES; part < (point + 1U) * STRETCHES; ++part) {
    const uint64_t first = frames * part / parts;
    const uint64_t count = frames * (part + 1U) / parts - first;
    const uint32_t read = count < STRETCH_FRAMES ? (uint32_t)count : STRETCH_FRAMES;
    greatest = fmaxf(greatest, peak(source, first, read ? read : 1U));
  }
  return greatest;
}

void tacet_draw_waveform(TacetPicture* picture, uint64_t frames, TacetPeakFunc peak,
                         const void* source)
{
  if (!picture->n_points) {
    memset(picture->points, 0, sizeof(picture->points));
    picture->next_point = 0U;
  }
  picture->kind = TACET_WAVEFORM;
  picture->n_points = frames ? TACET_PICTURE_POINTS : 0U;
  for (uint32_t i = 0; frames && i < POINTS_AT_ONCE; ++i) {
    const uint32_t point = picture->next_point++ % TACET_PICTURE_POINTS;
    const float level = peak_at(point, frames, peak, source);
    picture->points[point] = level > FLOOR ? level : 0.0F;
  }
  picture->next_point %= TACET_PICTURE_POINTS;
}

static float sample_peak(const void* source, uint64_t first, uint32_t count)
{
  const float* const* const channels = ((const TacetSample*)source)->channels;
  float peak = 0.0F;
  for (uint64_t i = first; i < first + count; ++i) {
    const float level =
        fabsf(channels[0][i]) > fabsf(channels[1][i]) ? channels[0][i] : channels[1][i];
    peak = fabsf(level) > peak ? fabsf(level) : peak;
  }
  return peak;
}

void tacet_draw_sample(TacetPicture* picture, const TacetSample* sample)
{
  tacet_draw_waveform(picture, sample ? (uint64_t)sample->frames : 0U, sample_peak,
                      sample);
}

const TacetSound* tacet_next_voice(const TacetKit* kit, const TacetSound* sound)
{
  const Sound* next =
      sound ? ((const Sound*)(const void*)sound - 1)->next : kit->roots.sounds.first;
  while (next && (next->state == SOUND_ENDED || !next->begun)) {
    next = next->next;
  }
  return next ? (const TacetSound*)(const void*)(next + 1) : NULL;
}
