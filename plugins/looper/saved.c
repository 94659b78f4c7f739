#include "saved.h"

#include "loop.h"
#include "wav.h"

#include <tacet/lv2/resample.h>
#include <tacet/tacet.h>

#include <assert.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "Saved loops are not swapped");

#define MIN_RATE 1e3
#define MAX_RATE 1e7

/// Room in a restored value's heap beyond its pieces.
#define HEAP_MARGIN ((size_t)1U << 20U)

/// A loop as it was saved, and the length that it has at the host's rate.
typedef struct {
  const char* frames; ///< Not aligned.
  size_t length;
  size_t new_length;
} Saved;

bool save_loop(TacetJob* job, const void* value)
{
  const Loop* const loop = value;
  const size_t length = loop ? loop->length : 0U;
  if (!length) {
    return true;
  }

  char* const bytes = tacet_job_buffer(job, WAV_HEADER_BYTES + length * sizeof(Frame));
  if (!bytes) {
    return false;
  }

  wav_write_header(bytes, tacet_rate(tacet_job_kit(job)), length);
  for (size_t i = 0U, span = 0U; i < length; i += span) {
    const Frame* const frames = tacet_array_read(loop->frames, i, &span);
    span = span < length - i ? span : length - i;
    memcpy(bytes + WAV_HEADER_BYTES + i * sizeof(Frame), frames, span * sizeof(Frame));
  }
  return true;
}

static Frame saved_frame(const Saved* saved, size_t index)
{
  Frame frame;
  memcpy(&frame, saved->frames + index * sizeof(Frame), sizeof(Frame));
  return frame;
}

static void copy_frames(TacetHeap* heap, const Saved* saved, TacetArray* frames)
{
  for (size_t i = 0U, span = 0U; i < saved->length; i += span) {
    Frame* const to = tacet_array_write(heap, frames, i, &span);
    memcpy(to, saved->frames + i * sizeof(Frame), span * sizeof(Frame));
  }
}

/// The filter sees the loop as repeating, so that the seam stays as smooth as it was.
static bool resample_frames(TacetHeap* heap, const Saved* saved, TacetArray* frames)
{
  const TacetResampler* const resampler = tacet_fine_resampler();
  const int64_t step =
      llround((double)saved->length / (double)saved->new_length * TACET_ONE_FRAME);
  const size_t reach = tacet_resampler_reach(resampler, step) + 1U;
  const size_t padded = saved->length + 2U * reach;
  float* const channels = malloc(2U * padded * sizeof(float));
  if (!channels) {
    return false;
  }

  const size_t lead = saved->length - reach % saved->length;
  for (size_t i = 0U; i < padded; ++i) {
    const Frame frame = saved_frame(saved, (lead + i) % saved->length);
    channels[i] = frame.left;
    channels[padded + i] = frame.right;
  }

  const float* const in[2] = {channels + reach, channels + padded + reach};
  float left[FRAMES_PER_PIECE];
  float right[FRAMES_PER_PIECE];
  for (size_t i = 0U, span = 0U; i < saved->new_length; i += span) {
    Frame* const to = tacet_array_write(heap, frames, i, &span);
    tacet_resample(resampler, in, (int64_t)i * step, step,
                   (float* const[]){left, right}, (uint32_t)span);
    for (size_t j = 0U; j < span; ++j) {
      to[j] = (Frame){limit(left[j]), limit(right[j])};
    }
  }
  free(channels);
  return true;
}

static const void* build_loop(TacetJob* job, TacetHeap* heap, void* data)
{
  const Saved* const saved = data;
  TacetArray* const frames = tacet_array_new(heap, saved->new_length, sizeof(Frame));
  Loop* const loop = TACET_NEW(heap, Loop);
  if (!frames || !loop) {
    return NULL;
  }

  if (saved->new_length == saved->length) {
    copy_frames(heap, saved, frames);
  } else if (!resample_frames(heap, saved, frames)) {
    tacet_job_fail(job, "There is not enough memory to resample the saved loop");
    return NULL;
  }

  loop->length = saved->new_length;
  loop->frames = tacet_array_copy(heap, frames);
  return loop->frames ? loop : NULL;
}

static const char* read_version_1(const char* bytes, size_t size, Recording* recording)
{
  struct {
    double rate;
    uint64_t length;
  } header;
  if (size < sizeof(header)) {
    return "The saved loop is damaged: its header is cut short";
  }
  memcpy(&header, bytes, sizeof(header));
  size -= sizeof(header);
  if (size % sizeof(Frame) || size / sizeof(Frame) != header.length) {
    return "The saved loop is damaged: it is not as long as it says";
  }
  *recording = (Recording){bytes + sizeof(header), (size_t)header.length, header.rate};
  return NULL;
}

/// Fills in `saved` for a host at `rate`. Returns null, or what is wrong.
static const char* parse(const char* bytes, size_t size, double rate, Saved* saved)
{
  // A preset need not give its version, so the bytes decide
  Recording recording;
  const char* const error = wav_is(bytes, size)
                                ? wav_read(bytes, size, &recording)
                                : read_version_1(bytes, size, &recording);
  if (error) {
    return error;
  }
  if (!(recording.rate >= MIN_RATE && recording.rate <= MAX_RATE)) {
    return "The saved loop is damaged: its sample rate is impossible";
  }

  // A WAV file has its rate in whole hertz
  const double ratio = recording.rate == round(rate) ? 1.0 : rate / recording.rate;
  const double new_length = round((double)recording.length * ratio);
  if (new_length > MAX_LOOP_LENGTH) {
    return "The saved loop would take more than 1 GiB at this sample rate";
  }

  *saved = (Saved){recording.frames, recording.length, (size_t)new_length};
  for (size_t i = 0U; i < saved->length; ++i) {
    const Frame frame = saved_frame(saved, i);
    if (!(fabsf(frame.left) <= CEILING && fabsf(frame.right) <= CEILING)) {
      return "The saved loop is damaged: a sample is out of range";
    }
  }
  if (!saved->new_length) {
    saved->length = 0U;
  }
  return NULL;
}

TacetShared* restore_loop(TacetJob* job, const void* bytes, size_t size,
                          uint32_t version)
{
  (void)version;
  Saved saved;
  const char* const error = parse(bytes, size, tacet_rate(tacet_job_kit(job)), &saved);
  if (error) {
    tacet_job_fail(job, "%s", error);
    return NULL;
  }
  const size_t room = saved.new_length * sizeof(Frame) + HEAP_MARGIN;
  return tacet_job_build(job, LOOP_TYPE, room, build_loop, &saved);
}
