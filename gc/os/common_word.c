// Each process holds a shared lock on the file, so that the last can tell that it is.

#include "os/common_word.h"

#include "os/memory.h"
#include "os/time.h"

#include <fcntl.h>
#include <stdio.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

/// Another process may be removing the file just then.
#define N_TRIES 4U
#define RETRY_NS 500000U

static _Atomic uint64_t* map_file(int file)
{
  struct stat status;
  if (flock(file, LOCK_SH | LOCK_NB) || fstat(file, &status) || !status.st_nlink ||
      !S_ISREG(status.st_mode) || status.st_uid != geteuid() ||
      (status.st_mode & (S_IRWXG | S_IRWXO)) ||
      posix_fallocate(file, 0, sizeof(uint64_t))) { // Or a full disk would be a signal
    return NULL;
  }
  void* const word =
      mmap(NULL, sizeof(uint64_t), PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
  if (word == MAP_FAILED) {
    return NULL;
  }
  os_prefault(word, sizeof(uint64_t), true);
  (void)os_lock(word, sizeof(uint64_t));
  return word;
}

OsCommonWord os_common_word_open(const char* name)
{
  OsCommonWord common = {NULL, -1, ""};
  (void)snprintf(common.path, sizeof(common.path), "/dev/shm/%s-%u", name,
                 (unsigned)geteuid());
  for (unsigned i = 0U; i < N_TRIES; ++i, os_sleep_ns(RETRY_NS)) {
    common.file =
        open(common.path, O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK,
             S_IRUSR | S_IWUSR);
    if (common.file < 0 || (common.word = map_file(common.file))) {
      break;
    }
    (void)close(common.file);
  }
  return common;
}

void os_common_word_close(OsCommonWord* common)
{
  if (!common->word) {
    return;
  }
  os_unmap((Block){(char*)common->word, sizeof(uint64_t)});
  common->word = NULL;

  // Through a new descriptor, since a forked child shares the old one's lock.
  (void)close(common->file);
  struct stat status;
  const int file = open(common->path, O_RDONLY | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK);
  if (file >= 0) {
    if (!flock(file, LOCK_EX | LOCK_NB) && !fstat(file, &status) && status.st_nlink) {
      (void)unlink(common->path);
    }
    (void)close(file);
  }
}
