// Side chains and CV. They pass through the instance, since a host may give one buffer
// to any input and any output.

#include "instance.h"

#include <math.h>
#include <string.h>

static void read_side_chain(float* restrict own, const float* restrict host,
                            uint32_t frames)
{
  for (uint32_t i = 0; i < frames; ++i) {
    own[i] = fabsf(host[i]) <= MAX_INPUT ? host[i] : 0.0F;
  }
}

static void read_cv(float* restrict own, const float* restrict host, uint32_t frames,
                    const TacetControl* spec)
{
  for (uint32_t i = 0; i < frames; ++i) {
    own[i] =
        isnan(host[i]) ? spec->initial : clamp(host[i], spec->minimum, spec->maximum);
  }
}

void tacet_signals_open(TacetKit* kit, uint32_t frames)
{
  const size_t at = kit->now - kit->call_start;
  for (const Control* c = kit->controls.signals; c; c = c->next) {
    float* const own = ((TacetSignal*)c->field)->samples;
    if (!c->buffer || c->spec->kind == TACET_CV_OUT_CONTROL) {
      for (uint32_t i = 0; i < frames; ++i) {
        own[i] = c->spec->initial;
      }
    } else if (c->spec->kind == TACET_CV_IN_CONTROL) {
      read_cv(own, c->buffer + at, frames, c->spec);
    } else {
      read_side_chain(own, c->buffer + at, frames);
    }
  }
}

void tacet_signals_close(const TacetKit* kit, uint32_t frames)
{
  const size_t at = kit->now - kit->call_start;
  for (const Control* c = kit->controls.signals; c; c = c->next) {
    if (c->buffer && c->spec->kind == TACET_CV_OUT_CONTROL) {
      memcpy(c->buffer + at, ((TacetSignal*)c->field)->samples, frames * sizeof(float));
    }
  }
}

float* tacet_signal(const TacetKit* kit, TacetSignal* signal)
{
  return signal->samples + kit->offset;
}
