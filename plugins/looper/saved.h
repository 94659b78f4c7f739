// The loop in a host's project.
//
// Version 2 is a WAV file of 32-bit floats in stereo. An empty looper saves nothing.
//
// Version 1, which is only read, is little-endian: the sample rate as a double, the
// number of frames in 64 bits, and then the frames, as two floats each.

#ifndef TACET_LOOPER_SAVED_H
#define TACET_LOOPER_SAVED_H

#include <tacet/lv2/property.h>

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/// Saves a Loop, or null. [job]
bool save_loop(TacetJob* job, const void* value);

/// Returns a Loop at the host's rate, whose length may be 0. [job]
TacetShared* restore_loop(TacetJob* job, const void* bytes, size_t size,
                          uint32_t version);

#endif
