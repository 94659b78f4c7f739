// Which pages have been written, as the kernel knows it (Linux 6.7 and later).
//
// The first write to a protected page costs a minor fault, which the kernel resolves by
// itself: there is no signal, and no thread to wait for.

#ifndef TACET_OS_WRITTEN_H
#define TACET_OS_WRITTEN_H

#include "base/bits.h"

#include <stdbool.h>
#include <stddef.h>

// The most that one call finds.
#define OS_MAX_WRITTEN_RUNS 128U
#define OS_MAX_WRITTEN_BYTES (4U * MIB)

typedef struct {
  int faults;
  int pagemap;
  bool watching;
} OsWatch;

typedef struct {
  Block runs[OS_MAX_WRITTEN_RUNS];
  size_t count;
  size_t searched; ///< Bytes of the range.
} OsWritten;

/// Starts to watch a whole mapping, and returns false if the system does not allow it.
bool os_watch_start(OsWatch* watch, Block mapping);

/// Does nothing unless it is watching.
void os_watch_stop(OsWatch* watch);

/// Finds the first pages of a range that are not protected, and protects them.
bool os_take_written(const OsWatch* watch, Block range, OsWritten* written);

void os_unprotect(const OsWatch* watch, Block range);

#endif
