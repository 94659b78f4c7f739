#include "os/reservation.h"

#include "os/memory.h"

#include <fcntl.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#define GUARD_INSTALL 102 // From Linux 6.13
#define STRICT_OVERCOMMIT 2U

/// One heap takes this part of the addresses that are left.
#define ADDRESS_DIVISOR 32U

/// No harm comes of filling this much.
#define SMALL_BYTES (64U * MIB)

/// A discard holds up the host's own mapping calls, so a large one goes in pieces.
#define DISCARD_BYTES (4U * MIB)

// Relaxed: a stale figure only changes a share a little.
static atomic_size_t reserved_bytes;
static atomic_size_t n_growing;

/// Returns the first number in a file, or 0.
static size_t read_number(const char* path)
{
  char text[32] = {0};
  const int file = open(path, O_RDONLY | O_CLOEXEC);
  if (file < 0) {
    return 0U;
  }
  const bool read_some = read(file, text, sizeof(text) - 1U) > 0;
  (void)close(file);
  return read_some ? strtoul(text, NULL, 10) : 0U;
}

static size_t limit_on(int resource)
{
  struct rlimit limit = {RLIM_INFINITY, RLIM_INFINITY};
  (void)getrlimit((__rlimit_resource_t)resource, &limit);
  return limit.rlim_cur < SIZE_MAX ? (size_t)limit.rlim_cur : SIZE_MAX;
}

/// The shares 4 / (n + 4)(n + 5) add up to 1, so all heaps together take half the
/// limit.
static size_t share_of_limit(void)
{
  const size_t limit = limit_on(RLIMIT_AS);
  if (limit == SIZE_MAX) {
    return limit;
  }
  const size_t n = atomic_load_explicit(&n_growing, memory_order_relaxed);
  const size_t unused =
      excess(limit, read_number("/proc/self/statm") * os_page_bytes());
  return min_size(limit / (n + 4U) / (n + 5U) * 2U, unused / 4U);
}

static void count_in(const Reservation* reservation, size_t sign)
{
  atomic_fetch_add_explicit(&reserved_bytes,
                            sign * (reservation->mapping.size + reservation->rest.size),
                            memory_order_relaxed);
  atomic_fetch_add_explicit(&n_growing,
                            sign * (reservation->purpose == RESERVE_GROWING),
                            memory_order_relaxed);
}

size_t os_address_share(void)
{
  // Libraries lie near the top, which is at 39 bits on a Raspberry Pi.
  const size_t top = (uintptr_t)&reserved_bytes;
  const size_t stack = (uintptr_t)__builtin_frame_address(0);
  const size_t left =
      excess(max_size(top, stack) / 2U,
             atomic_load_explicit(&reserved_bytes, memory_order_relaxed));
  return min_size(left / ADDRESS_DIVISOR, share_of_limit());
}

size_t os_physical_bytes(void)
{
  const long n_pages = sysconf(_SC_PHYS_PAGES);
  return n_pages > 0 && (size_t)n_pages < SIZE_MAX / os_page_bytes()
             ? (size_t)n_pages * os_page_bytes()
             : SIZE_MAX;
}

/// Locks the whole if that uses up no limit, and returns whether it can safely be open.
///
/// A later mlockall(MCL_CURRENT) fills every open mapping with memory. It cannot if the
/// mapping exceeds the limit on locks, and it passes over one that begins with a guard
/// page. So as not to lose that guard, a locked reservation is never split.
static bool protect_from_filling(Reservation* reservation)
{
  const Block mapping = reservation->mapping;
  const size_t limit = limit_on(RLIMIT_MEMLOCK);
  const bool guarded = !madvise(mapping.start, os_page_bytes(), GUARD_INSTALL);
  const bool beyond_limit = mapping.size > limit;
  reservation->locked = (beyond_limit || limit == SIZE_MAX) &&
                        os_lock_on_touch(mapping.start, mapping.size);
  return reservation->locked ? guarded : beyond_limit;
}

bool os_reserve(Reservation* reservation, size_t size, ReserveFor purpose)
{
  const Block mapping = os_map_closed(size + HUGE_PAGE_BYTES);
  if (!mapping.start) {
    return false;
  }
  char* const start =
      mapping.start + HUGE_PAGE_BYTES - (uintptr_t)mapping.start % HUGE_PAGE_BYTES;
  *reservation = (Reservation){.mapping = mapping, .start = start, .purpose = purpose};
  count_in(reservation, 1U);

  if (purpose == RESERVE_FIXED) {
    reservation->open = os_open(start, size);
    return true;
  }
  if (purpose == RESERVE_GROWING) {

    os_prefer_huge_pages(mapping.start, mapping.size,
                         false); // A touch would take 2 MiB
  }
  const bool safe = mapping.size <= SMALL_BYTES || protect_from_filling(reservation);
  reservation->open =
      safe && read_number("/proc/sys/vm/overcommit_memory") != STRICT_OVERCOMMIT &&
      os_open(mapping.start, mapping.size);
  if (purpose == RESERVE_OFFLINE) {
    os_unlock(mapping.start, mapping.size);
    reservation->locked = false;
  }
  return true;
}

void os_keep_only(Reservation* reservation, const char* end, Block rest)
{
  const Block all = reservation->mapping;
  const size_t page = os_page_bytes();
  const size_t kept = round_up((size_t)(end - all.start), page);
  const size_t first = max_size((size_t)(rest.start - all.start) / page * page, kept);
  const size_t last =
      max_size(round_up((size_t)(rest.start - all.start) + rest.size, page), first);
  count_in(reservation, SIZE_MAX);
  os_unmap((Block){all.start + kept, first - kept});
  os_unmap((Block){all.start + last, all.size - last});
  reservation->mapping.size = kept;
  reservation->rest = (Block){all.start + first, last - first};
  reservation->purpose = RESERVE_OFFLINE;
  count_in(reservation, 1U);
}

void os_release(Reservation reservation)
{
  count_in(&reservation, SIZE_MAX);
  os_unmap(reservation.mapping);
  os_unmap(reservation.rest);
}

bool os_make_ready(const Reservation* reservation, void* start, size_t size)
{
  os_prefault(start, size, true);
  return reservation->locked || os_lock(start, size);
}

void os_give_back(const Reservation* reservation, void* start, size_t size)
{
  const size_t page = os_page_bytes();
  const size_t before = (size_t) - (uintptr_t)start % page;
  const size_t length = excess(size, before) / page * page;
  for (size_t done = 0U; done < length; done += DISCARD_BYTES) {
    char* const piece = (char*)start + before + done;
    const size_t piece_size = min_size(DISCARD_BYTES, length - done);
    if (!reservation->locked || !os_discard(piece, piece_size)) {
      os_unlock(piece, piece_size);
      (void)os_discard(piece, piece_size);
      (void)(reservation->locked && os_lock_on_touch(piece, piece_size));
    }
  }
}
