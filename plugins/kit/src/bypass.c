#include "instance.h"

#include <math.h>
#include <string.h>

static size_t history_bytes(const TacetKit* kit)
{
  return kit->bypass.length * kit->plugin->inputs * sizeof(float);
}

size_t tacet_bypass_init(TacetKit* kit)
{
  Bypass* const bypass = &kit->bypass;
  const TacetControl* const spec = kit->layout.latency;
  if (spec) {
    bypass->latency = (const float*)(void*)((char*)kit->self + spec->offset);
    bypass->longest = (float)ceil((double)spec->maximum * kit->rate);
  }
  if (spec && kit->layout.effect) {
    bypass->length = TACET_TICK;
    while (bypass->length < (size_t)bypass->longest + TACET_TICK) {
      bypass->length *= 2U;
    }
  }
  return history_bytes(kit);
}

void tacet_bypass_reset(TacetKit* kit)
{
  memset(kit->bypass.history, 0, history_bytes(kit));
}

uint32_t tacet_bypass_latency(const TacetKit* kit)
{
  return (uint32_t)lrintf(clamp(*kit->bypass.latency, 0.0F, kit->bypass.longest));
}

/// A block never crosses a tick, and so never the history's end.
void tacet_bypass_remember(TacetKit* kit, const TacetBlock* block)
{
  const Bypass* const bypass = &kit->bypass;
  float* const first = bypass->history + (kit->now & (bypass->length - 1U));
  for (uint32_t c = 0; c < kit->plugin->inputs; ++c) {
    memcpy(first + c * bypass->length, block->in[c], block->frames * sizeof(float));
  }
}

static const float* recall(const TacetKit* kit, uint32_t channel, float* to,
                           uint32_t frames)
{
  const Bypass* const bypass = &kit->bypass;
  const float* const history = bypass->history + channel * bypass->length;
  const uint64_t then = kit->now - tacet_bypass_latency(kit);
  for (uint32_t i = 0; i < frames; ++i) {
    to[i] = history[(then + i) & (bypass->length - 1U)];
  }
  return to;
}

/// The effect goes on running, so that it keeps time and comes back without a jump.
void tacet_bypass_apply(const TacetKit* kit, const TacetBlock* block)
{
  const TacetSmooth wet = kit->controls.own.enabled;
  float delayed[TACET_TICK];
  for (uint32_t c = 0; c < kit->plugin->outputs; ++c) {
    const uint32_t input = c % kit->plugin->inputs;
    const float* const dry = kit->bypass.length
                                 ? recall(kit, input, delayed, block->frames)
                                 : block->in[input];
    float* const out = block->out[c];
    if (wet.value <= 0.0F && wet.step <= 0.0F) {
      memcpy(out, dry, block->frames * sizeof(float));
      continue;
    }
    for (int32_t i = 0; i < (int32_t)block->frames; ++i) {
      out[i] = dry[i] + (out[i] - dry[i]) * (wet.value + wet.step * (float)i);
    }
  }
}
