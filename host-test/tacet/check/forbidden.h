// The calls that an audio thread may not make, and the report of who made one.

#ifndef TACET_CHECK_FORBIDDEN_H
#define TACET_CHECK_FORBIDDEN_H

#include <stdbool.h>

/// Loads what a report needs, and handles the signal of a seccomp filter.
void forbidden_prepare(void);

/// Watches the calls that loaded code makes to the allocator and to locks. Call once.
void forbidden_interpose(void);

/// Sets whether such a call on this thread fails the trial.
void forbidden_enforce(bool enforce);

#endif
