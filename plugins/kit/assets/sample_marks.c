#include "sample_marks.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum {
  MOST_CHUNKS = 4096, ///< Ends the walk through a damaged file, such as one of zeros.
  CHUNK_HEADER = 8,
  FLAC_APPLICATION = 2,
  FLAC_COMMENTS = 4,
};

/// A stretch of the file.
typedef struct {
  int64_t start;
  int64_t size;
} Span;

/// The chunks that were found. One that was not has a start of 0.
typedef struct {
  FILE* file;
  bool big_endian;
  Span sampler;    ///< WAV's "smpl".
  Span tuning;     ///< WAV's "inst".
  Span instrument; ///< AIFF's "INST".
  Span markers;    ///< AIFF's "MARK".
  Span comments;   ///< FLAC's tags.
} Chunks;

static const Span whole_file = {0, INT64_MAX};

static bool read_bytes(FILE* file, Span span, int64_t offset, void* bytes, size_t size)
{
  return offset + (int64_t)size <= span.size &&
         !fseeko(file, span.start + offset, SEEK_SET) &&
         fread(bytes, 1U, size, file) == size;
}

static int64_t number(const uint8_t* bytes, size_t size, bool big_endian)
{
  int64_t value = 0;
  for (size_t i = 0U; i < size; ++i) {
    value = value << 8U | bytes[big_endian ? i : size - 1U - i];
  }
  return value;
}

static bool is(const uint8_t* bytes, const char* id)
{
  return !memcmp(bytes, id, strlen(id));
}

static void note_chunk(Chunks* chunks, const uint8_t* id, Span body)
{
  Span* const slot = is(id, "smpl")   ? &chunks->sampler
                     : is(id, "inst") ? &chunks->tuning
                     : is(id, "INST") ? &chunks->instrument
                     : is(id, "MARK") ? &chunks->markers
                                      : NULL;
  if (slot) {
    *slot = body;
  }
}

static void walk_chunks(Chunks* chunks, int64_t at)
{
  int64_t long_size = 0; // Of RF64's sound, whose own chunk has no room for it
  uint8_t header[CHUNK_HEADER];
  for (int i = 0; i < MOST_CHUNKS &&
                  read_bytes(chunks->file, whole_file, at, header, sizeof(header));
       ++i) {
    Span body = {at + CHUNK_HEADER, number(header + 4, 4U, chunks->big_endian)};
    uint8_t bytes[6];
    if (is(header, "ds64") && read_bytes(chunks->file, body, 8, bytes, sizeof(bytes))) {
      long_size = number(bytes, sizeof(bytes), false);
    } else if (is(header, "data") && long_size) {
      body.size = long_size;
    }
    note_chunk(chunks, header, body);
    at = body.start + body.size + body.size % 2;
  }
}

/// `flac --keep-foreign-metadata` puts each chunk of its input in a block of its own.
static void walk_flac_blocks(Chunks* chunks, int64_t at)
{
  uint8_t header[4] = {0U};
  for (int i = 0; i < MOST_CHUNKS && header[0] < 0x80U &&
                  read_bytes(chunks->file, whole_file, at, header, sizeof(header));
       ++i) {
    const Span body = {at + 4, number(header + 1, 3U, true)};
    const unsigned type = header[0] & 0x7FU;
    uint8_t ids[4 + CHUNK_HEADER];
    if (type == FLAC_COMMENTS) {
      chunks->comments = body;
    } else if (type == FLAC_APPLICATION &&
               read_bytes(chunks->file, body, 0, ids, sizeof(ids)) &&
               (is(ids, "riff") || is(ids, "aiff"))) {
      const int64_t skip = sizeof(ids);
      note_chunk(chunks, ids + 4, (Span){body.start + skip, body.size - skip});
    }
    at = body.start + body.size;
  }
}

static Chunks find_chunks(FILE* file)
{
  Chunks chunks = {.file = file};
  uint8_t head[10] = {0U};
  int64_t at = 0;
  if (read_bytes(file, whole_file, 0, head, sizeof(head)) && is(head, "ID3")) {
    for (size_t i = 6U; i < sizeof(head); ++i) {
      at = at << 7U | (head[i] & 0x7FU);
    }
    at += (int64_t)sizeof(head);
    read_bytes(file, whole_file, at, head, sizeof(head));
  }

  chunks.big_endian = is(head, "FORM") || is(head, "RIFX");
  if (chunks.big_endian || is(head, "RIFF") || is(head, "RF64")) {
    walk_chunks(&chunks, at + 12);
  } else if (is(head, "fLaC")) {
    walk_flac_blocks(&chunks, at + 4);
  }
  return chunks;
}

static void set_loop(SampleMarks* marks, int64_t start, int64_t end, TacetLoopKind kind)
{
  marks->has_loop = true;
  marks->loop_start = start;
  marks->loop_end = end;
  marks->loop_kind = kind;
}

/// Both kinds of instrument chunk begin with a note and the cents by which to correct
/// it.
static void set_corrected_pitch(SampleMarks* marks, const uint8_t* bytes)
{
  marks->has_pitch = true;
  marks->note = bytes[0];
  marks->cents = -(int8_t)bytes[1];
}

// Each reader below returns false if its chunk is damaged

static bool read_tuning(const Chunks* chunks, SampleMarks* marks)
{
  uint8_t bytes[2];
  if (!read_bytes(chunks->file, chunks->tuning, 0, bytes, sizeof(bytes))) {
    return false;
  }
  set_corrected_pitch(marks, bytes);
  return true;
}

static bool read_sampler(const Chunks* chunks, SampleMarks* marks)
{
  static const TacetLoopKind kinds[] = {TACET_FORWARD_LOOP, TACET_ALTERNATING_LOOP,
                                        TACET_BACKWARD_LOOP};

  const bool big = chunks->big_endian;
  uint8_t head[32];
  if (!read_bytes(chunks->file, chunks->sampler, 0, head, sizeof(head))) {
    return false;
  }

  // Some editors leave the fine tuning to the "inst" chunk
  const int64_t note = number(head + 12, 4U, big);
  const int64_t fraction = number(head + 16, 4U, big);
  if (!marks->has_pitch || fraction || (note && note != marks->note)) {
    marks->has_pitch = true;
    marks->note = note;
    marks->cents = 100.0 * (double)fraction * 0x1p-32;
  }

  if (!number(head + 28, 4U, big)) {
    return true;
  }

  uint8_t loop[16];
  if (!read_bytes(chunks->file, chunks->sampler, 36, loop, sizeof(loop)) ||
      number(loop + 4, 4U, big) > 2) {
    return false;
  }
  set_loop(marks, number(loop + 8, 4U, big), number(loop + 12, 4U, big) + 1,
           kinds[number(loop + 4, 4U, big)]);
  return true;
}

/// Returns the frame of the AIFF marker with the two bytes `id`, or -1.
static int64_t find_marker(const Chunks* chunks, const uint8_t* id)
{
  uint8_t marker[7]; // Up to the length of its name
  int64_t at = 2;
  for (int i = 0; i <= INT16_MAX &&
                  read_bytes(chunks->file, chunks->markers, at, marker, sizeof(marker));
       ++i) {
    if (!memcmp(marker, id, 2U)) {
      return number(marker + 2, 4U, true);
    }
    at += (int64_t)sizeof(marker) + (marker[6] | 1U);
  }
  return -1;
}

static bool read_instrument(const Chunks* chunks, SampleMarks* marks)
{
  uint8_t bytes[20];
  if (!read_bytes(chunks->file, chunks->instrument, 0, bytes, sizeof(bytes))) {
    return false;
  }
  set_corrected_pitch(marks, bytes);

  // The sustain loop, or else the release loop
  const uint8_t* const loop = bytes + (number(bytes + 8, 2U, true) ? 8 : 14);
  const int64_t mode = number(loop, 2U, true);
  if (!mode) {
    return true;
  }

  const int64_t start = find_marker(chunks, loop + 2);
  const int64_t end = find_marker(chunks, loop + 4);
  if (mode > 2 || start < 0 || end < 0) {
    return false;
  }
  set_loop(marks, start, end, mode == 1 ? TACET_FORWARD_LOOP : TACET_ALTERNATING_LOOP);
  return true;
}

/// If `tag` begins with `key`, sets `frames` from the rest or returns false.
static bool read_tag(const char* tag, const char* key, int64_t* frames)
{
  if (strncasecmp(tag, key, strlen(key)) != 0) {
    return true;
  }

  const char* const text = tag + strlen(key);
  char* rest = NULL;
  *frames = strtoll(text, &rest, 10);
  return rest != text && !rest[strspn(rest, " \t\r\n")] && *frames >= 0 &&
         *frames <= UINT32_MAX;
}

static bool read_comments(const Chunks* chunks, SampleMarks* marks)
{
  int64_t start = -1;
  int64_t length = -1;
  int64_t end = -1;
  bool is_sound = true;

  // Each text follows its size. The first is the encoder's name, and a count follows
  // it.
  uint8_t word[4];
  int64_t at = 0;
  for (int i = 0; i < MOST_CHUNKS &&
                  read_bytes(chunks->file, chunks->comments, at, word, sizeof(word));
       ++i) {
    const size_t size = (size_t)number(word, sizeof(word), false);
    char tag[48] = "";
    if (i && size < sizeof(tag) &&
        read_bytes(chunks->file, chunks->comments, at + 4, tag, size)) {
      is_sound = is_sound && read_tag(tag, "LOOPSTART=", &start) &&
                 read_tag(tag, "LOOPLENGTH=", &length) &&
                 read_tag(tag, "LOOPEND=", &end);
    }
    at += (int64_t)size + (i ? 4 : 8);
  }

  if (is_sound && start >= 0) {
    end = length >= 0 ? start + length : end >= 0 ? end : MARK_AT_THE_END;
    set_loop(marks, start, end, TACET_FORWARD_LOOP);
  }
  return is_sound;
}

SampleMarks tacet_read_marks(FILE* file)
{
  // What is read later takes the place of what was read before
  const Chunks chunks = find_chunks(file);
  SampleMarks marks = {0};
  marks.is_damaged |= chunks.comments.start && !read_comments(&chunks, &marks);
  marks.is_damaged |= chunks.tuning.start && !read_tuning(&chunks, &marks);
  marks.is_damaged |= chunks.sampler.start && !read_sampler(&chunks, &marks);
  marks.is_damaged |= chunks.instrument.start && !read_instrument(&chunks, &marks);
  return marks;
}
