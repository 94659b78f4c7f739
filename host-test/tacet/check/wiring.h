// The ways in which a host lays out a plugin's buffers.

#ifndef TACET_CHECK_WIRING_H
#define TACET_CHECK_WIRING_H

#include "hosting/instance.h"

typedef enum {
  WIRING_PLAIN,
  WIRING_DIRTY,    ///< Outputs are full of old data, which must stay past the block.
  WIRING_FENCED,   ///< The same, but the block itself starts silent.
  WIRING_IN_PLACE, ///< Each audio output is the input of the same rank.
  WIRING_CROSSED,  ///< The same, with the inputs in reverse.
  WIRING_MOVING,   ///< Every port gets another buffer for every call.
} WiringKind;

typedef struct Wiring Wiring;

Wiring* wiring_new(Instance* instance, WiringKind kind);

/// Gives the ports their own buffers back.
void wiring_free(Wiring* wiring);

/// Call these once the inputs are written, and once the plugin has run.
void wiring_before_run(Wiring* wiring, uint32_t frames);
void wiring_after_run(Wiring* wiring, uint32_t frames);

uint32_t audio_port_count(const Instance* instance, bool is_input);

/// The audio input or output that is number `rank` of its kind, or null.
Port* audio_port(const Instance* instance, bool is_input, uint32_t rank);

#endif
