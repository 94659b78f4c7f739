#include "draft.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#define OWN_FILES "/proc/self/fd"

static bool pick_name(const Draft* draft, Path* name, Error* error)
{
  for (unsigned attempt = 0;; ++attempt) {
    if (!path_format(name, error, "%s/.tacet-%d-%u", path_parent(&draft->target).text,
                     getpid(), attempt)) {
      return false;
    }
    if (!path_exists(name->text)) {
      return true;
    }
  }
}

// A file without a name leaves nothing behind even if a plugin crashes.
static bool create(Draft* draft, Error* error)
{
  if (path_exists(OWN_FILES)) {
    draft->fd = open(path_parent(&draft->target).text, O_TMPFILE | O_RDWR | O_CLOEXEC,
                     DEFFILEMODE);
  }
  if (draft->fd >= 0) {
    return true;
  }
  Path name;
  if (!pick_name(draft, &name, error)) {
    return false;
  }
  draft->fd = open(name.text, O_CREAT | O_EXCL | O_RDWR | O_CLOEXEC, DEFFILEMODE);
  if (draft->fd < 0) {
    return fail_file(error, "write", draft->name);
  }
  draft->temporary = name;
  return true;
}

bool draft_open(Draft* draft, const char* name, Error* error)
{
  *draft = (Draft){.name = name, .fd = -1};
  struct stat old;
  const bool exists = !stat(name, &old);
  if ((!exists && errno != ENOENT) || (exists && access(name, W_OK))) {
    return fail_file(error, "write", name);
  }
  if (exists && !S_ISREG(old.st_mode)) {
    draft->direct = true;
    draft->fd = open(name, O_WRONLY | O_CLOEXEC);
    draft->open = draft->fd >= 0;
    return draft->open || fail_file(error, "write", name);
  }
  // A link stays, and the file that it points to is replaced.
  draft->open = (realpath(name, draft->target.text) ||
                 path_absolute(&draft->target, name, error)) &&
                create(draft, error);
  if (draft->open && exists) {
    fchmod(draft->fd, old.st_mode & ACCESSPERMS);
  }
  return draft->open;
}

bool draft_write(Draft* draft, const void* data, size_t size)
{
  for (size_t done = 0; done < size;) {
    const ssize_t count = write(draft->fd, (const char*)data + done, size - done);
    if (count < 0) {
      return false;
    }
    done += (size_t)count;
  }
  return true;
}

bool draft_sync(Draft* draft, Error* error)
{
  return draft->direct || !fsync(draft->fd) || errno == EINVAL ||
         fail_file(error, "write", draft->name);
}

static bool give_name(Draft* draft, Error* error)
{
  Path self;
  Path name;
  if (!path_format(&self, error, OWN_FILES "/%d", draft->fd) ||
      !pick_name(draft, &name, error)) {
    return false;
  }
  if (linkat(AT_FDCWD, self.text, AT_FDCWD, name.text, AT_SYMLINK_FOLLOW)) {
    return fail_file(error, "write", draft->name);
  }
  draft->temporary = name;
  return true;
}

bool draft_commit(Draft* draft, Error* error)
{
  if (draft->direct) {
    return true;
  }
  if (!draft->temporary.text[0] && !give_name(draft, error)) {
    return false;
  }
  if (rename(draft->temporary.text, draft->target.text)) {
    return fail_file(error, "write", draft->name);
  }
  draft->temporary.text[0] = '\0';
  return true;
}

void draft_close(Draft* draft)
{
  if (draft->open) {
    close(draft->fd);
  }
  if (draft->temporary.text[0]) {
    unlink(draft->temporary.text);
  }
  *draft = (Draft){0};
}
