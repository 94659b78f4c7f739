// What this process holds and may do, as Linux reports it. Call these within a trial.

#ifndef TACET_CHECK_PROCESS_H
#define TACET_CHECK_PROCESS_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
  char* start;
  size_t size;
  bool readable;
  bool writable;
  const char* path; ///< Empty or in brackets if it is no file.
} Mapping;

typedef void (*MappingFunc)(void* data, const Mapping* mapping);

void process_each_mapping(MappingFunc func, void* data);

/// Counts the files, loaded as libraries or otherwise mapped, whose path has `part`.
unsigned process_mapped_files(const char* part);

unsigned process_threads(void);
size_t process_resident_bytes(void);

/// Waits up to two seconds for the count of threads to fall to `expected`. One that has
/// been joined can stay listed for a moment.
void process_settle_threads(unsigned expected);

/// The same, and fails the trial unless the count comes to that.
void process_expect_threads(unsigned expected);

/// Calls `round` about `rounds` times, and fails the trial if that leaves a thread, a
/// descriptor, a mapping or allocated memory behind.
void process_expect_no_leak(void (*round)(void* data), void* data, unsigned rounds);

/// Gives up realtime scheduling, and locking more than `lockable` bytes, even as root.
void process_drop_rights(size_t lockable);

#endif
