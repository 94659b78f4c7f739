// Trials: code run in a child process, so that a crash or a hang is only a verdict.

#ifndef TACET_CHECK_TRIAL_H
#define TACET_CHECK_TRIAL_H

#define TRIAL_FORMAT __attribute__((format(printf, 1, 2)))

typedef enum {
  OUTCOME_FAILED,
  OUTCOME_PASSED,
  OUTCOME_SKIPPED, ///< The question does not arise for this plugin.
  OUTCOME_SUSPECT, ///< It failed, but the machine may be to blame.
} Outcome;

typedef struct {
  Outcome outcome;
  char text[400];
} Verdict;

typedef void (*TrialFunc)(const void* data);

/// Calls `func` in a child process, where returning from it is a pass. The child has
/// hung once it goes `patience` seconds without trial_progress(). A suspect trial is
/// repeated, and fails if it is suspect every time. The caller must have one thread.
Verdict trial_run(TrialFunc func, const void* data, double patience);

// The rest is for any thread of the child. None of it makes a system call but to exit.

/// Says that the child is alive and about to enter `call`, a string literal.
void trial_progress(const char* call);

/// Describes the circumstances, which are appended to the text of a failure.
TRIAL_FORMAT void trial_scene(const char* format, ...);

/// These end the child with a verdict.
TRIAL_FORMAT _Noreturn void trial_fail(const char* format, ...);
TRIAL_FORMAT _Noreturn void trial_pass(const char* format, ...);
TRIAL_FORMAT _Noreturn void trial_skip(const char* format, ...);
TRIAL_FORMAT _Noreturn void trial_suspect(const char* format, ...);

/// Returns `pointer`, or fails the trial for want of memory if it is null.
void* trial_need(void* pointer) __attribute__((returns_nonnull));

/// Sleeps, which does not count as a hang.
void trial_sleep(double seconds);

#endif
