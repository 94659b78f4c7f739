#include "os/written.h"

#include "os/memory.h"

#include <fcntl.h>
#include <linux/userfaultfd.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>
#include <unistd.h>

// The kernel's interface, which is newer than most systems' headers.
#define USER_MODE_ONLY 1
#define FEATURE_UNPOPULATED (UINT64_C(1) << 13U)
#define FEATURE_ASYNC (UINT64_C(1) << 15U)
#define SCAN_PROTECTS 1U
#define SCAN_NEEDS_ASYNC 2U
#define PAGE_WRITTEN 2U

typedef struct {
  uint64_t start;
  uint64_t end;
  uint64_t categories;
} Region;

typedef struct {
  uint64_t size;
  uint64_t flags;
  uint64_t start;
  uint64_t end;
  uint64_t walk_end;
  uint64_t regions;
  uint64_t n_regions;
  uint64_t max_pages;
  uint64_t inverted;
  uint64_t all_of;
  uint64_t any_of;
  uint64_t returned;
} Scan;

#define SCAN_PAGEMAP _IOWR('f', 16, Scan)

bool os_watch_start(OsWatch* watch, Block mapping)
{
  struct uffdio_api api = {.api = UFFD_API,
                           .features = FEATURE_ASYNC | FEATURE_UNPOPULATED};
  struct uffdio_register range = {.range = {(uintptr_t)mapping.start, mapping.size},
                                  .mode = UFFDIO_REGISTER_MODE_WP};
  Scan nothing = {.size = sizeof(nothing)};
  watch->faults = (int)syscall(SYS_userfaultfd, O_CLOEXEC | USER_MODE_ONLY);
  watch->pagemap = open("/proc/self/pagemap", O_RDONLY | O_CLOEXEC);
  watch->watching = true;
  if (watch->faults < 0 || watch->pagemap < 0 ||
      ioctl(watch->faults, UFFDIO_API, &api) ||
      ioctl(watch->pagemap, SCAN_PAGEMAP, &nothing) ||
      ioctl(watch->faults, UFFDIO_REGISTER, &range)) {
    os_watch_stop(watch);
  }
  return watch->watching;
}

void os_watch_stop(OsWatch* watch)
{
  if (watch->watching && watch->faults >= 0) {
    (void)close(watch->faults);
  }
  if (watch->watching && watch->pagemap >= 0) {
    (void)close(watch->pagemap);
  }
  watch->watching = false;
}

bool os_take_written(const OsWatch* watch, Block range, OsWritten* written)
{
  Region regions[OS_MAX_WRITTEN_RUNS];
  const uintptr_t start = (uintptr_t)range.start;
  Scan scan = {
      .size = sizeof(scan),
      .flags = SCAN_PROTECTS | SCAN_NEEDS_ASYNC,
      .start = start,
      .end = start + round_up(range.size, os_page_bytes()),
      .regions = (uintptr_t)regions,
      .n_regions = OS_MAX_WRITTEN_RUNS,
      .max_pages = OS_MAX_WRITTEN_BYTES / os_page_bytes(),
      .all_of = PAGE_WRITTEN,
      .returned = PAGE_WRITTEN,
  };
  const int count = ioctl(watch->pagemap, SCAN_PAGEMAP, &scan);
  if (count < 0) {
    return false;
  }
  written->count = (size_t)count;
  written->searched = (size_t)(scan.walk_end - start);
  for (size_t i = 0U; i < written->count; ++i) {
    // NOLINTNEXTLINE(clang-analyzer-core.UndefinedBinaryOperatorResult): the kernel's
    written->runs[i].size = (size_t)(regions[i].end - regions[i].start);
    written->runs[i].start = range.start + (regions[i].start - start);
  }
  return true;
}

void os_unprotect(const OsWatch* watch, Block range)
{
  struct uffdio_writeprotect change = {
      .range = {(uintptr_t)range.start, round_up(range.size, os_page_bytes())}};
  (void)ioctl(watch->faults, UFFDIO_WRITEPROTECT, &change);
}
