// A plugin that is linked as a program gets this main(), and writes its own Turtle.

#include "turtle.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

enum {
  MANIFEST,
  PLUGIN,
  PRESETS,
  FILE_COUNT,
};

static bool write_file(const char* folder, int which, const Layout* layout,
                       const char* binary)
{
  static const char* const names[] = {"manifest.ttl", "plugin.ttl", "presets.ttl"};
  char path[PATH_MAX];
  const int length = snprintf(path, sizeof(path), "%s/%s", folder, names[which]);
  errno = ENAMETOOLONG;
  FILE* const out = length < (int)sizeof(path) ? fopen(path, "w") : NULL;
  if (out) {
    if (which == MANIFEST) {
      tacet_turtle_manifest(out, layout, binary);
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

int main(int argc, char** argv)
{
  if (argc != 3) {
    (void)fprintf(stderr,
                  "Usage: %s BUNDLE BINARY\nWrites the plugin's Turtle into the folder "
                  "BUNDLE, for the shared object called BINARY.\n",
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
  for (int which = 0; which < FILE_COUNT; ++which) {
    if (!write_file(argv[1], which, &layout, argv[2])) {
      return EXIT_FAILURE;
    }
  }
  return EXIT_SUCCESS;
}
