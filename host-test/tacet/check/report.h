// The list of checks, and a run through it that reports each fault once.

#ifndef TACET_CHECK_REPORT_H
#define TACET_CHECK_REPORT_H

#include "subject.h"
#include "trial.h"

#define MAX_CHECKS 64U

/// How a check's failure bears on the later ones.
typedef enum {
  PLAIN,
  BASIC,   ///< They would say nothing new.
  ABUSIVE, ///< They spare the plugin the same abuse.
  UPGRADE, ///< Not at all. It compares two releases, and runs only with --against.
} Role;

typedef struct {
  const char* name;
  TrialFunc func;
  Role role;
  const char* claim;
} Check;

extern const Check checks[];
extern const size_t check_count;

typedef struct {
  bool checks[MAX_CHECKS];
  bool any; ///< Otherwise all that apply.
} Choice;

typedef struct {
  Choice only;
  double timeout;
  bool strict;
} Terms;

/// Runs the checks, prints their verdicts, and returns whether none failed.
bool report_checks(Subject* subject, const Terms* terms);

#endif
