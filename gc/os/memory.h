// Mapping, locking and discarding memory. Ranges need not be aligned.

#ifndef TACET_OS_MEMORY_H
#define TACET_OS_MEMORY_H

#include "base/bits.h"

#include <stdbool.h>
#include <stddef.h>

#define HUGE_PAGE_BYTES (2U * MIB)

size_t os_page_bytes(void);

/// Maps addresses alone, which cost no memory, commit charge or lock, even after
/// mlockall(MCL_FUTURE). The block is empty on failure.
Block os_map_closed(size_t size);

/// Makes part of such a mapping usable. It is zero, and free until it is touched.
bool os_open(void* start, size_t size);

/// Maps zeroed memory that costs nothing until it is touched.
Block os_map_lazy(size_t size);

/// Maps zeroed memory, touches it and tries to lock it. Release it with os_unmap().
Block os_map_ready(size_t size);

void os_unmap(Block block);

/// Asks for huge pages, which spare the audio thread TLB misses.
void os_prefer_huge_pages(void* start, size_t size, bool huge);

/// Maps in every page of a range without changing it, for writing too if `writable`.
void os_prefault(const void* start, size_t size, bool writable);

/// Keeps a range from being paged out, and returns false if that is not allowed.
bool os_lock(const void* start, size_t size);

/// Locks each page of a range as it is touched, and returns false if that is refused.
bool os_lock_on_touch(const void* start, size_t size);

void os_unlock(const void* start, size_t size);

/// Gives the whole pages within a range back to the system, which may or may not zero
/// them. Returns false if that is refused because they are locked.
bool os_discard(void* start, size_t size);

#endif
