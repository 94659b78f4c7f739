// A file that takes the place of another only once it is complete.

#ifndef HOST_DRAFT_H
#define HOST_DRAFT_H

#include "hosting/path.h"

#include <stddef.h>

/// Closed when zeroed.
typedef struct {
  const char* name; ///< As the user gave it
  int fd;
  bool open;
  bool direct; ///< The target is a device or a pipe, and is written as it is
  Path target;
  Path temporary; ///< Empty while the draft has no name
} Draft;

bool draft_open(Draft* draft, const char* name, Error* error);

/// Writes all of `data`, or returns false with errno set.
bool draft_write(Draft* draft, const void* data, size_t size);

/// Waits until the disk has it all, which is when some find that they are full.
bool draft_sync(Draft* draft, Error* error);

/// Puts the draft in the target's place.
bool draft_commit(Draft* draft, Error* error);

/// Closes the draft, and removes it unless it was committed.
void draft_close(Draft* draft);

#endif
