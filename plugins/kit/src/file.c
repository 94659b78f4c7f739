#include <tacet/lv2/file.h>

#include <errno.h>
#include <string.h>
#include <unistd.h>

static const char* find_fault(const char* path, struct stat* status)
{
  if (stat(path, status) || access(path, R_OK)) {
    return strerror(errno);
  }

  if (S_ISDIR(status->st_mode)) {
    return "it is a folder, not a file";
  }

  if (!S_ISREG(status->st_mode)) {
    return "it is a pipe, socket or device, not a regular file";
  }

  return status->st_size ? NULL : "it is empty";
}

bool tacet_check_file(TacetJob* job, const char* path, struct stat* status)
{
  const char* const fault = find_fault(path, status);
  if (fault) {
    tacet_job_fail(job, "%s", fault);
  }
  return !fault;
}
