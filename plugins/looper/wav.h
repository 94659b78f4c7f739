// A loop as the bytes of a WAV file. Only one encoding is needed, which spares the
// looper libsndfile.

#ifndef TACET_LOOPER_WAV_H
#define TACET_LOOPER_WAV_H

#include <stdbool.h>
#include <stddef.h>

/// What wav_write_header() writes. The frames follow it as they are in memory.
#define WAV_HEADER_BYTES 58U

typedef struct {
  const char* frames; ///< Not aligned.
  size_t length;
  double rate;
} Recording;

void wav_write_header(char* bytes, double rate, size_t length);

/// Returns whether the bytes begin like a WAV file.
bool wav_is(const char* bytes, size_t size);

/// Finds the frames in bytes that passed wav_is(). Returns null, or what is wrong.
const char* wav_read(const char* bytes, size_t size, Recording* recording);

#endif
