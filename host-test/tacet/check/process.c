#include "process.h"

#include "trial.h"

#include <dirent.h>
#include <errno.h>
#include <linux/capability.h>
#include <malloc.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

#define BATCHES 4

static FILE* open_report(const char* path)
{
  FILE* const file = fopen(path, "re");
  if (!file) {
    trial_fail("cannot read %s: %s", path, strerror(errno));
  }
  return file;
}

void process_each_mapping(MappingFunc func, void* data)
{
  FILE* const file = open_report("/proc/self/maps");
  char line[4400];
  while (fgets(line, sizeof(line), file)) {
    line[strcspn(line, "\n")] = '\0';
    void* start = NULL;
    void* end = NULL;
    char rights[5] = "";
    int path = 0;
    if (sscanf(line, "%p-%p %4s %*s %*s %*s %n", &start, &end, rights, &path) == 3) {
      const Mapping mapping = {start, (uintptr_t)end - (uintptr_t)start,
                               rights[0] == 'r', rights[1] == 'w', line + path};
      func(data, &mapping);
    }
  }
  (void)fclose(file);
}

typedef struct {
  const char* part;
  char latest[4400];
  unsigned count;
} FileSearch;

static void count_file(void* data, const Mapping* mapping)
{
  FileSearch* const search = data;
  if (strstr(mapping->path, search->part) &&
      strcmp(mapping->path, search->latest) != 0) {
    (void)snprintf(search->latest, sizeof(search->latest), "%s", mapping->path);
    ++search->count;
  }
}

unsigned process_mapped_files(const char* part)
{
  FileSearch search = {.part = part};
  process_each_mapping(count_file, &search);
  return search.count;
}

static unsigned count_entries(const char* path)
{
  DIR* const folder = opendir(path);
  if (!folder) {
    trial_fail("cannot read %s: %s", path, strerror(errno));
  }
  unsigned count = 0;
  for (const struct dirent* entry = readdir(folder); entry; entry = readdir(folder)) {
    count += entry->d_name[0] != '.';
  }
  closedir(folder);
  return count;
}

unsigned process_threads(void)
{
  return count_entries("/proc/self/task");
}

size_t process_resident_bytes(void)
{
  // This walks the page tables, whereas the figure in "status" is an estimate.
  FILE* const file = open_report("/proc/self/smaps_rollup");
  char line[256];
  size_t kibibytes = 0;
  while (fgets(line, sizeof(line), file)) {
    if (!strncmp(line, "Rss:", 4)) {
      kibibytes = strtoul(line + 4, NULL, 10);
    }
  }
  (void)fclose(file);
  return kibibytes * 1024U;
}

void process_settle_threads(unsigned expected)
{
  for (int i = 0; i < 400 && process_threads() > expected; ++i) {
    trial_sleep(0.005);
  }
}

void process_expect_threads(unsigned expected)
{
  process_settle_threads(expected);
  const unsigned threads = process_threads();
  if (threads != expected) {
    trial_fail("the process has %u threads, and should have %u", threads, expected);
  }
}

/// malloc()'s arena wanders in size with no leak, and allocated_bytes() covers it.
static void add_size(void* total, const Mapping* mapping)
{
  if (strcmp(mapping->path, "[heap]") != 0) {
    *(size_t*)total += mapping->size;
  }
}

static size_t mapped_bytes(void)
{
  size_t total = 0;
  process_each_mapping(add_size, &total);
  return total;
}

/// glibc counts the free chunks that it caches for a thread as allocated. Filling that
/// cache makes their share a constant.
static void fill_thread_cache(void)
{
  for (size_t size = 16U; size <= 1040U; size += 8U) {
    void* volatile chunks[32];
    for (int i = 0; i < 32; ++i) {
      chunks[i] = malloc(size);
    }
    for (int i = 0; i < 32; ++i) {
      free(chunks[i]);
    }
  }
}

static size_t allocated_bytes(void)
{
  fill_thread_cache();
  const struct mallinfo2 info = mallinfo2();
  return info.uordblks + info.hblkhd;
}

/// The C library keeps stacks and arenas for reuse, so memory may step up now and then.
/// A leak shows in every batch: this is the least that any batch added.
static size_t steady_growth(const size_t sizes[BATCHES + 1])
{
  size_t least = SIZE_MAX;
  for (int i = 0; i < BATCHES; ++i) {
    const size_t growth = sizes[i + 1] > sizes[i] ? sizes[i + 1] - sizes[i] : 0U;
    least = growth < least ? growth : least;
  }
  return least;
}

void process_expect_no_leak(void (*round)(void* data), void* data, unsigned rounds)
{
  const unsigned threads = process_threads();
  const unsigned descriptors = count_entries("/proc/self/fd");
  const unsigned batch = (rounds + BATCHES - 1U) / BATCHES;
  size_t allocated[BATCHES + 1] = {allocated_bytes()};
  size_t mapped[BATCHES + 1] = {mapped_bytes()};

  for (int i = 1; i <= BATCHES; ++i) {
    for (unsigned j = 0; j < batch; ++j) {
      round(data);
    }
    process_expect_threads(threads);
    allocated[i] = allocated_bytes();
    mapped[i] = mapped_bytes();
  }

  if (count_entries("/proc/self/fd") > descriptors) {
    trial_fail("leaves files open");
  }
  const size_t smallest_chunk = 4U * sizeof(size_t);
  if (steady_growth(allocated) >= batch * smallest_chunk) {
    trial_fail("leaks %zu allocated bytes each time", steady_growth(allocated) / batch);
  }
  if (steady_growth(mapped)) {
    trial_fail("leaks %zu mapped bytes each time", steady_growth(mapped) / batch);
  }
}

void process_drop_rights(size_t lockable)
{
  struct rlimit memory = {0, 0};
  getrlimit(RLIMIT_MEMLOCK, &memory);
  memory.rlim_max = lockable < memory.rlim_max ? lockable : memory.rlim_max;
  memory.rlim_cur = memory.rlim_max;
  const struct rlimit none = {0, 0};

  struct __user_cap_header_struct header = {_LINUX_CAPABILITY_VERSION_3, 0};
  struct __user_cap_data_struct sets[_LINUX_CAPABILITY_U32S_3] = {{0}};
  const bool known = !syscall(SYS_capget, &header, sets);
  sets[0].effective &= ~(1U << CAP_IPC_LOCK | 1U << CAP_SYS_NICE);
  sets[0].effective &= ~(1U << CAP_SYS_RESOURCE);

  if (!known || syscall(SYS_capset, &header, sets) ||
      setrlimit(RLIMIT_MEMLOCK, &memory) || setrlimit(RLIMIT_RTPRIO, &none) ||
      setrlimit(RLIMIT_NICE, &none)) {
    trial_fail("cannot give up realtime rights: %s", strerror(errno));
  }
}
