// A sample with its file's marks.
//
// The frames stay in the value that every release shares, whose layout is fixed and
// which an older bundle may have decoded. So each loader reads the marks for itself,
// into a small value that holds that one.

#include "sample_marks.h"

#include <tacet/alloc.h>
#include <tacet/lv2/sample.h>

#include <inttypes.h>
#include <math.h>

#define MARKED_SAMPLE_TYPE "urn:tacet:type:marked-sample:1"

typedef struct {
  TacetMarkedSample marked;
  const TacetRef* frames;
} StoredMarks;

typedef struct {
  const char* path;
  TacetShared* frames;
  SampleMarks marks;
} Source;

static void take_pitch(TacetJob* job, const Source* source, TacetMarkedSample* marked)
{
  // Note 0, of 8 Hz, is what a program writes that knows no note
  const SampleMarks* const marks = &source->marks;
  if (marks->note < 1 || marks->note > 127) {
    tacet_job_log(job, TACET_LOG_WARNING,
                  "%s: its root note is passed over: %" PRId64 " is not from 1 to 127",
                  source->path, marks->note);
  } else if (fabs(marks->cents) > 100.0) {
    marked->root = (double)marks->note;
    tacet_job_log(job, TACET_LOG_WARNING,
                  "%s: its fine tuning is passed over: %.0f cents exceed a semitone",
                  source->path, fabs(marks->cents));
  } else {
    marked->root = (double)marks->note + marks->cents / 100.0;
  }
}

static void take_loop(TacetJob* job, const Source* source, TacetMarkedSample* marked)
{
  // Many programs write the frame after the loop where WAV wants its last one
  const SampleMarks* const marks = &source->marks;
  TacetSample* const sample = &marked->sample;
  const bool to_the_end =
      marks->loop_end == MARK_AT_THE_END || marks->loop_end == sample->frames + 1;
  const int64_t end = to_the_end ? sample->frames : marks->loop_end;

  if (end - marks->loop_start >= 2 && end <= sample->frames) {
    sample->loop_start = marks->loop_start;
    sample->loop_end = end;
    marked->loop_kind = marks->loop_kind;
  } else {
    sample->loop_start = 0;
    sample->loop_end = sample->frames;
    tacet_job_log(job, TACET_LOG_WARNING,
                  "%s: its loop is passed over: frames %" PRId64 " to %" PRId64
                  " are no stretch of its %" PRId64,
                  source->path, marks->loop_start, end, sample->frames);
  }
}

static const void* build_marked(TacetJob* job, TacetHeap* heap, void* data)
{
  const Source* const source = data;
  StoredMarks* const stored = TACET_NEW(heap, StoredMarks);
  if (!stored || !(stored->frames = tacet_ref_new(heap, source->frames))) {
    return NULL;
  }

  TacetMarkedSample* const marked = &stored->marked;
  marked->sample = *(const TacetSample*)tacet_shared_data(source->frames);
  if (source->marks.is_damaged) {
    marked->sample.loop_start = 0;
    marked->sample.loop_end = marked->sample.frames;
    tacet_job_log(job, TACET_LOG_WARNING,
                  "%s: a mark of its loop or root note is passed over: it is damaged "
                  "or of an unknown kind",
                  source->path);
  }
  if (source->marks.has_pitch) {
    take_pitch(job, source, marked);
  }
  if (source->marks.has_loop) {
    take_loop(job, source, marked);
  }
  return stored;
}

TacetShared* tacet_load_marked_sample(TacetJob* job, const char* path)
{
  Source source = {.path = path, .frames = tacet_load_sample(job, path)};
  if (!source.frames) {
    return NULL;
  }

  FILE* const file = fopen(path, "rbe");
  source.marks.is_damaged = !file;
  if (file) {
    source.marks = tacet_read_marks(file);
    (void)fclose(file);
  }

  TacetShared* const marked = tacet_job_build(
      job, MARKED_SAMPLE_TYPE, sizeof(StoredMarks), build_marked, &source);
  tacet_shared_release(source.frames);
  return marked;
}
