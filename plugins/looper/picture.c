#include "picture.h"

#include <math.h>

/// A recording is shown in this much time, which doubles whenever it is full.
#define FIRST_SECONDS 4.0

typedef struct {
  const TacetArray* frames;
  size_t length; ///< Past this there is silence.
} Stretch;

static float peak(const void* source, uint64_t first, uint32_t count)
{
  const Stretch* const stretch = source;
  size_t span = 0U;
  const Frame* const frames =
      first < stretch->length ? tacet_array_read(stretch->frames, first, &span) : NULL;
  float greatest = 0.0F;
  for (size_t i = 0; frames && i < count && i < span; ++i) {
    const float left = fabsf(frames[i].left);
    const float right = fabsf(frames[i].right);
    const float level = left > right ? left : right;
    greatest = level > greatest ? level : greatest;
  }
  return greatest;
}

static void draw_cursor(TacetPicture* picture, size_t position, size_t length)
{
  tacet_draw_marker(picture, (TacetMarker){.kind = TACET_CURSOR,
                                           .x = (float)position / (float)length});
}

static void draw_recording(const Deck* deck, double rate, TacetPicture* picture)
{
  const Stretch stretch = {deck->recording->frames, deck->take.travelled};
  size_t shown = (size_t)(FIRST_SECONDS * rate);
  while (shown < stretch.length) {
    shown *= 2U;
  }
  tacet_draw_waveform(picture, shown, peak, &stretch);
  tacet_draw_marker(picture,
                    (TacetMarker){.kind = TACET_REGION,
                                  .value = (float)stretch.length / (float)shown});
  draw_cursor(picture, stretch.length, shown);
}

void draw_deck(const Deck* deck, double rate, TacetPicture* picture)
{
  // During an overdub the take holds the loop with its new layer
  const Loop* loop = deck->take.loop ? deck->take.loop : deck->heard.loop;
  loop = loop ? loop : history_loop(&deck->history);
  tacet_draw_caption(picture, loop ? "" : "Press Record to start a loop.");
  if (deck->recording) {
    draw_recording(deck, rate, picture);
    return;
  }

  const Stretch stretch = {loop ? loop->frames : NULL, loop ? loop->length : 0U};
  tacet_draw_waveform(picture, stretch.length, peak, &stretch);
  if (deck->heard.loop) {
    draw_cursor(picture, deck->heard.position, deck->heard.loop->length);
  }
}
