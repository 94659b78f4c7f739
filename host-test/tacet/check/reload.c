// Checks that a plugin leaves nothing behind, and is charged only for what is its own.

#include "binary.h"
#include "checks.h"
#include "process.h"
#include "rig.h"
#include "trial.h"

#include <dlfcn.h>
#include <link.h>
#include <stdlib.h>
#include <string.h>

#define RELOADS 12U
#define MAX_LIBRARIES 512U

typedef struct {
  const char* bundle;
  const char* paths[MAX_LIBRARIES];
  size_t count;
} Libraries;

static int list_library(struct dl_phdr_info* info, size_t size, void* data)
{
  (void)size;
  Libraries* const others = data;
  const char* const path = info->dlpi_name;
  if (path[0] == '/' && !strstr(path, others->bundle) && !strstr(path, "/libtacet") &&
      others->count < MAX_LIBRARIES) {
    others->paths[others->count++] = path;
  }
  return 0;
}

/// Keeps the system's libraries that are loaded now. Many, such as cairo's, lose some
/// memory each time that they are loaded, which no plugin can help.
static void keep_other_libraries(const char* binary)
{
  char* const bundle = trial_need(strdup(binary));
  strrchr(bundle, '/')[1] = '\0';
  static Libraries others;
  others.bundle = bundle;
  dl_iterate_phdr(list_library, &others);
  for (size_t i = 0; i < others.count; ++i) {
    dlopen(others.paths[i], RTLD_LAZY | RTLD_NOLOAD);
  }
  free(bundle);
}

static void play_an_instance(void* subject)
{
  Rig* const rig = rig_open(subject, (Habits){0});
  Take take = rig_play_music(rig, 0.05);
  take_free(&take);
  rig_free(rig);
}

void check_reload(const void* subject)
{
  Subject copy = *(const Subject*)subject;
  char* const path = binary_path(subject);
  const unsigned threads = process_threads();
  void* const binary = dlopen(path, RTLD_NOW);
  keep_other_libraries(path);

  // What a binary sets up once, for all its instances, is no leak of theirs.
  trial_scene("for each instance");
  play_an_instance(&copy);
  process_settle_threads(threads);
  process_expect_no_leak(play_an_instance, &copy, RELOADS);

  trial_scene("for each loading of its binary");
  trial_demand(DEMAND_TACET);
  if (binary) {
    dlclose(binary);
  }
  process_expect_threads(threads);
  process_expect_no_leak(play_an_instance, &copy, RELOADS);

  trial_scene("after the last instance");
  *strrchr(path, '/') = '\0';
  if (process_mapped_files(path)) {
    trial_fail("its library stays loaded");
  }
  lilv_free(path);
}
