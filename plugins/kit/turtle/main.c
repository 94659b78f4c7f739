// A plugin that is linked as a program gets this main(), and writes its own Turtle.

#include "turtle.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
  MANIFEST,
  PLUGIN,
  PRESETS,
  FILE_COUNT,
};

static bool write_file(const char* folder, int which, const Layout* layout,
                       const char* binary, bool window)
{
  static const char* const names[] = {"manifest.ttl", "plugin.ttl", "presets.ttl"};
  char path[PATH_MAX];
  const int length = snprintf(path, sizeof(path), "%s/%s", folder, names[which]);
  errno = ENAMETOOLONG;
  FILE* const out = length < (int)sizeof(path) ? fopen(path, "w") : NULL;
  if (out) {
    if (which == MANIFEST) {
      tacet_turtle_manifest(out, layout, binary);
      tacet_turtle_interface(out, layout, window);
    } else if (which == PLUGIN) {
      tacet_turtle_plugin(out, layout);
    } else {
      tacet_turtle_presets(out, layout);
    }
    const bool failed = ferror(out);
    if (!fclose(out) && !failed) {
      return true;
    }
  }
  perror(path);
  return false;
}

static bool has_file(const char* folder, const char* name)
{
  char path[PATH_MAX];
  const int length = snprintf(path, sizeof(path), "%s/%s", folder, name);
  errno = ENAMETOOLONG;
  if (*name && (length >= (int)sizeof(path) || access(path, R_OK))) {
    (void)fprintf(stderr, "%s: error: the bundle lacks the factory file %s: %s\n",
                  folder, name, strerror(errno));
    return false;
  }
  return true;
}

static bool has_factory_files(const char* folder, const Layout* layout)
{
  bool whole = true;
  for (uint32_t i = 0; i < layout->n_properties; ++i) {
    const char* const initial = tacet_layout_property(layout, i).initial;
    whole = (!initial || has_file(folder, initial)) && whole;
  }
  for (size_t i = 0; i < layout->plugin->presets.count; ++i) {
    const TacetPoint* set = layout->plugin->presets.items[i].settings;
    for (; set && set->name; ++set) {
      const char* const equals = strchr(set->name, '=');
      whole = (!equals || has_file(folder, equals + 1)) && whole;
    }
  }
  return whole;
}

int main(int argc, char** argv)
{
  if (argc != 3 && argc != 4) {
    (void)fprintf(
        stderr,
        "Usage: %s BUNDLE BINARY [WINDOW]\nWrites the plugin's Turtle into the folder "
        "BUNDLE, for the shared object called BINARY. A plugin with TACET_WINDOW gets "
        "a copy of the file WINDOW.\n",
        argv[0]);
    return 2;
  }

  const TacetPlugin* const plugin = tacet_exported_plugin();
  Problem problem;
  if (!tacet_validate(plugin, &problem)) {
    (void)fprintf(stderr, "%s: error in the plugin's description: %s\n", argv[2],
                  problem.text);
    return EXIT_FAILURE;
  }

  const Layout layout = tacet_layout(plugin);
  if (!has_factory_files(argv[1], &layout)) {
    return EXIT_FAILURE;
  }
  const bool window = (plugin->flags & TACET_WINDOW) && argc == 4 && *argv[3];
  if (window && !tacet_copy_window(argv[3], argv[1], plugin->uri)) {
    return EXIT_FAILURE;
  }
  for (int which = 0; which < FILE_COUNT; ++which) {
    if (!write_file(argv[1], which, &layout, argv[2], window)) {
      return EXIT_FAILURE;
    }
  }
  return EXIT_SUCCESS;
}
