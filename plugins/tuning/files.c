#include "files.h"

#include "scala.h"
#include "text.h"

#include <tacet/alloc.h>
#include <tacet/lv2/file.h>

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

enum {
  MAX_FILE_MIB = 4
};

typedef struct {
  const char* path;
  size_t size;
  bool is_scale;
} Source;

/// Returns the file's text as ASCII, or null.
static const char* read_text(TacetJob* job, TacetHeap* heap, const Source* source)
{
  uint8_t* const bytes = tacet_alloc_atomic(heap, source->size);
  char* const text = tacet_alloc_atomic(heap, source->size + 1U);
  if (!bytes || !text) {
    return NULL;
  }

  FILE* const file = fopen(source->path, "rbe");
  const size_t size = file ? fread(bytes, 1U, source->size, file) : 0U;
  const bool failed = !file || ferror(file);
  if (failed) {
    tacet_job_fail(job, "%s", strerror(errno));
  }

  if (file) {
    (void)fclose(file);
  }

  text_to_ascii(bytes, size, text);
  return failed ? NULL : text;
}

static const void* parse(TacetJob* job, TacetHeap* heap, void* data)
{
  const Source* const source = data;
  const char* const text = read_text(job, heap, source);
  void* const value =
      tacet_alloc_atomic(heap, source->is_scale ? sizeof(Scale) : sizeof(Mapping));
  if (!text || !value) {
    return NULL;
  }

  ScalaMessage message;
  if (!(source->is_scale ? scala_read_scale(text, value, &message)
                         : scala_read_mapping(text, value, &message))) {
    tacet_job_fail(job, "%s", message.text);
    return NULL;
  }

  if (message.text[0]) {
    tacet_job_log(job, TACET_LOG_WARNING, "%s: %s", source->path, message.text);
  }
  return value;
}

static bool has_extension(const char* path, const char* extension)
{
  const char* const dot = strrchr(path, '.');
  return dot && !strcasecmp(dot, extension);
}

static TacetShared* load(TacetJob* job, const char* path, bool is_scale)
{
  struct stat status;
  if (!tacet_check_file(job, path, &status)) {
    return NULL;
  }

  if (status.st_size > (off_t)MAX_FILE_MIB << 20U) {
    tacet_job_fail(job, "it is over %d MiB, too large for a Scala file", MAX_FILE_MIB);
    return NULL;
  }

  // A mapping's first lines would pass for an empty scale
  if (has_extension(path, is_scale ? ".kbm" : ".scl")) {
    tacet_job_fail(job, "a .scl file goes in `scale`, and a .kbm file in `mapping`");
    return NULL;
  }

  Source source = {path, (size_t)status.st_size, is_scale};
  return tacet_job_build(
      job, is_scale ? "urn:tacet:type:scale:1" : "urn:tacet:type:mapping:1",
      2U * source.size + 2U * sizeof(Scale), parse, &source);
}

TacetShared* load_scale(TacetJob* job, const char* path)
{
  return load(job, path, true);
}

TacetShared* load_mapping(TacetJob* job, const char* path)
{
  return load(job, path, false);
}
