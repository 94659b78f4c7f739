#include "tape.h"

#include <tacet/alloc.h>

#include <string.h>

#define FADE_SECONDS 0.005

bool tape_init(Tape* tape, TacetHeap* heap, double rate, double seconds)
{
  tape->length = (int64_t)(seconds * rate) + INT64_C(2) * TAPE_MARGIN;
  tape->fade_frames = (int32_t)(FADE_SECONDS * rate) + 1;

  const size_t stride = (size_t)tape->length + (size_t)2 * TAPE_MARGIN;
  float* const data = tacet_alloc_atomic(heap, 2U * stride * sizeof(float));
  if (data) {
    tape->channels[0] = data + TAPE_MARGIN;
    tape->channels[1] = data + TAPE_MARGIN + stride;
  }
  return data;
}

void tape_erase(Tape* tape, bool running)
{
  const size_t used = (size_t)(tape->has_wrapped ? tape->length : tape->head);
  for (uint32_t c = 0U; c < 2U; ++c) {
    memset(tape->channels[c] - TAPE_MARGIN, 0, (TAPE_MARGIN + used) * sizeof(float));
    memset(tape->channels[c] + tape->length, 0, TAPE_MARGIN * sizeof(float));
  }

  tape->head = 0;
  tape->has_wrapped = false;
  tape->level = running ? tape->fade_frames : 0;
}

static void write_frame(const Tape* tape, float* channel, float value)
{
  channel[tape->head] = value;
  if (tape->head < TAPE_MARGIN) {
    channel[tape->head + tape->length] = value;
  } else if (tape->head >= tape->length - TAPE_MARGIN) {
    channel[tape->head - tape->length] = value;
  }
}

void tape_record(Tape* tape, const TacetBlock* block, bool running)
{
  for (uint32_t i = 0U; i < block->frames && (running || tape->level); ++i) {
    tape->level += running ? tape->level < tape->fade_frames : -1;

    const float gain = (float)tape->level / (float)tape->fade_frames;
    write_frame(tape, tape->channels[0], gain * block->in[0][i]);
    write_frame(tape, tape->channels[1], gain * block->in[1][i]);
    if (++tape->head == tape->length) {
      tape->head = 0;
      tape->has_wrapped = true;
    }
  }
}
