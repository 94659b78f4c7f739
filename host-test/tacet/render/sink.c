#include "sink.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

#define BUFFER_FRAMES 4096U
#define HEADER_ROOM 4096U

typedef struct {
  const char* extension;
  int code;
  unsigned limited_sample_size; ///< Bytes, where sizes have 32 bits; else 0
} Format;

static const Format formats[] = {
    {"wav", SF_FORMAT_WAV | SF_FORMAT_FLOAT, 4},
    {"w64", SF_FORMAT_W64 | SF_FORMAT_FLOAT, 0},
    {"rf64", SF_FORMAT_RF64 | SF_FORMAT_FLOAT, 0},
    {"caf", SF_FORMAT_CAF | SF_FORMAT_FLOAT, 0},
    {"aif", SF_FORMAT_AIFF | SF_FORMAT_PCM_24, 3},
    {"aiff", SF_FORMAT_AIFF | SF_FORMAT_PCM_24, 3},
    {"flac", SF_FORMAT_FLAC | SF_FORMAT_PCM_24, 0},
    {"ogg", SF_FORMAT_OGG | SF_FORMAT_VORBIS, 0},
    {"opus", SF_FORMAT_OGG | SF_FORMAT_OPUS, 0},
    {"mp3", SF_FORMAT_MPEG | SF_FORMAT_MPEG_LAYER_III, 0},
    {0},
};

static const Format* find_format(const char* name, Error* error)
{
  const char* const dot = strrchr(name, '.');
  if (!dot || strchr(dot, '/')) {
    return formats;
  }
  fail(error, "cannot write '%s': the extension is none of", name);
  for (const Format* format = formats; format->extension; ++format) {
    if (!strcasecmp(dot + 1, format->extension)) {
      return format;
    }
    fail_further(error, " .%s", format->extension);
  }
  fail_further(error, " .mid");
  return NULL;
}

// Headers are completed last, and standard output carries the summary.
static bool check_seekable(const char* name, Error* error)
{
  struct stat status;
  const bool is_stream = !strcmp(name, "-") || !strcmp(name, "/dev/stdout") ||
                         (!stat(name, &status) && S_ISFIFO(status.st_mode));
  return !is_stream ||
         fail(error, "cannot write to the stream '%s'; name a file", name);
}

// libsndfile's encoders overlook a failed write, so the I/O goes through here.

static sf_count_t noted(Sink* sink, sf_count_t result)
{
  if (result < 0 && !sink->cause) {
    sink->cause = errno;
  }
  return result;
}

static sf_count_t io_length(void* sink)
{
  struct stat status;
  return noted(sink, fstat(((Sink*)sink)->draft.fd, &status) ? -1 : status.st_size);
}

static sf_count_t io_seek(sf_count_t offset, int whence, void* sink)
{
  return noted(sink, lseek(((Sink*)sink)->draft.fd, offset, whence));
}

static sf_count_t io_tell(void* sink)
{
  return io_seek(0, SEEK_CUR, sink);
}

static sf_count_t io_write(const void* data, sf_count_t size, void* sink)
{
  const bool written = draft_write(&((Sink*)sink)->draft, data, (size_t)size);
  return noted(sink, written ? 0 : -1) ? 0 : size;
}

static bool check_io(const Sink* sink, Error* error)
{
  errno = sink->cause;
  return !sink->cause || fail_file(error, "write", sink->draft.name);
}

bool sink_open(Sink* sink, const char* name, double rate, uint32_t channels,
               Error* error)
{
  *sink = (Sink){.channels = channels, .max_frames = UINT64_MAX};
  const Format* const format = find_format(name, error);
  if (!format || !check_seekable(name, error) ||
      !draft_open(&sink->draft, name, error)) {
    return false;
  }
  if (!(sink->buffer = calloc((size_t)BUFFER_FRAMES * channels, sizeof(float)))) {
    return fail_memory(error);
  }
  SF_VIRTUAL_IO io = {io_length, io_seek, NULL, io_write, io_tell};
  SF_INFO info = {
      .samplerate = (int)rate, .channels = (int)channels, .format = format->code};
  sink->file = sf_open_virtual(&io, SFM_WRITE, &info, sink);
  if (!check_io(sink, error)) {
    return false;
  }
  if (!sink->file) {
    return fail(error, "cannot write '%s' with %u channels at %g Hz: %s", name,
                channels, rate, sf_strerror(NULL));
  }
  sink->is_float = (format->code & SF_FORMAT_SUBMASK) == SF_FORMAT_FLOAT;
  if (format->limited_sample_size && !sink->draft.direct) {
    sink->max_frames =
        (UINT32_MAX - HEADER_ROOM) / format->limited_sample_size / channels;
  }
  // The chunk holds the time of day, and would make equal renders differ.
  sf_command(sink->file, SFC_SET_ADD_PEAK_CHUNK, NULL, SF_FALSE);
  sf_command(sink->file, SFC_SET_CLIPPING, NULL, SF_TRUE);
  return true;
}

bool sink_check_room(const Sink* sink, uint64_t frames, Error* error)
{
  return frames <= sink->max_frames ||
         fail(error,
              "'%s' would pass the 4 GiB that its format can hold; use .w64, .rf64, "
              ".caf or .flac",
              sink->draft.name);
}

static bool flush(Sink* sink, Error* error)
{
  const sf_count_t count = (sf_count_t)sink->buffered;
  sink->frames += sink->buffered;
  sink->buffered = 0;
  if (!sink_check_room(sink, sink->frames, error)) {
    return false;
  }
  const bool written = sf_writef_float(sink->file, sink->buffer, count) == count;
  return check_io(sink, error) &&
         (written || fail(error, "cannot write '%s': %s", sink->draft.name,
                          sf_strerror(sink->file)));
}

bool sink_write(Sink* sink, const float* frame, Error* error)
{
  float* const to = sink->buffer + sink->buffered * sink->channels;
  for (uint32_t c = 0; c < sink->channels; ++c) {
    to[c] = frame[c];
  }
  return ++sink->buffered < BUFFER_FRAMES || flush(sink, error);
}

bool sink_finish(Sink* sink, Error* error)
{
  if (!flush(sink, error)) {
    return false;
  }
  if (!sink->frames) { // Some encoders would leave a file with no header
    sf_command(sink->file, SFC_UPDATE_HEADER_NOW, NULL, 0);
  }
  const int status = sf_close(sink->file);
  sink->file = NULL;
  return check_io(sink, error) &&
         (!status || fail(error, "cannot write '%s': %s", sink->draft.name,
                          sf_error_number(status))) &&
         draft_sync(&sink->draft, error);
}

void sink_close(Sink* sink)
{
  if (sink->file) {
    sf_close(sink->file);
  }
  free(sink->buffer);
  draft_close(&sink->draft);
}
