// Call stacks and their source lines, for debug mode. Nothing here is realtime.

#ifndef TACET_OS_CALLS_H
#define TACET_OS_CALLS_H

#include <stddef.h>

#define OS_MAX_CALLS 6U

/// Return addresses, innermost first, and null after the last.
typedef struct {
  const void* addresses[OS_MAX_CALLS];
} OsCalls;

/// The calls that led into this library, as far out as its previous call or the limit.
OsCalls os_calls(void);

typedef struct {
  const char* function; ///< Empty if unknown.
  const char* place;    ///< PATH:LINE, or else MODULE+OFFSET.
} OsSourceLine;

/// Calls `func` for the call that returns to `address`, and then for each that it was
/// inlined into. This runs addr2line, if there is one.
void os_describe_call(const void* address, void (*func)(void* data, OsSourceLine line),
                      void* data);

#endif
