// `tacet check`: runs each check on a plugin, and prints a line for it.

#include "checks.h"
#include "subject.h"
#include "trial.h"

#include "cli/commands.h"
#include "cli/options.h"
#include "hosting/value.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define DEFAULT_TIMEOUT 20.0

typedef struct {
  const char* name;
  TrialFunc func;
  const char* claim;
} Check;

static const Check checks[] = {
    {"load", check_never_active, "loads, saves and goes without being activated"},
    {"sound", check_sound, "makes a sound, with no failed allocation"},
    {"realtime", check_realtime, "no system call, malloc, lock or page fault"},
    {"repeat", check_repeat, "same samples a second time"},
    {"speed", check_speed, "same samples live and flat out"},
    {"block-size", check_block_size, "same sound in blocks of 1 to 8192 frames"},
    {"empty-runs", check_empty_runs, "same sound with run(0) between blocks"},
    {"threads", check_threads, "same samples on a new thread for every call"},
    {"pause", check_pause, "same samples after a pause with no calls"},
    {"rates", check_rates, "plays at 8 to 384 kHz"},
    {"in-place", check_in_place, "same samples with input and output in one buffer"},
    {"old-output", check_old_output, "fills its outputs, and no more than the block"},
    {"reconnect", check_reconnect, "same samples with new buffers for every call"},
    {"optional-ports", check_optional_ports, "plays with optional ports unconnected"},
    {"wild-controls", check_wild_controls, "takes huge, infinite and NaN controls"},
    {"nan-input", check_nan_input, "recovers from NaN in its audio input"},
    {"odd-events", check_odd_events, "takes misplaced and truncated events"},
    {"velocity-zero", check_velocity_zero, "a note-on with velocity 0 ends the note"},
    {"double-note", check_double_note, "one note-off ends a note started twice"},
    {"all-notes-off", check_all_notes_off, "all-notes-off ends notes on 16 channels"},
    {"restore", check_restore, "restores before activate(), and without run()"},
    {"live-save", check_live_save, "same samples while another thread saves"},
    {"reactivate", check_reactivate, "starts afresh when activated again"},
    {"bare-host", check_bare_host, "plays without its optional features"},
    {"no-rights", check_no_rights, "same samples without realtime or mlock rights"},
    {"float-mode", check_float_mode, "leaves the floating-point mode alone"},
    {"signals", check_signals, "leaves signal handlers and masks alone"},
    {"scheduling", check_scheduling, "leaves priority and affinity alone"},
    {"exports", check_exports, "exports its entry point alone"},
    {"reload", check_reload, "leaves no thread, file or memory when unloaded"},
};

#define CHECK_COUNT (sizeof(checks) / sizeof(checks[0]))

/// The later checks would say nothing new about a plugin that fails one of the first.
#define BASIC_CHECKS 2U

typedef struct {
  bool checks[CHECK_COUNT];
  bool any;
} Choice;

typedef struct {
  Strings settings;
  Choice only;
  double timeout;
  bool verbose;
} Plan;

static bool read_check(void* field, const char* name, Error* error)
{
  Choice* const choice = field;
  for (size_t i = 0; i < CHECK_COUNT; ++i) {
    if (!strcmp(name, checks[i].name)) {
      choice->checks[i] = choice->any = true;
      return true;
    }
  }
  return fail(error, "unknown check '%s'", name);
}

static bool read_timeout(void* field, const char* text, Error* error)
{
  double* const seconds = field;
  return (parse_number(text, seconds) && *seconds >= 1.0 && *seconds <= 86400.0) ||
         fail(error, "'%s' is not a time from 1 to 86400 seconds", text);
}

static const Option options[] = {
    {"--set", "NAME=VALUE", read_setting, offsetof(Plan, settings),
     "Set a control or parameter, such as a file to load"},
    {"--only", "CHECK", read_check, offsetof(Plan, only),
     "Run only this check; may be repeated"},
    {"--timeout", "SECONDS", read_timeout, offsetof(Plan, timeout),
     "Count a call that takes this long as a hang (20)"},
    {"--verbose", NULL, read_flag, offsetof(Plan, verbose),
     "Show what the plugin logs"},
    {0},
};

static const Option* const tables[] = {options, NULL};

static void print_help(void)
{
  puts("Usage: tacet check PLUGIN [OPTION]...\n"
       "Test a plugin from outside, doing all that real hosts do.\n"
       "PLUGIN is a URI, a short name or a bundle's folder.\n");
  options_print(tables);
  puts("\nChecks:");
  for (size_t i = 0; i < CHECK_COUNT; ++i) {
    printf("  %-15s %s\n", checks[i].name, checks[i].claim);
  }
}

static void print_log(void* data, const char* plugin, LogLevel level, const char* text)
{
  (void)data;
  (void)level;
  (void)fprintf(stderr, "%s: %s\n", plugin, text);
}

static void print_verdict(const Check* check, const Verdict* verdict)
{
  if (verdict->outcome == OUTCOME_PASSED) {
    printf("ok    %-15s %s%s%s\n", check->name, check->claim,
           verdict->text[0] ? "; " : "", verdict->text);
  } else {
    printf("%-5s %-15s %s\n", verdict->outcome == OUTCOME_SKIPPED ? "n/a" : "FAIL",
           check->name, verdict->text);
  }
}

static int run_checks(const Subject* subject, const Plan* plan)
{
  unsigned counts[OUTCOME_SUSPECT] = {0};
  for (size_t i = 0; i < CHECK_COUNT; ++i) {
    if (plan->only.any && !plan->only.checks[i]) {
      continue;
    }
    const Verdict verdict = trial_run(checks[i].func, subject, plan->timeout);
    print_verdict(&checks[i], &verdict);
    ++counts[verdict.outcome];
    if (verdict.outcome == OUTCOME_FAILED && i < BASIC_CHECKS && !plan->only.any) {
      puts("The other checks depend on this one, and were not run.");
      break;
    }
  }
  printf("%s: %u ok, %u failed, %u not applicable\n",
         lilv_node_as_uri(lilv_plugin_get_uri(subject->plugin)), counts[OUTCOME_PASSED],
         counts[OUTCOME_FAILED], counts[OUTCOME_SKIPPED]);
  return counts[OUTCOME_FAILED] ? EXIT_FAILURE : EXIT_SUCCESS;
}

static int find_and_check(const char* plugin, const Plan* plan)
{
  Error error;
  Subject subject = {.world = world_new(&error),
                     .settings = plan->settings.items,
                     .setting_count = plan->settings.count,
                     .log = plan->verbose ? print_log : NULL};
  if (subject.world) {
    subject.plugin = world_find(subject.world, plugin, &error);
  }
  if (subject.plugin) {
    lilv_plugin_get_num_ports(subject.plugin); // Reads its Turtle once for all checks.
  }
  const int status = subject.plugin ? run_checks(&subject, plan) : error_report(&error);
  world_free(subject.world);
  return status;
}

int check_command(char** argv)
{
  Plan plan = {.timeout = DEFAULT_TIMEOUT};
  Arguments arguments;
  Error error;
  int status = EXIT_SUCCESS;
  if (!options_parse(tables, argv, &plan, &arguments, &error)) {
    status = options_report(argv[0], &error);
  } else if (arguments.help) {
    print_help();
  } else if (arguments.operands.count != 1) {
    fail(&error, "check takes one plugin");
    status = options_report(argv[0], &error);
  } else {
    status = find_and_check(arguments.operands.items[0], &plan);
  }
  free(arguments.operands.items);
  free(plan.settings.items);
  return status;
}
