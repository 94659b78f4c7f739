// A block of audio with some number of channels.  All here is realtime safe.

#ifndef HOST_BUS_H
#define HOST_BUS_H

#include <stdint.h>

#define MAX_CHANNELS 64U

/// Points to buffers that others own.
typedef struct {
  uint32_t count;
  float* channels[MAX_CHANNELS];
} Bus;

/// Copies `from` to `to`.  Mono goes to left and right alike; where `to` has fewer
/// channels they are folded together, and where it has more those are silent.
void bus_copy(const Bus* to, const Bus* from, uint32_t frames);

/// Like bus_copy(), but adds to what is there.
void bus_add(const Bus* to, const Bus* from, uint32_t frames);

/// Silences NaNs and infinities.  Returns the frame of the first, or else `frames`.
uint32_t bus_mend(const Bus* bus, uint32_t frames);

/// The largest magnitude among the channels at one frame.
float bus_level(const Bus* bus, uint32_t frame);

#endif
