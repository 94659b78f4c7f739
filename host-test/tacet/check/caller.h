// Finds the plugin's code among the callers of a function.

#ifndef TACET_CHECK_CALLER_H
#define TACET_CHECK_CALLER_H

#include <stdbool.h>
#include <stddef.h>

/// A place in a library, as addr2line takes it.
typedef struct {
  const char* file;
  ptrdiff_t offset;
} Caller;

/// Loads the unwinder, so that caller_find() allocates nothing.
void caller_prepare(void);

/// Finds the innermost caller on this thread that is in a bundle, if there is one.
bool caller_find(Caller* caller);

#endif
