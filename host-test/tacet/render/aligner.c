#include "aligner.h"

#include <string.h>

#define OPENING_SECONDS 0.5

bool aligner_init(Aligner* aligner, Recorder* recorder, const Venue* venue,
                  Error* error)
{
  *aligner = (Aligner){.recorder = recorder,
                       .opening_frames = (uint32_t)(OPENING_SECONDS * venue->rate)};
  return bus_allocate(&aligner->opening, recorder->sink->channels,
                      aligner->opening_frames + venue->block) ||
         fail_memory(error);
}

void aligner_destroy(Aligner* aligner)
{
  bus_free(&aligner->opening);
}

uint64_t aligner_wants(const Aligner* aligner)
{
  const uint64_t wanted = recorder_wants(aligner->recorder);
  return wanted > aligner->held ? wanted - aligner->held : 0;
}

static bool follow(Aligner* self, uint32_t latency, Error* error)
{
  Recorder* const recorder = self->recorder;
  int64_t skip = (int64_t)recorder->skip + latency - self->latency;
  self->latency = latency;
  recorder->skip = skip > 0 ? (uint64_t)skip : 0;
  if (skip < 0) {
    bus_copy(&self->opening, &(Bus){0}, 1);
  }
  for (; skip < 0; ++skip) {
    if (!recorder_take(recorder, &self->opening, 1, error)) {
      return false;
    }
  }
  return true;
}

bool aligner_take(Aligner* aligner, const Performance* performance, uint32_t frames,
                  Error* error)
{
  const Bus* bus = &performance->chain.output;
  if (!aligner->is_open) {
    for (uint32_t c = 0; c < bus->count; ++c) {
      memcpy(aligner->opening.channels[c] + aligner->held, bus->channels[c],
             frames * sizeof(float));
    }
    aligner->held += frames;
    // A timed change may alter the latency, which then was not so from the start.
    if (aligner->held < aligner->opening_frames && aligner_wants(aligner) &&
        !performance_has_change_due(performance)) {
      return true;
    }
    bus = &aligner->opening;
    frames = aligner->held;
    aligner->held = 0;
    aligner->is_open = true;
  }
  return follow(aligner, chain_latency(&performance->chain), error) &&
         recorder_take(aligner->recorder, bus, frames, error);
}
