// `tacet check`: runs each check on a plugin, and prints a line for it.

#include "checks.h"
#include "subject.h"
#include "trial.h"

#include "command/commands.h"

#include <getopt.h>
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
  const char* plugin;
  const char** settings;
  size_t setting_count;
  bool chosen[CHECK_COUNT];
  bool any_chosen;
  double timeout;
  bool verbose;
  bool help;
} Options;

static void print_help(void)
{
  puts("Usage: tacet check PLUGIN [OPTION]...\n"
       "Test a plugin from outside, doing all that real hosts do.\n"
       "PLUGIN is a URI, a short name or a bundle's folder.\n\n"
       "  --set NAME=VALUE   Set a control or a parameter, such as a file to load\n"
       "  --only CHECK       Run only this check; may be repeated\n"
       "  --timeout SECONDS  Count a call that takes this long as a hang [20]\n"
       "  --verbose          Show what the plugin logs\n"
       "  --help             Show this\n\n"
       "Checks:");
  for (size_t i = 0; i < CHECK_COUNT; ++i) {
    printf("  %-15s %s\n", checks[i].name, checks[i].claim);
  }
}

static bool choose(Options* options, const char* name, Error* error)
{
  for (size_t i = 0; i < CHECK_COUNT; ++i) {
    if (!strcmp(name, checks[i].name)) {
      options->chosen[i] = options->any_chosen = true;
      return true;
    }
  }
  return fail(error, "unknown check '%s'", name);
}

static bool parse_timeout(Options* options, const char* text, Error* error)
{
  char* end = NULL;
  options->timeout = strtod(text, &end);
  return (!*end && options->timeout >= 1.0 && options->timeout <= 86400.0) ||
         fail(error, "--timeout takes 1 to 86400 seconds, not '%s'", text);
}

static bool parse_option(Options* options, int code, const char* word, Error* error)
{
  switch (code) {
  case 's':
    options->settings[options->setting_count++] = optarg;
    return true;
  case 'o':
    return choose(options, optarg, error);
  case 't':
    return parse_timeout(options, optarg, error);
  case 'v':
    options->verbose = true;
    return true;
  case 'h':
    options->help = true;
    return true;
  case ':':
    return fail(error, "%s needs a value", word);
  default:
    return optopt ? fail(error, "unknown option '-%c'", optopt)
                  : fail(error, "unknown option '%s'", word);
  }
}

static bool parse(Options* options, int argc, char** argv, Error* error)
{
  static const struct option names[] = {
      {"set", required_argument, NULL, 's'},     {"only", required_argument, NULL, 'o'},
      {"timeout", required_argument, NULL, 't'}, {"verbose", no_argument, NULL, 'v'},
      {"help", no_argument, NULL, 'h'},          {NULL, 0, NULL, 0},
  };
  for (int code = 0; (code = getopt_long(argc, argv, ":hv", names, NULL)) != -1;) {
    if (!parse_option(options, code, argv[optind - 1], error)) {
      return false;
    }
  }
  options->plugin = argv[optind];
  return options->help || argc - optind == 1 || fail(error, "check takes one plugin");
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

static int run_checks(const Subject* subject, const Options* options)
{
  unsigned counts[OUTCOME_SUSPECT] = {0};
  for (size_t i = 0; i < CHECK_COUNT; ++i) {
    if (options->any_chosen && !options->chosen[i]) {
      continue;
    }
    const Verdict verdict = trial_run(checks[i].func, subject, options->timeout);
    print_verdict(&checks[i], &verdict);
    ++counts[verdict.outcome];
    if (verdict.outcome == OUTCOME_FAILED && i < BASIC_CHECKS && !options->any_chosen) {
      puts("The other checks depend on this one, and were not run.");
      break;
    }
  }
  printf("%s: %u ok, %u failed, %u not applicable\n",
         lilv_node_as_uri(lilv_plugin_get_uri(subject->plugin)), counts[OUTCOME_PASSED],
         counts[OUTCOME_FAILED], counts[OUTCOME_SKIPPED]);
  return counts[OUTCOME_FAILED] ? EXIT_FAILURE : EXIT_SUCCESS;
}

static int find_and_check(const Options* options)
{
  Error error;
  Subject subject = {.world = world_new(&error),
                     .settings = options->settings,
                     .setting_count = options->setting_count,
                     .log = options->verbose ? print_log : NULL};
  if (subject.world) {
    subject.plugin = world_find(subject.world, options->plugin, &error);
  }
  if (subject.plugin) {
    lilv_plugin_get_num_ports(subject.plugin); // Reads its Turtle once for all checks.
  }
  const int status =
      subject.plugin ? run_checks(&subject, options) : error_report(&error);
  world_free(subject.world);
  return status;
}

int check_command(int argc, char** argv)
{
  Error error;
  Options options = {.settings = calloc((size_t)argc, sizeof(char*)),
                     .timeout = DEFAULT_TIMEOUT};
  int status = EXIT_SUCCESS;
  if (!options.settings) {
    fail_memory(&error);
    status = error_report(&error);
  } else if (!parse(&options, argc, argv, &error)) {
    fail_further(&error, "; see 'tacet check --help'");
    error_report(&error);
    status = EXIT_USAGE;
  } else if (options.help) {
    print_help();
  } else {
    status = find_and_check(&options);
  }
  free(options.settings);
  return status;
}
