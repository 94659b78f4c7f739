#include "cast.h"

#include <dlfcn.h>
#include <limits.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define PATIENCE_SECONDS 120.0
#define MAX_LINES 256U

const char* const cast_names[CAST_SIZE + 1U] = {
    "dtmf", "poly", "pluck", "swarm", "grains", "sampler", "tuning", "looper", "scheme",
};

static struct {
  pthread_mutex_t mutex;
  char lines[MAX_LINES][400];
  unsigned count;
} journal = {.mutex = PTHREAD_MUTEX_INITIALIZER};

static void keep_line(void* data, const char* plugin, LogLevel level, const char* text)
{
  (void)data;
  (void)plugin;
  (void)level;
  pthread_mutex_lock(&journal.mutex);
  if (journal.count < MAX_LINES) {
    (void)snprintf(journal.lines[journal.count++], sizeof(journal.lines[0]), "%s",
                   text);
  }
  pthread_mutex_unlock(&journal.mutex);
}

unsigned cast_logged(const char* words)
{
  unsigned count = 0;
  pthread_mutex_lock(&journal.mutex);
  for (unsigned i = 0; i < journal.count; ++i) {
    count += strstr(journal.lines[i], words) != NULL;
  }
  pthread_mutex_unlock(&journal.mutex);
  return count;
}

static const char* build_folder(void)
{
  const char* const folder = getenv("TACET_BUILD");
  if (!folder) {
    trial_fail("TACET_BUILD must name the build folder");
  }
  return folder;
}

static void give_file(Subject* subject, const char* name)
{
  static struct {
    const char* plugin;
    const char* parameter;
    const char* file;
    char text[PATH_MAX];
    const char* setting;
  } props[] = {{.plugin = "sampler", .parameter = "sample", .file = "tone.wav"},
               {.plugin = "tuning", .parameter = "scale", .file = "wide.scl"}};

  for (size_t i = 0; i < sizeof(props) / sizeof(props[0]); ++i) {
    if (!strcmp(name, props[i].plugin)) {
      (void)snprintf(props[i].text, sizeof(props[i].text),
                     "%s=%s/host-test/tests/every_plugin/%s", props[i].parameter,
                     build_folder(), props[i].file);
      props[i].setting = props[i].text;
      subject->settings = &props[i].setting;
      subject->setting_count = 1U;
    }
  }
}

/// It has the URI of today's plugin, and so needs a world of its own.
static Subject released_member(const char* name)
{
  char bundle[PATH_MAX];
  (void)snprintf(bundle, sizeof(bundle), "%s/released/build/lv2/tacet-%s.lv2",
                 build_folder(), name);
  Error error;
  Subject subject = {.world = world_new_with_bundle(bundle, &error), .log = keep_line};
  if (!subject.world || !(subject.plugin = world_find(subject.world, name, &error))) {
    trial_fail("%s", error.text);
  }
  give_file(&subject, name);
  return subject;
}

Subject cast_member(const char* name)
{
  if (!strncmp(name, CAST_RELEASED, strlen(CAST_RELEASED))) {
    return released_member(name + strlen(CAST_RELEASED));
  }

  static World* world;
  Error error;
  world = world ? world : world_new(&error);
  if (!world) {
    trial_fail("%s", error.text);
  }

  char bundle[PATH_MAX];
  const bool shipped = strncmp(name, "witness", strlen("witness")) != 0;
  (void)snprintf(bundle, sizeof(bundle), "%s/test-lv2/tacet-%s.lv2", build_folder(),
                 name);
  Subject subject = {.world = world,
                     .plugin = world_find(world, shipped ? name : bundle, &error),
                     .log = keep_line};
  if (!subject.plugin) {
    trial_fail("%s", error.text);
  }
  give_file(&subject, name);
  return subject;
}

void cast_load(const Subject* subject)
{
  const LilvNode* const uri = lilv_plugin_get_library_uri(subject->plugin);
  char* const path = lilv_file_uri_parse(lilv_node_as_uri(uri), NULL);
  if (!dlopen(path, RTLD_NOW)) {
    trial_fail("%s", dlerror());
  }
  lilv_free(path);
}

bool cast_trial(TrialFunc scene, const char* name)
{
  const Verdict verdict = trial_run(scene, name, PATIENCE_SECONDS);
  const bool passed = verdict.outcome == OUTCOME_PASSED;
  if (!passed || verdict.text[0]) {
    printf("%s %s: %s\n%s", passed ? "ok  " : "FAIL", name, verdict.text,
           verdict.details);
  }
  return passed;
}

unsigned cast_trial_each(TrialFunc scene)
{
  unsigned failures = 0;
  for (const char* const* name = cast_names; *name; ++name) {
    failures += !cast_trial(scene, *name);
  }
  return failures;
}
