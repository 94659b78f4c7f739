// Trials: code run in a child process, so that a crash or a hang is only a verdict.

#ifndef TACET_CHECK_TRIAL_H
#define TACET_CHECK_TRIAL_H

#include "stack.h"

#define TRIAL_FORMAT __attribute__((format(printf, 1, 2)))

typedef enum {
  OUTCOME_FAILED,
  OUTCOME_WARNED, ///< Nothing is broken, but the author should know.
  OUTCOME_PASSED,
  OUTCOME_SKIPPED, ///< The question does not arise for this plugin.
  OUTCOME_SUSPECT, ///< It failed, but the machine may be to blame.
} Outcome;

/// Whose rule a failure breaks.
typedef enum {
  DEMAND_LV2,   ///< LV2's, or that of doing the host no harm. They bind every plugin.
  DEMAND_TACET, ///< One of Tacet's promises, which go further.
} Demand;

typedef struct {
  Outcome outcome;
  Demand demand;
  char text[600];
  char details[4000]; ///< Whole lines, such as a backtrace.
  char cause[300];    ///< If not empty, failures that agree in it are one fault.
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

/// Says whose rules are tested from here on. A trial starts with LV2's.
void trial_demand(Demand demand);

/// Names what lies behind any failure from here on. It takes the place of the failure's
/// own text, which then is only a symptom. The first cause stands.
TRIAL_FORMAT void trial_cause(const char* format, ...);

/// Adds a line to the details. One thread at a time.
TRIAL_FORMAT void trial_detail(const char* format, ...);

/// Gives the verdict a backtrace from here, and returns its innermost frame that is in
/// a bundle, or null.
const Frame* trial_backtrace(void);

/// These end the child with a verdict.
TRIAL_FORMAT _Noreturn void trial_fail(const char* format, ...);
TRIAL_FORMAT _Noreturn void trial_warn(const char* format, ...);
TRIAL_FORMAT _Noreturn void trial_pass(const char* format, ...);
TRIAL_FORMAT _Noreturn void trial_skip(const char* format, ...);
TRIAL_FORMAT _Noreturn void trial_suspect(const char* format, ...);

/// Returns `pointer`, or fails the trial for want of memory if it is null.
void* trial_need(void* pointer) __attribute__((returns_nonnull));

/// Sleeps, which does not count as a hang.
void trial_sleep(double seconds);

#endif
