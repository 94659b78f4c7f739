// Allocation sites: the chains of calls that a debug heap has seen allocate.

#ifndef TACET_HEAP_DEBUG_SITES_H
#define TACET_HEAP_DEBUG_SITES_H

#include "os/calls.h"

#include <stdbool.h>
#include <stddef.h>

typedef struct {
  OsCalls calls;
  size_t number;     ///< From 1, in the order of their first requests.
  size_t requests;   ///< Those that could have been refused.
  bool announced;    ///< As the one that is refused.
  unsigned reported; ///< A bit for each kind of mistake that was logged.
  char text[320];    ///< Empty until it is asked for.
} Site;

/// All zero is empty.
typedef struct {
  void* tree;
  size_t count;
} Sites;

/// Returns the site of the allocation in hand, or null if malloc() fails.
Site* sites_current(Sites* sites);

void sites_clear(Sites* sites);

/// Such as "fizz.c:22, called from fizz.c:50".
const char* site_text(Site* site);

#endif
