#include "recorder.h"

#include <math.h>
#include <stdlib.h>

bool recorder_init(Recorder* recorder, Sink* sink, Summary* summary, Tail tail,
                   Error* error)
{
  *recorder = (Recorder){.sink = sink, .summary = summary, .tail = tail};
  recorder->held = calloc((tail.patience + 1) * sink->channels, sizeof(float));
  return recorder->held || fail_memory(error);
}

void recorder_destroy(Recorder* recorder)
{
  free(recorder->held);
}

static bool in_body(const Recorder* recorder)
{
  return recorder->summary->frames < recorder->body;
}

uint64_t recorder_wants(const Recorder* recorder)
{
  const Tail* const tail = &recorder->tail;
  if (in_body(recorder)) {
    const uint64_t rest = recorder->body - recorder->summary->frames;
    return rest < UINT32_MAX ? recorder->skip + rest + tail->limit : rest;
  }
  return tail_is_over(tail) ? 0 : recorder->skip + tail->limit - tail->frames;
}

static bool write_held(Recorder* recorder, uint64_t count, Error* error)
{
  const uint32_t channels = recorder->sink->channels;
  for (uint64_t i = 0; i < count; ++i) {
    const float* const frame = recorder->held + i * channels;
    float level = 0.0f;
    for (uint32_t c = 0; c < channels; ++c) {
      level = fabsf(frame[c]) > level ? fabsf(frame[c]) : level;
    }
    summary_add(recorder->summary, level);
    if (!sink_write(recorder->sink, frame, error)) {
      return false;
    }
  }
  return true;
}

bool recorder_take(Recorder* recorder, const Bus* bus, uint32_t frames, Error* error)
{
  Tail* const tail = &recorder->tail;
  const uint32_t skipped = recorder->skip < frames ? (uint32_t)recorder->skip : frames;
  recorder->skip -= skipped;
  for (uint32_t i = skipped; i < frames && recorder_wants(recorder); ++i) {
    const uint64_t waiting = tail->silent;
    for (uint32_t c = 0; c < bus->count; ++c) {
      recorder->held[waiting * bus->count + c] = bus->channels[c][i];
    }
    if (!in_body(recorder)) {
      tail_add(tail, bus_level(bus, i));
    }
    if (!tail->silent && !write_held(recorder, waiting + 1, error)) {
      return false;
    }
  }
  return true;
}
