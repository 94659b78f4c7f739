// `tacet check`: runs each check on a plugin, and prints a line for it.

#include "report.h"

#include "cli/commands.h"
#include "cli/options.h"
#include "hosting/folder.h"
#include "hosting/path.h"
#include "hosting/value.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define DEFAULT_TIMEOUT 20.0

typedef struct {
  Terms terms;
  Strings settings;
  const char* against;
  bool verbose;
} Plan;

static bool read_check(void* field, const char* name, Error* error)
{
  Choice* const choice = field;
  for (size_t i = 0; i < check_count; ++i) {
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
    {"--against", "OLD.lv2", read_text, offsetof(Plan, against),
     "Tell what has broken since the release in this bundle"},
    {"--only", "CHECK", read_check, offsetof(Plan, terms.only),
     "Run only this check; may be repeated"},
    {"--strict", NULL, read_flag, offsetof(Plan, terms.strict),
     "Hold any plugin to Tacet's promises, and not only to LV2"},
    {"--timeout", "SECONDS", read_timeout, offsetof(Plan, terms.timeout),
     "Count a call that takes this long as a hang (20)"},
    {"--verbose", NULL, read_flag, offsetof(Plan, verbose),
     "Show what the plugin logs"},
    {0},
};

static const Option* const tables[] = {options, NULL};

static void print_help(void)
{
  puts("Usage: tacet check PLUGIN [OPTION]...\n"
       "       tacet check [PLUGIN] --against OLD.lv2 [OPTION]...\n"
       "Test a plugin from outside, doing all that real hosts do.\n"
       "PLUGIN is a URI, a short name or a bundle's folder.\n");
  options_print(tables);
  puts("\nChecks:");
  for (size_t i = 0; i < check_count; ++i) {
    if (checks[i].role == UPGRADE && checks[i - 1U].role != UPGRADE) {
      puts("\nWith --against:");
    }
    printf("  %-15s %s\n", checks[i].name, checks[i].claim);
  }
}

static void print_log(void* data, const char* plugin, LogLevel level, const char* text)
{
  (void)data;
  (void)level;
  (void)fprintf(stderr, "%s: %s\n", plugin, text);
}

/// Also reads its Turtle, once for all checks.
static bool can_check(const Subject* subject, Error* error)
{
  return subject_fits_rig(subject, error) ||
         fail_within(error, "cannot check %s", plugin_uri(subject->plugin));
}

/// Finds the plugin with this URI in the old bundle, or else the only one there.
static bool find_old(Subject* old, const char* folder, const char* uri, Error* error)
{
  const LilvPlugins* const plugins = lilv_world_get_all_plugins(world_lilv(old->world));
  const unsigned count = lilv_plugins_size(plugins);
  LILV_FOREACH(plugins, i, plugins)
  {
    const LilvPlugin* const plugin = lilv_plugins_get(plugins, i);
    if (count == 1U || (uri && !strcmp(plugin_uri(plugin), uri))) {
      old->plugin = plugin;
      return true;
    }
  }
  return uri || !count
             ? fail(error, "the bundle '%s' does not hold %s", folder,
                    uri ? uri : "a plugin")
             : fail(error, "the bundle '%s' holds %u plugins: name one", folder, count);
}

/// Finds both releases, of which the new one need not be named.
static bool find_releases(Subject* now, Subject* old, const char* name,
                          const char* folder, Error* error)
{
  if (!(old->world = world_new_with_bundle(folder, error)) ||
      (name && !(now->plugin = world_find(now->world, name, error))) ||
      !find_old(old, folder, name ? plugin_uri(now->plugin) : NULL, error) ||
      (!name &&
       !(now->plugin = world_find(now->world, plugin_uri(old->plugin), error)))) {
    return false;
  }
  now->old = old;
  return strcmp(lilv_node_as_uri(lilv_plugin_get_bundle_uri(now->plugin)),
                lilv_node_as_uri(lilv_plugin_get_bundle_uri(old->plugin))) != 0 ||
         fail(error, "'%s' would be compared with itself: name the new bundle's folder",
              folder);
}

static bool make_scratch(Path* folder, Error* error)
{
  const char* const parent = getenv("TMPDIR");
  return path_format(folder, error, "%s/tacet-check-XXXXXX",
                     parent && parent[0] ? parent : "/tmp") &&
         (mkdtemp(folder->text) || fail_file(error, "create", folder->text));
}

static int find_and_check(const char* name, const Plan* plan)
{
  Error error;
  Path scratch;
  Subject old = {.settings = plan->settings.items,
                 .setting_count = plan->settings.count,
                 .log = plan->verbose ? print_log : NULL,
                 .scratch = scratch.text};
  Subject subject = old;
  subject.world = world_new(&error);

  bool ready = subject.world;
  if (ready && plan->against) {
    ready = find_releases(&subject, &old, name, plan->against, &error) &&
            can_check(&old, &error) && can_check(&subject, &error) &&
            make_scratch(&scratch, &error);
  } else if (ready) {
    subject.plugin = world_find(subject.world, name, &error);
    ready = subject.plugin && can_check(&subject, &error);
  }

  const int status = !ready                                  ? error_report(&error)
                     : report_checks(&subject, &plan->terms) ? EXIT_SUCCESS
                                                             : EXIT_FAILURE;
  if (ready && plan->against) {
    folder_remove(scratch.text);
  }
  world_free(old.world);
  world_free(subject.world);
  return status;
}

static bool check_request(const Plan* plan, const Arguments* arguments, Error* error)
{
  for (size_t i = 0; i < check_count && !plan->against; ++i) {
    if (plan->terms.only.checks[i] && checks[i].role == UPGRADE) {
      return fail(error, "the check '%s' needs --against", checks[i].name);
    }
  }
  return arguments->operands.count == 1U ||
         (plan->against && !arguments->operands.count) ||
         fail(error, "check takes one plugin");
}

int check_command(char** argv)
{
  Plan plan = {.terms.timeout = DEFAULT_TIMEOUT};
  Arguments arguments;
  Error error;
  int status = EXIT_SUCCESS;
  if (!options_parse(tables, argv, &plan, &arguments, &error) ||
      (!arguments.help && !check_request(&plan, &arguments, &error))) {
    status = options_report(argv[0], &error);
  } else if (arguments.help) {
    print_help();
  } else {
    const Strings* const names = &arguments.operands;
    status = find_and_check(names->count ? names->items[0] : NULL, &plan);
  }
  free(arguments.operands.items);
  free(plan.settings.items);
  return status;
}
