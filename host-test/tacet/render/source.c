#include "source.h"

#include "chain/console.h"
#include "chain/request.h"
#include "hosting/path.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define CHUNK_FRAMES 1024U

static uint64_t at_our_rate(const Source* source, uint64_t frames)
{
  return (uint64_t)llround((double)frames * source->rate / source->info.samplerate);
}

// Past the end it gives silence, which also flushes the resampler's filter.
static void read_raw(Source* source, uint32_t frames)
{
  const size_t channels = (size_t)source->info.channels;
  size_t count = 0;
  if (source->length == UINT64_MAX) {
    count = (size_t)sf_readf_float(source->file, source->raw, frames);
    source->status = source->status ? source->status : sf_error(source->file);
    source->frames_read += count;
    if (count < frames) {
      source->length = at_our_rate(source, source->frames_read);
    }
  }
  memset(source->raw + count * channels, 0,
         (frames - count) * channels * sizeof(float));
  for (size_t i = 0; i < count * channels; ++i) {
    if (!isfinite(source->raw[i])) {
      source->raw[i] = 0.0f;
      ++source->mended;
    }
  }
}

static long feed_resampler(void* data, float** samples)
{
  Source* const source = data;
  read_raw(source, CHUNK_FRAMES);
  *samples = source->raw;
  return CHUNK_FRAMES;
}

static bool open_resampler(Source* source, Error* error)
{
  if (!src_is_valid_ratio(source->rate / source->info.samplerate)) {
    return fail(error, "cannot convert '%s' from %d Hz to %g Hz", source->name,
                source->info.samplerate, source->rate);
  }
  int status = 0;
  source->resampler = src_callback_new(feed_resampler, SRC_SINC_BEST_QUALITY,
                                       source->info.channels, &status, source);
  return source->resampler ||
         fail(error, "cannot convert '%s': %s", source->name, src_strerror(status));
}

// libsndfile reads what is left of a WAV or AIFF file, and says so only in its log.
static void warn_if_short(const Source* source)
{
  char log[4096] = "";
  sf_command(source->file, SFC_GET_LOG_INFO, log, sizeof(log));
  char* rest = log;
  for (const char* line; (line = strsep(&rest, "\n"));) {
    if ((strstr(line, "data :") || strstr(line, "SSND :")) &&
        strstr(line, "should be")) {
      console_warn("'%s' is shorter than its header says", source->name);
    }
  }
}

bool source_open(Source* source, const char* name, double rate, Error* error)
{
  *source = (Source){.name = name, .length = UINT64_MAX};
  if (access(name, R_OK)) {
    return fail_file(error, "read", name);
  }
  if (!(source->file = sf_open(name, SFM_READ, &source->info))) {
    return fail(error, "cannot read '%s' as audio: %s", name, sf_strerror(NULL));
  }
  const size_t channels = (size_t)source->info.channels;
  if (channels > MAX_CHANNELS) {
    return fail(error, "'%s' has %zu channels, and the limit is %u", name, channels,
                MAX_CHANNELS);
  }
  warn_if_short(source);
  source->rate =
      rate > 0.0 ? rate : fmin(fmax(source->info.samplerate, MIN_RATE), MAX_RATE);
  source->raw = calloc(CHUNK_FRAMES * channels, sizeof(float));
  source->converted = calloc(CHUNK_FRAMES * channels, sizeof(float));
  if (!source->raw || !source->converted) {
    return fail_memory(error);
  }
  return (int)source->rate == source->info.samplerate || open_resampler(source, error);
}

uint64_t source_estimate(const Source* source)
{
  const bool known = source->file && source->info.seekable &&
                     (double)source->info.frames < MAX_SECONDS * MAX_RATE;
  return known ? at_our_rate(source, (uint64_t)source->info.frames) : 0;
}

/// Returns `frames` interleaved frames, or null if the resampler failed.
static const float* read_chunk(Source* source, uint32_t frames)
{
  if (!source->resampler || source->frames_given >= source->length) {
    read_raw(source, frames);
    return source->raw;
  }
  const long count =
      src_callback_read(source->resampler, source->rate / source->info.samplerate,
                        frames, source->converted);
  return count == frames ? source->converted : NULL;
}

static bool check_whole(const Source* source, Error* error)
{
  // An MP3's header only estimates its length.
  const bool exact = (source->info.format & SF_FORMAT_TYPEMASK) != SF_FORMAT_MPEG;
  if (source->status || (exact && source->length < source_estimate(source))) {
    return fail(error, "'%s' is damaged or cut short, after %.1f s", source->name,
                (double)source->frames_read / source->info.samplerate);
  }
  return true;
}

bool source_read(Source* source, const Bus* bus, uint32_t frames, Error* error)
{
  for (uint32_t done = 0; done < frames; done += CHUNK_FRAMES) {
    const uint32_t count = frames - done < CHUNK_FRAMES ? frames - done : CHUNK_FRAMES;
    const float* const chunk = read_chunk(source, count);
    if (!chunk) {
      return fail(error, "cannot convert '%s': %s", source->name,
                  src_strerror(src_error(source->resampler)));
    }
    for (uint32_t i = 0; i < count; ++i) {
      const bool within = source->frames_given++ < source->length;
      for (uint32_t c = 0; c < bus->count; ++c) {
        bus->channels[c][done + i] =
            within ? chunk[i * (size_t)source->info.channels + c] : 0.0f;
      }
    }
  }
  return check_whole(source, error);
}

void source_close(Source* source)
{
  if (source->resampler) {
    src_delete(source->resampler);
  }
  if (source->file) {
    sf_close(source->file);
  }
  free(source->raw);
  free(source->converted);
}
