#include "wav.h"

#include "loop.h"

#include <assert.h>
#include <math.h>
#include <stdint.h>
#include <string.h>

enum {
  FLOAT_FORMAT = 3,
  EXTENSIBLE_FORMAT = 0xFFFE,
  SUBFORMAT_OFFSET = 24, ///< Where an extensible format gives its real tag.
  FIRST_CHUNK = 12,
};

typedef struct __attribute__((packed)) {
  char id[4];
  uint32_t size;
} Chunk;

typedef struct __attribute__((packed)) {
  uint16_t tag;
  uint16_t channels;
  uint32_t rate;
  uint32_t bytes_per_second;
  uint16_t frame_bytes;
  uint16_t bits;
} Format;

typedef struct __attribute__((packed)) {
  Chunk riff;
  char wave[4];
  Chunk format_chunk;
  Format format;
  uint16_t extension_size;
  Chunk fact;
  uint32_t length;
  Chunk data;
} Header;

static_assert(sizeof(Header) == WAV_HEADER_BYTES, "The header has no padding");

void wav_write_header(char* bytes, double rate, size_t length)
{
  const uint32_t hertz = (uint32_t)lround(rate);
  const uint32_t data_bytes = (uint32_t)(length * sizeof(Frame));
  const Header header = {
      .riff = {"RIFF", (uint32_t)(sizeof(Header) - sizeof(Chunk)) + data_bytes},
      .wave = "WAVE",
      .format_chunk = {"fmt ", sizeof(Format) + sizeof(header.extension_size)},
      .format = {FLOAT_FORMAT, 2U, hertz, hertz * (uint32_t)sizeof(Frame),
                 sizeof(Frame), 32U},
      .fact = {"fact", sizeof(header.length)},
      .length = (uint32_t)length,
      .data = {"data", data_bytes},
  };
  memcpy(bytes, &header, sizeof(header));
}

bool wav_is(const char* bytes, size_t size)
{
  return size >= FIRST_CHUNK && !memcmp(bytes, "RIFF", 4U) &&
         !memcmp(bytes + sizeof(Chunk), "WAVE", 4U);
}

/// Returns the body of the chunk `id` if all of it is there, or else null.
static const char* find_chunk(const char* bytes, size_t size, const char* id,
                              size_t* body_size)
{
  Chunk chunk;
  for (size_t at = FIRST_CHUNK; at + sizeof(chunk) <= size;
       at += chunk.size + chunk.size % 2U) {
    memcpy(&chunk, bytes + at, sizeof(chunk));
    at += sizeof(chunk);
    if (chunk.size > size - at) {
      break;
    }
    if (!memcmp(chunk.id, id, sizeof(chunk.id))) {
      *body_size = chunk.size;
      return bytes + at;
    }
  }
  return NULL;
}

const char* wav_read(const char* bytes, size_t size, Recording* recording)
{
  size_t format_bytes = 0U;
  size_t data_bytes = 0U;
  const char* const fields = find_chunk(bytes, size, "fmt ", &format_bytes);
  const char* const data = find_chunk(bytes, size, "data", &data_bytes);
  if (!fields || !data || format_bytes < sizeof(Format)) {
    return "The saved loop is damaged: it is cut short";
  }

  Format format;
  memcpy(&format, fields, sizeof(format));
  uint16_t tag = format.tag;
  if (tag == EXTENSIBLE_FORMAT && format_bytes >= SUBFORMAT_OFFSET + sizeof(tag)) {
    memcpy(&tag, fields + SUBFORMAT_OFFSET, sizeof(tag));
  }
  if (tag != FLOAT_FORMAT || format.channels != 2U || format.bits != 32U) {
    return "The saved loop must be a WAV file of 32-bit floats in stereo";
  }

  *recording = (Recording){data, data_bytes / sizeof(Frame), format.rate};
  return NULL;
}
