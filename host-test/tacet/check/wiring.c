#include "wiring.h"

#include "trial.h"

#include <stdlib.h>
#include <string.h>

/// Four of these are a NaN, or an atom too large for any buffer.
#define JUNK 0xFF

typedef struct {
  void* own;
  void* spare;
} Buffers;

struct Wiring {
  Instance* instance;
  WiringKind kind;
  Buffers buffers[]; ///< By port.
};

Port* audio_port(const Instance* instance, bool is_input, uint32_t rank)
{
  for (uint32_t i = 0; i < instance_port_count(instance); ++i) {
    Port* const port = instance_port(instance, i);
    if (port->type == PORT_AUDIO && port->is_input == is_input && rank-- == 0U) {
      return port;
    }
  }
  return NULL;
}

uint32_t audio_port_count(const Instance* instance, bool is_input)
{
  uint32_t count = 0;
  while (audio_port(instance, is_input, count)) {
    ++count;
  }
  return count;
}

static void connect(const Wiring* wiring, Port* port, void* buffer)
{
  trial_progress("connect_port()");
  port->buffer = buffer;
  lilv_instance_connect_port(instance_lilv(wiring->instance), port->index, buffer);
}

static void share_buffers(const Wiring* wiring)
{
  const uint32_t inputs = audio_port_count(wiring->instance, true);
  const uint32_t outputs = audio_port_count(wiring->instance, false);
  for (uint32_t rank = 0; rank < inputs && rank < outputs; ++rank) {
    const uint32_t source = wiring->kind == WIRING_CROSSED ? inputs - 1U - rank : rank;
    connect(wiring, audio_port(wiring->instance, false, rank),
            audio_port(wiring->instance, true, source)->buffer);
  }
}

Wiring* wiring_new(Instance* instance, WiringKind kind)
{
  const uint32_t count = instance_port_count(instance);
  Wiring* const wiring =
      trial_need(calloc(1U, sizeof(Wiring) + count * sizeof(Buffers)));
  wiring->instance = instance;
  wiring->kind = kind;
  for (uint32_t i = 0; i < count; ++i) {
    const Port* const port = instance_port(instance, i);
    wiring->buffers[i].own = port->buffer;
    if (kind == WIRING_MOVING && port->buffer) {
      wiring->buffers[i].spare = trial_need(malloc(port->size));
    }
  }
  if (kind == WIRING_IN_PLACE || kind == WIRING_CROSSED) {
    share_buffers(wiring);
  }
  return wiring;
}

void wiring_free(Wiring* wiring)
{
  for (uint32_t i = 0; i < instance_port_count(wiring->instance); ++i) {
    Port* const port = instance_port(wiring->instance, i);
    if (port->buffer != wiring->buffers[i].own) {
      connect(wiring, port, wiring->buffers[i].own);
    }
    free(wiring->buffers[i].spare);
  }
  free(wiring);
}

static bool is_audio_output(const Port* port)
{
  return port->type == PORT_AUDIO && !port->is_input;
}

static bool watches_ends(const Wiring* wiring)
{
  return wiring->kind == WIRING_DIRTY || wiring->kind == WIRING_FENCED;
}

void wiring_before_run(Wiring* wiring, uint32_t frames)
{
  for (uint32_t i = 0; i < instance_port_count(wiring->instance); ++i) {
    Port* const port = instance_port(wiring->instance, i);
    const Buffers* const buffers = &wiring->buffers[i];
    void* const old = port->buffer;
    if (buffers->spare) {
      void* const next = old == buffers->own ? buffers->spare : buffers->own;
      connect(wiring, port, memcpy(next, old, port->size));
      memset(old, JUNK, port->size);
    } else if (watches_ends(wiring) && is_audio_output(port)) {
      memset(old, JUNK, port->size);
      memset(old, 0, wiring->kind == WIRING_FENCED ? frames * sizeof(float) : 0U);
    }
  }
}

void wiring_after_run(Wiring* wiring, uint32_t frames)
{
  if (!watches_ends(wiring)) {
    return;
  }
  for (uint32_t i = 0; i < instance_port_count(wiring->instance); ++i) {
    const Port* const port = instance_port(wiring->instance, i);
    const unsigned char* const bytes = port->buffer;
    const size_t end = is_audio_output(port) ? port->size : 0U;
    for (size_t offset = frames * sizeof(float); offset < end; ++offset) {
      if (bytes[offset] != JUNK) {
        trial_fail("wrote to '%s' past the end of a block of %u frames", port->symbol,
                   frames);
      }
    }
  }
}
