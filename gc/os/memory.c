#include "os/memory.h"

#include "base/checkers.h"
#include "base/unchecked.h"

#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

// Linux has these from 5.14 and 5.18, whatever the headers say. Older kernels refuse.
#define POPULATE_READ 22
#define POPULATE_WRITE 23
#define DONTNEED_LOCKED 24

size_t os_page_bytes(void)
{
  return (size_t)sysconf(_SC_PAGESIZE);
}

/// Returns the pages that overlap a range.
static Block pages_around(const void* start, size_t size)
{
  const size_t before = (uintptr_t)start % os_page_bytes();
  return (Block){(char*)((uintptr_t)start - before),
                 size ? round_up(before + size, os_page_bytes()) : 0U};
}

static Block map_seed(void)
{
  char* const start = mmap(NULL, os_page_bytes(), PROT_NONE,
                           MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  return start == MAP_FAILED ? (Block){NULL, 0U} : (Block){start, os_page_bytes()};
}

Block os_map_closed(size_t size)
{
  // A new mapping takes on MCL_FUTURE, but one that is enlarged keeps its own flags.
  const Block seed = map_seed();
  if (!seed.start) {
    return seed;
  }
  os_unlock(seed.start, seed.size);
  size = round_up(max_size(size, 1U), seed.size);
  char* const start = mremap(seed.start, seed.size, size, MREMAP_MAYMOVE);
  if (start == MAP_FAILED) {
    os_unmap(seed);
    return (Block){NULL, 0U};
  }
  return (Block){start, size};
}

bool os_open(void* start, size_t size)
{
  const Block pages = pages_around(start, size);
  return !size || !mprotect(pages.start, pages.size, PROT_READ | PROT_WRITE);
}

Block os_map_lazy(size_t size)
{
  const Block block = os_map_closed(size);
  if (block.start && !os_open(block.start, block.size)) {
    os_unmap(block);
    return (Block){NULL, 0U};
  }
  return block;
}

Block os_map_ready(size_t size)
{
  // Only aligned ranges get huge pages.
  const size_t slack = size >= HUGE_PAGE_BYTES ? HUGE_PAGE_BYTES : 0U;
  Block block = os_map_lazy(size + slack);
  if (block.start && slack) {
    const size_t before = (size_t) - (uintptr_t)block.start % HUGE_PAGE_BYTES;
    os_unmap((Block){block.start, before});
    block = (Block){block.start + before, block.size - slack};
    os_unmap((Block){block.start + block.size, slack - before});
    os_prefer_huge_pages(block.start, block.size, true);
  }
  if (block.start) {
    os_prefault(block.start, block.size, true);
    (void)os_lock(block.start, block.size); // A low limit is reported for the heaps
  }
  return block;
}

void os_unmap(Block block)
{
  if (block.size) {
    (void)munmap(block.start, block.size);
  }
}

void os_prefer_huge_pages(void* start, size_t size, bool huge)
{
  const Block pages = pages_around(start, size);
  (void)madvise(pages.start, pages.size, huge ? MADV_HUGEPAGE : MADV_NOHUGEPAGE);
}

void os_prefault(const void* start, size_t size, bool writable)
{
  const Block pages = pages_around(start, size);
  const bool populated =
      !madvise(pages.start, pages.size, writable ? POPULATE_WRITE : POPULATE_READ);

  // A hypervisor with shadow page tables takes a fault of its own at the first access,
  // which populating does not spare. A read does. Under a checker nothing is realtime.
  if (populated && (!writable || checkers_present())) {
    return;
  }
  const size_t page = os_page_bytes();
  for (size_t offset = 0U; offset < pages.size; offset += page) {
    Word* const word = (Word*)(void*)(pages.start + offset);
    Word copy = 0U;
    if (writable && !populated) {
      // Atomic, so as not to undo another thread's store. It needs no order.
      (void)__atomic_fetch_or((volatile Word*)word, 0U, __ATOMIC_RELAXED);
    } else {
      unchecked_copy(&copy, word, sizeof(copy));
    }
  }
}

/// After mlockall(MCL_FUTURE) every mapping needs a lock, so a process that has used up
/// its limit cannot even call malloc().
static bool host_needs_its_locks(void)
{
  struct rlimit limit;
  if (!geteuid() || getrlimit(RLIMIT_MEMLOCK, &limit) ||
      limit.rlim_cur == RLIM_INFINITY) {
    return false;
  }
  const Block seed = map_seed();
  const bool is_locked = !seed.start || madvise(seed.start, seed.size, MADV_DONTNEED);
  os_unmap(seed);
  return is_locked;
}

bool os_lock(const void* start, size_t size)
{
  return !host_needs_its_locks() && !mlock(start, size);
}

bool os_lock_on_touch(const void* start, size_t size)
{
  // valgrind lacks this call and says so at length, and nothing under it is realtime.
  return checkers_present() || !mlock2(start, size, MLOCK_ONFAULT);
}

void os_unlock(const void* start, size_t size)
{
  // Not munlock(), which the sanitizers turn off although they let mlock2() through.
  (void)syscall(SYS_munlock, start, size);
}

bool os_discard(void* start, size_t size)
{
  const size_t page = os_page_bytes();
  const size_t before = (size_t) - (uintptr_t)start % page;
  char* const first = (char*)start + before;
  const size_t length = excess(size, before) / page * page;
  return !length || !madvise(first, length, MADV_DONTNEED) ||
         !madvise(first, length, DONTNEED_LOCKED);
}
