// A block of audio with some number of channels.

#ifndef HOST_BUS_H
#define HOST_BUS_H

#include <stdbool.h>
#include <stdint.h>

#define MAX_CHANNELS 64U

typedef struct {
  uint32_t count;
  float* channels[MAX_CHANNELS];
} Bus;

/// Gives a bus silent buffers of its own.  Call bus_free() whatever the result.
bool bus_allocate(Bus* bus, uint32_t count, uint32_t frames);
void bus_free(Bus* bus);

// The rest is realtime safe.

/// Copies `from` to `to`.  Mono goes to left and right alike; where `to` has fewer
/// channels they are folded together, and where it has more those are silent.
void bus_copy(const Bus* to, const Bus* from, uint32_t frames);

/// Like bus_copy(), but adds to what is there.
void bus_add(const Bus* to, const Bus* from, uint32_t frames);

/// Scales by `*gain`, which moves by `step` at each frame until it reaches 0 or 1.
void bus_fade(const Bus* bus, uint32_t frames, float* gain, float step);

/// The first sample in a block that had to be silenced.
typedef struct {
  uint32_t frame; ///< The block's length if there was none
  float value;
} Fault;

/// Silences NaNs, and samples whose magnitude is not below `limit`.
Fault bus_mend(const Bus* bus, uint32_t frames, float limit);

/// The largest magnitude among the channels at one frame.
float bus_level(const Bus* bus, uint32_t frame);

#endif
