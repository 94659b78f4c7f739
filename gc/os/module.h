// Loaded programs and libraries.

#ifndef TACET_OS_MODULE_H
#define TACET_OS_MODULE_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
  char* start;
  size_t size;
  bool writable;
} OsSegment;

#define OS_MAX_SEGMENTS 16U

/// Finds the segments of the module that contains `address`, and returns how many.
size_t os_module_segments(const void* address, OsSegment segments[OS_MAX_SEGMENTS]);

/// Maps in the module that contains `address`, and returns false if there is none.
bool os_prefault_module(const void* address);

/// Returns an address within the C library.
const void* os_c_library(void);

#endif
