// A wait-free queue of messages from one thread to one other.

#ifndef HOST_RING_H
#define HOST_RING_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

#define RING_SIZE (1U << 16U)

/// Empty when zeroed.
typedef struct {
  _Atomic uint32_t written; ///< Both count bytes, and wrap
  _Atomic uint32_t read;
  uint8_t bytes[RING_SIZE];
  _Alignas(16) uint8_t message[RING_SIZE]; ///< The latest read, in one piece
} Ring;

/// Returns false, and writes nothing, if the message does not fit.
bool ring_write(Ring* ring, uint32_t size, const void* data);

/// Returns the next message, valid until the next call, or null.
const void* ring_read(Ring* ring, uint32_t* size);

#endif
