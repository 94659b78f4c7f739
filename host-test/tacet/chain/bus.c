#include "bus.h"

#include <math.h>
#include <string.h>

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

uint32_t bus_mend(const Bus* bus, uint32_t frames)
{
  uint32_t first = frames;
  for (uint32_t c = 0; c < bus->count; ++c) {
    for (uint32_t i = 0; i < frames; ++i) {
      if (!isfinite(bus->channels[c][i])) {
        bus->channels[c][i] = 0.0f;
        first = i < first ? i : first;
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
