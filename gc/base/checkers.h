// What the collector tells the memory checkers that a process may be running under:
// valgrind's memcheck, and an AddressSanitizer that came with a plugin or its host.
//
// Both are found at run time, so one build of the library serves with and without them.
// Without them every function does nothing. All are for any thread.

#ifndef TACET_BASE_CHECKERS_H
#define TACET_BASE_CHECKERS_H

#include <stdbool.h>
#include <stddef.h>

bool checkers_present(void);

/// The first `size` bytes of a slot of `room` become an object. The rest is off limits.
void checkers_note_birth(const void* start, size_t size, size_t room);

/// The whole slot is off limits.
void checkers_note_death(const void* start, size_t room);

/// Any of these bytes may be read and written, and none counts as uninitialised.
void checkers_allow(const void* start, size_t size);

/// Has memcheck overlook what this thread does, or stop doing so. The calls nest.
/// AddressSanitizer needs no such thing: it sees the collector only in memcpy() and
/// the like.
void checkers_look_away(bool away);

/// Has AddressSanitizer call `explain` after it reports a bad access. Null undoes that.
void checkers_on_report(void (*explain)(const void* address));

#endif
