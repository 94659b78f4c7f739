#include "data_file.h"

#include <tacet/lv2/file.h>

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/// Like FNV-1a, but by words, with a shift that brings their high bits down.
static uint64_t hash(const char* bytes, size_t size)
{
  uint64_t result = size;
  for (size_t at = 0; at < size; at += sizeof(uint64_t)) {
    uint64_t word = 0U;
    memcpy(&word, bytes + at, size - at < sizeof(word) ? size - at : sizeof(word));
    result = (result ^ word) * UINT64_C(0x9E3779B97F4A7C15);
    result ^= result >> 32U;
  }
  return result;
}

/// Flushes to the disk, so that no project can name a file that a crash has emptied.
static bool write_whole(const char* path, const void* bytes, size_t size)
{
  FILE* const file = fopen(path, "wbe");
  if (!file) {
    return false;
  }
  const bool written = fwrite(bytes, 1U, size, file) == size && !fflush(file) &&
                       (!fsync(fileno(file)) || errno == EINVAL);
  const int cause = errno;
  const bool closed = !fclose(file);
  errno = written ? errno : cause;
  return written && closed;
}

static bool make_path(Transfer* transfer, const char* name, const char* ending,
                      Path* path)
{
  const LV2_State_Make_Path* const make = transfer->make_path;
  (void)snprintf(path->text, sizeof(Path), "%s%s", name, ending);
  char* const made = make->path(make->handle, path->text);
  const bool valid = made && *made &&
                     snprintf(path->text, sizeof(Path), "%s", made) < (int)sizeof(Path);
  tacet_transfer_free_path(transfer, made);
  return valid;
}

/// The name comes from the contents. Carla gives one folder to every save of every
/// project in a folder, where a fixed name would replace another project's data.
bool tacet_data_file_write(Transfer* transfer, const Property* property, Path* path)
{
  TacetJob* const job = &transfer->job;
  char name[128];
  (void)snprintf(name, sizeof(name), "%s-%016" PRIx64 ".%s", property->element.symbol,
                 hash(job->buffer, job->buffer_size), property->element.spec->saved_as);

  Path draft;
  if (!make_path(transfer, name, "", path) ||
      !make_path(transfer, name, ".part", &draft)) {
    tacet_job_fail(job, "the host gave no path");
    return false;
  }
  if (!write_whole(draft.text, job->buffer, job->buffer_size) ||
      rename(draft.text, path->text)) {
    tacet_job_fail(job, "%s: %s", path->text, strerror(errno));
    (void)unlink(draft.text);
    return false;
  }
  return true;
}

void* tacet_data_file_read(TacetJob* job, const char* path, size_t* size)
{
  struct stat status;
  if (!tacet_check_file(job, path, &status)) {
    return NULL;
  }
  if (status.st_size > MAX_DATA_BYTES) {
    tacet_job_fail(job, "it is over 2 GiB long");
    return NULL;
  }

  *size = (size_t)status.st_size;
  FILE* const file = fopen(path, "rbe");
  void* bytes = file ? malloc(*size) : NULL;
  if (!bytes || fread(bytes, 1U, *size, file) != *size) {
    tacet_job_fail(job, "%s",
                   bytes && feof(file) ? "it is cut short" : strerror(errno));
    free(bytes);
    bytes = NULL;
  }
  if (file) {
    (void)fclose(file);
  }
  return bytes;
}
