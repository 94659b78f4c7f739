#include "sample_decode.h"

#include <tacet/alloc.h>
#include <tacet/heap.h>

#include <sndfile.h>

#include <math.h>
#include <pthread.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

/// Floating-point files may be scaled like 24-bit integers, but never beyond that.
#define MAX_LEVEL 16777216.0F

enum {
  CHUNK_VALUES = 4096, ///< Above libsndfile's limit of 1024 channels.
  MIB = 1 << 20,
};

typedef struct {
  TacetJob* job;
  SNDFILE* file;
  SF_INFO info;
  size_t channels; ///< How many are kept.
  size_t bytes;
  bool ends_early;
} Decoder;

static bool fail(Decoder* decoder, const char* cause)
{
  tacet_job_fail(decoder->job, "%s", cause);
  return false;
}

static void warn(StoredSample* stored, const char* text)
{
  const size_t length = strlen(stored->warning);
  (void)snprintf(stored->warning + length, sizeof(stored->warning) - length, "%s%s",
                 length ? "; " : "", text);
}

static bool open_file(Decoder* decoder, const char* path)
{
  // libsndfile keeps the cause of a failure to open in a global
  static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;

  pthread_mutex_lock(&mutex);
  decoder->info = (SF_INFO){0};
  decoder->file = sf_open(path, SFM_READ, &decoder->info);
  if (!decoder->file) {
    fail(decoder, sf_error(NULL) == SF_ERR_UNRECOGNISED_FORMAT
                      ? "it is not a sound file in any known format"
                      : sf_strerror(NULL));
  }
  pthread_mutex_unlock(&mutex);
  return decoder->file;
}

/// Half of the machine's memory at most, lest loading get the host killed.
static uint64_t byte_limit(void)
{
  const uint64_t half =
      (uint64_t)sysconf(_SC_PHYS_PAGES) / 2U * (uint64_t)sysconf(_SC_PAGESIZE);
  return half < TACET_MAX_SAMPLE_BYTES ? half : TACET_MAX_SAMPLE_BYTES;
}

/// Returns whether the log corrects the size after `label` downwards.
static bool overruns(const char* log, const char* label)
{
  static const char correction[] = " (should be ";

  const char* const line = strstr(log, label);
  if (!line) {
    return false;
  }

  // A program that writes to a pipe declares a size near the greatest possible
  char* rest = NULL;
  const long long declared = strtoll(line + strlen(label), &rest, 10);
  return declared < 0x7F000000 && !strncmp(rest, correction, strlen(correction)) &&
         declared > strtoll(rest + strlen(correction), NULL, 10);
}

/// libsndfile reads what there is of a short file, and says so only in its log.
static bool ends_early(SNDFILE* file)
{
  char log[4096] = "";
  sf_command(file, SFC_GET_LOG_INFO, log, sizeof(log));
  return overruns(log, "\ndata : ") ||      // WAV
         overruns(log, "\nriff : ") ||      // Wave64
         overruns(log, "Riff size : ") ||   // RF64
         overruns(log, " SSND : ") ||       // AIFF
         overruns(log, "Data Size   : ") || // AU
         strstr(log, "Ogg : File ended unexpectedly");
}

/// Finds the length of a file that was written as a stream, and so does not state it.
static bool count_frames(Decoder* decoder, const char* path, sf_count_t limit)
{
  float chunk[CHUNK_VALUES];
  const sf_count_t capacity = CHUNK_VALUES / decoder->info.channels;
  sf_count_t frames = 0;
  for (sf_count_t got = 1; got > 0 && frames <= limit; frames += got) {
    got = sf_readf_float(decoder->file, chunk, capacity);
  }

  decoder->ends_early = ends_early(decoder->file);

  // Such a file cannot seek
  sf_close(decoder->file);
  const bool is_open = open_file(decoder, path);
  decoder->info.frames = frames;
  return is_open;
}

static bool measure(Decoder* decoder, const char* path)
{
  decoder->channels = decoder->info.channels > 1 ? 2U : 1U;
  const size_t frame_bytes = decoder->channels * sizeof(float);
  const sf_count_t limit = (sf_count_t)(byte_limit() / frame_bytes);
  if (decoder->info.frames == SF_COUNT_MAX && !count_frames(decoder, path, limit)) {
    return false;
  }

  if (decoder->info.frames <= 0) {
    return fail(decoder, "it holds no sound that can be read");
  }

  if (decoder->info.frames > limit) {
    tacet_job_fail(decoder->job,
                   "it is too long: a sample may take %u MiB, which is %.0f minutes of "
                   "this file",
                   (unsigned)(byte_limit() / MIB),
                   floor((double)limit / decoder->info.samplerate / 60.0));
    return false;
  }

  const size_t stride = (size_t)decoder->info.frames + (size_t)2 * TACET_SAMPLE_MARGIN;
  decoder->bytes = sizeof(StoredSample) + stride * frame_bytes;
  return true;
}

/// Copies one channel of interleaved frames, and returns whether all were in range.
static bool copy_channel(const float* from, sf_count_t stride, float* to,
                         sf_count_t frames)
{
  bool is_sound = true;
  for (sf_count_t i = 0; i < frames; ++i) {
    const float value = from[i * stride];
    const bool in_range = fabsf(value) <= MAX_LEVEL;
    to[i] = in_range ? value : 0.0F;
    is_sound &= in_range;
  }
  return is_sound;
}

static bool read_frames(Decoder* decoder, StoredSample* stored)
{
  const SF_INFO* const info = &decoder->info;
  float* const left = stored->data + TACET_SAMPLE_MARGIN;
  const sf_count_t stride = info->frames + INT64_C(2) * TACET_SAMPLE_MARGIN;
  float* const right = decoder->channels == 1U ? left : left + stride;

  float chunk[CHUNK_VALUES];
  const sf_count_t capacity = CHUNK_VALUES / info->channels;
  sf_count_t frames = 0;
  bool is_sound = true;
  for (sf_count_t got = 1; got > 0 && frames < info->frames; frames += got) {
    const sf_count_t rest = info->frames - frames;
    got = sf_readf_float(decoder->file, chunk, rest < capacity ? rest : capacity);
    if (sf_error(decoder->file)) {
      tacet_job_fail(decoder->job, "it is damaged after %.2f seconds (%s)",
                     (double)frames / info->samplerate, sf_strerror(decoder->file));
      return false;
    }

    is_sound &= copy_channel(chunk, info->channels, left + frames, got);
    if (right != left) {
      is_sound &= copy_channel(chunk + 1, info->channels, right + frames, got);
    }
  }

  if (!is_sound) {
    warn(stored,
         "values that are infinite, absurdly large or not numbers were silenced");
  }

  stored->sample = (TacetSample){{left, right}, frames, info->samplerate, 0, frames};
  return frames > 0 || fail(decoder, "it is damaged: none of its sound can be read");
}

static void note_losses(const Decoder* decoder, StoredSample* stored)
{
  // The length of an MPEG file is only an estimate
  const bool is_exact = (decoder->info.format & SF_FORMAT_TYPEMASK) != SF_FORMAT_MPEG;
  if ((is_exact && stored->sample.frames < decoder->info.frames) ||
      decoder->ends_early || ends_early(decoder->file)) {
    warn(stored, "it is cut short, so only its beginning plays");
  }

  if (decoder->info.channels > 2) {
    warn(stored, "only its first two channels play");
  }
}

static void read_loop(SNDFILE* file, TacetSample* sample)
{
  SF_INSTRUMENT instrument = {0};
  if (sf_command(file, SFC_GET_INSTRUMENT, &instrument, sizeof(instrument)) &&
      instrument.loop_count > 0 && instrument.loops[0].mode != SF_LOOP_NONE) {
    const int64_t start = instrument.loops[0].start;
    const int64_t marked_end = instrument.loops[0].end;
    const int64_t end = marked_end < sample->frames ? marked_end : sample->frames;
    if (start < end) {
      sample->loop_start = start;
      sample->loop_end = end;
    }
  }
}

static const void* build_sample(TacetJob* job, TacetHeap* heap, void* data)
{
  (void)job;
  Decoder* const decoder = data;
  StoredSample* const stored = tacet_alloc_atomic(heap, decoder->bytes);
  if (!stored || !read_frames(decoder, stored)) {
    return NULL;
  }

  note_losses(decoder, stored);
  read_loop(decoder->file, &stored->sample);

  // Keeps the sample out of swap where the limit allows. Unmapping unlocks it.
  (void)mlock(stored, decoder->bytes);
  return stored;
}

TacetShared* tacet_decode_sample(TacetJob* job, const char* path)
{
  Decoder decoder = {.job = job};
  TacetShared* sample = NULL;
  if (open_file(&decoder, path) && measure(&decoder, path)) {
    sample =
        tacet_job_build(job, TACET_SAMPLE_TYPE, decoder.bytes, build_sample, &decoder);
  }

  if (decoder.file) {
    sf_close(decoder.file);
  }
  return sample;
}
