#include "os/os.h"

#include "base/bits.h"
#include "base/unchecked.h"

#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

// Linux 5.14 has these, whatever the headers say. Older kernels refuse them.
#define POPULATE_READ 22
#define POPULATE_WRITE 23

#define HUGE_PAGE_BYTES ((size_t)2 << 20U)

static size_t system_page(void)
{
  return (size_t)sysconf(_SC_PAGESIZE);
}

static char* map(size_t size, int flags)
{
  void* const start = mmap(NULL, size, PROT_READ | PROT_WRITE,
                           MAP_PRIVATE | MAP_ANONYMOUS | flags, -1, 0);
  return start == MAP_FAILED ? NULL : start; // NOLINT(performance-no-int-to-ptr)
}

size_t os_mapping_size(size_t size)
{
  // From cold caches, a huge page saves a third of a copy and a fifth of a slow block.
  return size >= HUGE_PAGE_BYTES / 2U ? max_size(size, HUGE_PAGE_BYTES) : size;
}

void* os_map(size_t size)
{
  // Huge pages spare the audio thread TLB misses, but only aligned ranges get any.
  const size_t length = round_up(size, system_page());
  const size_t slack = length >= HUGE_PAGE_BYTES ? HUGE_PAGE_BYTES : 0U;
  char* start = map(length + slack, 0);
  if (!start) {
    return NULL;
  }
  if (slack) {
    const size_t before = (size_t) - (uintptr_t)start % HUGE_PAGE_BYTES;
    os_unmap(start, before);
    os_unmap(start + before + length, slack - before);
    start += before;
    (void)madvise(start, length, MADV_HUGEPAGE);
  }
  os_prefault(start, length, true);
  return start;
}

void* os_reserve(size_t size)
{
  return map(size, MAP_NORESERVE);
}

void os_unmap(void* start, size_t size)
{
  if (size) {
    (void)munmap(start, size);
  }
}

bool os_lock(const void* start, size_t size)
{
  return !mlock(start, size);
}

void os_prefault(const void* start, size_t size, bool writable)
{
  const size_t page = system_page();
  const size_t before = (uintptr_t)start % page;
  char* const first = (char*)((uintptr_t)start - before); // NOLINT(*-int-to-ptr)
  if (!madvise(first, before + size, writable ? POPULATE_WRITE : POPULATE_READ)) {
    return;
  }
  for (size_t offset = 0U; offset < before + size; offset += page) {
    Word* const word = (Word*)(void*)(first + offset);
    Word copy = 0U;
    if (writable) {
      // Atomic, so as not to undo another thread's store. It needs no order.
      (void)__atomic_fetch_or((volatile Word*)word, 0U, __ATOMIC_RELAXED);
    } else {
      unchecked_copy(&copy, word, sizeof(copy));
    }
  }
}

void os_lock_resident(const void* start, size_t size)
{
  (void)mlock2(start, size, MLOCK_ONFAULT);
}

void os_allow_discards(void* start, size_t size)
{
  // Not munlock(), which the sanitizers turn off although they let mlock2() through.
  (void)syscall(SYS_munlock, start, size);
  // Or the kernel would fill the gaps again.
  (void)madvise(start, size, MADV_NOHUGEPAGE);
}

void os_discard(void* start, size_t size)
{
  const size_t page = system_page();
  const size_t before = (size_t) - (uintptr_t)start % page;
  if (size >= before + page) {
    (void)madvise((char*)start + before, (size - before) / page * page, MADV_DONTNEED);
  }
}
