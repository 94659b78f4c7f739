#include "folder.h"

#include "path.h"

#include <dirent.h>
#include <ftw.h>
#include <stdio.h>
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

static bool copy_link(const char* path, Error* error)
{
  struct stat status;
  if (lstat(path, &status) || !S_ISLNK(status.st_mode) || stat(path, &status) ||
      !S_ISREG(status.st_mode)) {
    return true; // A link to a folder, or to a missing file, stays a link
  }
  FILE* const from = fopen(path, "rb");
  if (!from) {
    return fail_file(error, "read", path);
  }
  FILE* const to = unlink(path) ? NULL : fopen(path, "wbx");
  bool copied = to && copy_stream(from, to);
  copied = to && !fclose(to) && copied;
  if (!copied) {
    fail_file(error, "write", path);
  }
  fclose(from);
  return copied;
}

bool folder_copy_links(const char* folder, Error* error)
{
  DIR* const directory = opendir(folder);
  if (!directory) {
    return fail_file(error, "read", folder);
  }
  bool copied = true;
  for (const struct dirent* entry; copied && (entry = readdir(directory));) {
    Path path;
    copied = path_format(&path, error, "%s/%s", folder, entry->d_name) &&
             copy_link(path.text, error);
  }
  closedir(directory);
  return copied;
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
