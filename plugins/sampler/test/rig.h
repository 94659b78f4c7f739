// Several plugins in one process, hosted through LV2. Any failure ends the program.

#ifndef TACET_SAMPLER_TEST_RIG_H
#define TACET_SAMPLER_TEST_RIG_H

#include "hosting/instance.h"

#include <stddef.h>
#include <stdint.h>

enum {
  RIG_RATE = 48000,
  RIG_BLOCK = 240
};

/// Finds the plugins, and moves into a new folder that rig_close() removes.
void rig_open(void);
void rig_close(void);

/// Returns an active instance.
Instance* rig_add(const char* name);

/// Sends "NAME=VALUE", and leaves the work that it causes waiting.
void rig_request(Instance* instance, const char* setting);

/// Sends "NAME=VALUE", and runs until it has taken effect.
void rig_set(Instance* instance, const char* setting);

/// Starts a note in the next block, or with a velocity of 0 ends it.
void rig_note(Instance* instance, uint8_t key, uint8_t velocity);

/// Runs a block and its work, and returns the left channel.
const float* rig_run(Instance* instance);

/// Runs for half a second, and returns the frequency of a sine wave or 0 for silence.
double rig_frequency(Instance* instance);

/// Returns all that the plugins have logged since rig_open().
const char* rig_log(void);

/// Writes a stereo file of floats with a sine wave, of a whole number of Hz, in it.
void rig_write_sine(const char* path, uint32_t hertz, uint32_t seconds);

size_t rig_resident_bytes(void);

#endif
