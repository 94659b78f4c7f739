#include "folder.h"

#include "path.h"

#include <errno.h>
#include <ftw.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool copy_stream(FILE* from, FILE* to)
{
  char bytes[BUFSIZ];
  size_t count = sizeof(bytes);
  while (count == sizeof(bytes)) {
    count = fread(bytes, 1, sizeof(bytes), from);
    if (ferror(from) || fwrite(bytes, 1, count, to) != count) {
      return false;
    }
  }
  return true;
}

bool folder_finish_file(FILE* file, bool written, const char* path, Error* error)
{
  written =
      (file && written && !fflush(file) && (!fsync(fileno(file)) || errno == EINVAL)) ||
      fail_file(error, "write", path);
  if (file) {
    fclose(file);
  }
  return written;
}

bool folder_copy_file(const char* source, const char* target, Error* error)
{
  FILE* const from = fopen(source, "rb");
  if (!from) {
    return fail_file(error, "read", source);
  }
  FILE* const to = fopen(target, "wbx");
  const bool copied =
      folder_finish_file(to, to && copy_stream(from, to), target, error);
  fclose(from);
  return copied;
}

void folder_make_parents(const char* path)
{
  for (const char* slash = path; *slash && (slash = strchr(slash + 1, '/'));) {
    Path parent;
    Error ignored;
    if (path_format(&parent, &ignored, "%.*s", (int)(slash - path), path)) {
      mkdir(parent.text, ACCESSPERMS);
    }
  }
}

// The old folder steps aside first, since not every file system can swap two.
bool folder_replace(const char* source, const char* target, Error* error)
{
  Path old;
  if (!path_format(&old, error, "%s.old", source)) {
    return false;
  }
  if (path_exists(target) && rename(target, old.text)) {
    return fail_file(error, "replace", target);
  }
  if (rename(source, target)) {
    fail_file(error, "write", target);
    rename(old.text, target);
    return false;
  }
  folder_remove(old.text);
  return true;
}

static int remove_entry(const char* path, const struct stat* status, int type,
                        struct FTW* position)
{
  (void)status;
  (void)type;
  (void)position;
  remove(path);
  return 0;
}

void folder_remove(const char* folder)
{
  const int max_open_folders = 8;
  nftw(folder, remove_entry, max_open_folders, FTW_DEPTH | FTW_PHYS);
}
