#include "bus.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

bool bus_allocate(Bus* bus, uint32_t count, uint32_t frames)
{
  for (bus->count = 0; bus->count < count; ++bus->count) {
    float* const samples = malloc(frames * sizeof(float));
    if (!samples) {
      return false;
    }
    explicit_bzero(samples, frames * sizeof(float)); // Touches the pages too
    bus->channels[bus->count] = samples;
  }
  return true;
}

void bus_free(Bus* bus)
{
  while (bus->count) {
    free(bus->channels[--bus->count]);
  }
}

static void add_channel(float* restrict to, const float* restrict from, float gain,
                        uint32_t frames)
{
  for (uint32_t i = 0; i < frames; ++i) {
    to[i] += gain * from[i];
  }
}

void bus_copy(const Bus* to, const Bus* from, uint32_t frames)
{
  for (uint32_t c = 0; c < to->count; ++c) {
    memset(to->channels[c], 0, frames * sizeof(float));
  }
  bus_add(to, from, frames);
}

void bus_add(const Bus* to, const Bus* from, uint32_t frames)
{
  for (uint32_t c = 0; c < to->count && c < from->count; ++c) {
    const uint32_t folded = (from->count - c + to->count - 1) / to->count;
    for (uint32_t source = c; source < from->count; source += to->count) {
      add_channel(to->channels[c], from->channels[source], 1.0f / (float)folded,
                  frames);
    }
  }
  if (from->count == 1 && to->count > 1) {
    add_channel(to->channels[1], from->channels[0], 1.0f, frames);
  }
}

void bus_fade(const Bus* bus, uint32_t frames, float* gain, float step)
{
  for (uint32_t i = 0; i < frames && (step < 0.0f || *gain < 1.0f); ++i) {
    *gain = fminf(fmaxf(*gain + step, 0.0f), 1.0f);
    for (uint32_t c = 0; c < bus->count; ++c) {
      bus->channels[c][i] *= *gain;
    }
  }
}

Fault bus_mend(const Bus* bus, uint32_t frames, float limit)
{
  Fault first = {frames, 0.0f};
  for (uint32_t c = 0; c < bus->count; ++c) {
    for (uint32_t i = 0; i < frames; ++i) {
      if (!(fabsf(bus->channels[c][i]) < limit)) {
        first = i < first.frame ? (Fault){i, bus->channels[c][i]} : first;
        bus->channels[c][i] = 0.0f;
      }
    }
  }
  return first;
}

float bus_level(const Bus* bus, uint32_t frame)
{
  float level = 0.0f;
  for (uint32_t c = 0; c < bus->count; ++c) {
    const float magnitude = fabsf(bus->channels[c][frame]);
    level = magnitude > level ? magnitude : level;
  }
  return level;
}
