// An audio thread under watch. What it may not do ends the trial.
//
// A seccomp filter traps its system calls, substitutes see its calls to the allocator
// and to locks, and the kernel counts its page faults.

#ifndef TACET_CHECK_WATCH_H
#define TACET_CHECK_WATCH_H

/// Makes the memory inherited through fork() this process's own, so that writing to it
/// is no fault. Call it before the plugin is loaded.
void watch_prepare(void);

/// Starts the thread, which lasts as long as the process. Call it once the plugin is
/// loaded. Code and constants are paged in, since locking those is a host's job.
void watch_start(void);

/// Has the thread call `func`, waits for it, and returns its page faults.
long watch_count_faults(void (*func)(void* data), void* data);

/// Ends the trial for these page faults of one call, if there were any.
void watch_expect_no_faults(long faults);

/// The two together.
void watch_call(void (*func)(void* data), void* data);

#endif
