#include "report.h"

#include "binary.h"
#include "checks.h"
#include "compare.h"

#include <stdio.h>
#include <string.h>

const Check checks[] = {
    {"load", check_never_active, BASIC,
     "loads, saves and goes without being activated"},
    {"debug", check_debug, BASIC, "no overflow or lost object in debug mode"},
    {"sound", check_sound, BASIC, "makes a sound, with no failed allocation"},
    {"no-memory", check_no_memory, PLAIN, "survives the failure of each allocation"},
    {"controls", check_controls, PLAIN,
     "stays finite with its controls anywhere in range"},
    {"wild-controls", check_wild_controls, ABUSIVE,
     "takes huge, infinite and NaN controls"},
    {"nan-input", check_nan_input, ABUSIVE, "recovers from NaN in its audio input"},
    {"realtime", check_realtime, PLAIN, "no system call, malloc, lock or page fault"},
    {"repeat", check_repeat, PLAIN, "same samples a second time"},
    {"speed", check_speed, PLAIN, "same samples live and flat out"},
    {"block-size", check_block_size, PLAIN, "same sound in blocks of 1 to 8192 frames"},
    {"empty-runs", check_empty_runs, PLAIN, "same sound with run(0) between blocks"},
    {"threads", check_threads, PLAIN, "same samples on a new thread for every call"},
    {"pause", check_pause, PLAIN, "same samples after a pause with no calls"},
    {"two-instances", check_two_instances, PLAIN,
     "same samples beside another instance"},
    {"rates", check_rates, PLAIN, "plays at 8 to 384 kHz"},
    {"in-place", check_in_place, PLAIN,
     "same samples with input and output in one buffer"},
    {"old-output", check_old_output, PLAIN,
     "fills its outputs, and no more than the block"},
    {"reconnect", check_reconnect, PLAIN,
     "same samples with new buffers for every call"},
    {"optional-ports", check_optional_ports, PLAIN,
     "plays with optional ports unconnected"},
    {"odd-events", check_odd_events, PLAIN, "takes misplaced and truncated events"},
    {"velocity-zero", check_velocity_zero, PLAIN,
     "a note-on with velocity 0 ends the note"},
    {"double-note", check_double_note, PLAIN, "one note-off ends a note started twice"},
    {"all-notes-off", check_all_notes_off, PLAIN,
     "all-notes-off ends notes on 16 channels"},
    {"restore", check_restore, PLAIN, "restores before activate(), and without run()"},
    {"live-save", check_live_save, PLAIN, "same samples while another thread saves"},
    {"reactivate", check_reactivate, PLAIN, "starts afresh when activated again"},
    {"bare-host", check_bare_host, PLAIN, "plays without its optional features"},
    {"no-rights", check_no_rights, PLAIN,
     "same samples without realtime or mlock rights"},
    {"float-mode", check_float_mode, PLAIN, "leaves the floating-point mode alone"},
    {"signals", check_signals, PLAIN, "leaves signal handlers and masks alone"},
    {"scheduling", check_scheduling, PLAIN, "leaves priority and affinity alone"},
    {"exports", check_exports, PLAIN, "exports its entry point alone"},
    {"reload", check_reload, PLAIN, "leaves no thread, file or memory when unloaded"},
    {"version", check_version, UPGRADE, "has the same URI, and a fitting version"},
    {"old-ports", check_old_ports, UPGRADE,
     "keeps every port, and new ones are optional"},
    {"old-parameters", check_old_parameters, UPGRADE,
     "keeps every parameter and preset"},
    {"old-project", check_old_project, UPGRADE,
     "opens the old state, and sounds the same"},
};

const size_t check_count = sizeof(checks) / sizeof(checks[0]);
_Static_assert(sizeof(checks) / sizeof(checks[0]) <= MAX_CHECKS, "a Choice holds all");

static void print_verdict(const Check* check, const Verdict* verdict)
{
  static const char* const words[] = {[OUTCOME_FAILED] = "FAIL",
                                      [OUTCOME_WARNED] = "warn",
                                      [OUTCOME_PASSED] = "ok",
                                      [OUTCOME_SKIPPED] = "n/a"};
  const bool passed = verdict->outcome == OUTCOME_PASSED;
  printf("%-5s %-15s %s%s%s\n", words[verdict->outcome], check->name,
         passed ? check->claim : "", passed && verdict->text[0] ? "; " : "",
         verdict->text);
  for (const char* line = verdict->details; *line;) {
    const size_t length = strcspn(line, "\n");
    printf("%24s%.*s\n", "", (int)length, line);
    line += length + (line[length] == '\n');
  }
}

static bool is_fault(const Verdict* verdict)
{
  return verdict->outcome == OUTCOME_FAILED || verdict->outcome == OUTCOME_WARNED;
}

/// Has a fault that an earlier check reported, and as gravely, point to that one.
static void fold_repetition(Verdict* verdicts, size_t latest)
{
  Verdict* const verdict = &verdicts[latest];
  for (size_t i = 0; i < latest && is_fault(verdict) && verdict->cause[0]; ++i) {
    const Verdict* const earlier = &verdicts[i];
    if (!strcmp(earlier->cause, verdict->cause) && is_fault(earlier) &&
        (earlier->outcome == OUTCOME_FAILED || verdict->outcome == OUTCOME_WARNED)) {
      *verdict = (Verdict){.outcome = OUTCOME_SKIPPED};
      (void)snprintf(verdict->text, sizeof(verdict->text),
                     "cannot tell until what `%s` found is mended", checks[i].name);
    }
  }
}

static void expect_tacet(const void* subject)
{
  if (!binary_names(subject, "tacet_heap_new")) {
    trial_skip("it does not use Tacet");
  }
}

bool report_checks(Subject* subject, const Terms* terms)
{
  subject->uses_tacet =
      trial_run(expect_tacet, subject, terms->timeout).outcome == OUTCOME_PASSED;
  const bool strict = terms->strict || subject->uses_tacet;

  static Verdict verdicts[MAX_CHECKS];
  unsigned counts[OUTCOME_SUSPECT] = {0};
  for (size_t i = 0; i < check_count; ++i) {
    const Check* const check = &checks[i];
    if (terms->only.any ? !terms->only.checks[i]
                        : (check->role == UPGRADE) != (subject->old != NULL)) {
      continue;
    }
    Verdict* const verdict = &verdicts[i];
    *verdict = trial_run(check->func, subject, terms->timeout);
    if (verdict->outcome == OUTCOME_FAILED && verdict->demand == DEMAND_TACET &&
        !strict) {
      verdict->outcome = OUTCOME_WARNED;
    }
    subject->varies |= is_fault(verdict) && !strcmp(verdict->cause, COMPARE_VARIES);
    subject->fragile |=
        is_fault(verdict) && check->role == ABUSIVE && verdict->demand == DEMAND_LV2;
    fold_repetition(verdicts, i);
    print_verdict(check, verdict);
    ++counts[verdict->outcome];
    if (verdict->outcome == OUTCOME_FAILED && check->role == BASIC &&
        !terms->only.any) {
      puts("The other checks depend on this one, and were not run.");
      break;
    }
  }

  printf("%s: %u ok, %u failed, ", plugin_uri(subject->plugin), counts[OUTCOME_PASSED],
         counts[OUTCOME_FAILED]);
  if (counts[OUTCOME_WARNED]) {
    printf("%u warned, ", counts[OUTCOME_WARNED]);
  }
  printf("%u not applicable\n", counts[OUTCOME_SKIPPED]);
  return !counts[OUTCOME_FAILED];
}
