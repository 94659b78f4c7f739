// Errors as sentences for the user, filled in where the cause is known.

#ifndef HOST_ERROR_H
#define HOST_ERROR_H

#include <stdbool.h>

#define PRINTF_LIKE(string, first) __attribute__((format(printf, string, first)))

typedef struct {
  char text[4096];
} Error;

/// Sets the message and returns false, for `return fail(error, ...)`.
PRINTF_LIKE(2, 3) bool fail(Error* error, const char* format, ...);

/// Fails with "out of memory".
bool fail_memory(Error* error);

/// Puts "context: " in front of the message and returns false.
PRINTF_LIKE(2, 3) bool fail_within(Error* error, const char* format, ...);

/// Adds to the end of the message and returns false.
PRINTF_LIKE(2, 3) bool fail_further(Error* error, const char* format, ...);

/// Prints "tacet: message" on stderr, and returns the exit status of a failure.
int error_report(const Error* error);

#endif
