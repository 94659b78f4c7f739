#include "error.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

PRINTF_LIKE(3, 0)
static void write_at(Error* error, size_t offset, const char* format, va_list args)
{
  vsnprintf(error->text + offset, sizeof(error->text) - offset, format, args);
}

bool fail(Error* error, const char* format, ...)
{
  va_list args;
  va_start(args, format);
  write_at(error, 0, format, args);
  va_end(args);
  return false;
}

bool fail_memory(Error* error)
{
  return fail(error, "out of memory");
}

bool fail_within(Error* error, const char* format, ...)
{
  const Error cause = *error;
  va_list args;
  va_start(args, format);
  write_at(error, 0, format, args);
  va_end(args);
  return fail_further(error, ": %s", cause.text);
}

bool fail_further(Error* error, const char* format, ...)
{
  va_list args;
  va_start(args, format);
  write_at(error, strlen(error->text), format, args);
  va_end(args);
  return false;
}

int error_report(const Error* error)
{
  fprintf(stderr, "tacet: %s\n", error->text);
  return EXIT_FAILURE;
}
