// The audio file that a render reads, at the render's rate.

#ifndef HOST_SOURCE_H
#define HOST_SOURCE_H

#include "chain/bus.h"
#include "hosting/error.h"

#include <samplerate.h>
#include <sndfile.h>

/// Closed when zeroed.
typedef struct {
  const char* name;
  SNDFILE* file;
  SF_INFO info;
  double rate;          ///< Of what source_read() gives
  SRC_STATE* resampler; ///< Or null if the file has that rate
  float* raw;           ///< Interleaved, at the file's rate
  float* converted;     ///< Interleaved, at ours
  uint64_t frames_read; ///< From the file
  uint64_t frames_given;
  uint64_t length; ///< At our rate; UINT64_MAX until the file's end is reached
  uint64_t mended; ///< Samples that were NaN or infinite, and are now silent
  int status;      ///< libsndfile's first error
} Source;

/// Opens the file.  A negative `rate` stands for the file's own.
bool source_open(Source* source, const char* name, double rate, Error* error);

/// The length that the file's header promises, at our rate, or 0 if it has none.
uint64_t source_estimate(const Source* source);

/// Fills a bus with the file's first channels, with silence past the end.
bool source_read(Source* source, const Bus* bus, uint32_t frames, Error* error);

void source_close(Source* source);

#endif
