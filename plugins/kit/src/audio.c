#include "instance.h"
#include "peak.h"

#include <math.h>
#include <string.h>

static bool is_an_output(const TacetKit* kit, const float* buffer)
{
  bool found = false;
  for (uint32_t c = 0; c < kit->plugin->outputs; ++c) {
    found = found || buffer == kit->audio.host_out[c];
  }
  return found;
}

INLINE const float* open_input(TacetKit* kit, uint32_t channel, size_t at,
                               uint32_t frames)
{
  const float* restrict const host = kit->audio.host_in[channel];
  float* restrict const own = kit->audio.own_in[channel];
  if (!host) {
    return memset(own, 0, frames * sizeof(float));
  }
  if (!is_an_output(kit, host) && peak(host + at, frames) <= MAX_INPUT) {
    return host + at;
  }
  for (uint32_t i = 0; i < frames; ++i) {
    own[i] = fabsf(host[at + i]) <= MAX_INPUT ? host[at + i] : 0.0F;
  }
  return own;
}

INLINE void open_all(TacetKit* kit, uint32_t frames)
{
  Audio* const audio = &kit->audio;
  const size_t at = kit->now - kit->call_start;
  for (uint32_t c = 0; c < kit->plugin->inputs; ++c) {
    audio->in[c] = open_input(kit, c, at, frames);
  }
  for (uint32_t c = 0; c < kit->plugin->outputs; ++c) {
    float* const out = audio->host_out[c] ? audio->host_out[c] + at : audio->own_out[c];
    for (uint32_t i = 0; i < frames; i += LANES) {
      store(out + i, frames - i, (Floats){0.0F});
    }
    audio->out[c] = out;
  }
}

VECTORISED(tacet_audio_open, (TacetKit * kit, uint32_t frames), (kit, frames))
{
  if (frames == TACET_TICK) { // The usual case, whose loops are unrolled
    open_all(kit, TACET_TICK);
  } else {
    open_all(kit, frames);
  }
}
