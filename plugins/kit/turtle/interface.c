// A bundle's interface: the generic window, or the author's own.

#include "../window/terms.h"
#include "turtle.h"

#include <lv2/ui/ui.h>

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define WINDOW_BINARY "window.so"
#define WINDOW_FRAGMENT "#window"

void tacet_turtle_interface(FILE* out, const Layout* layout, bool window)
{
  const TacetPlugin* const plugin = layout->plugin;
  if (!window && !plugin->interface.uri) {
    return;
  }
  const char* const uri = window ? plugin->uri : plugin->interface.uri;
  const char* const fragment = window ? WINDOW_FRAGMENT : "";
  const char* const type =
      plugin->interface.type ? plugin->interface.type : LV2_UI__X11UI;

  // A build without the window cuts the manifest at this prefix
  tacet_turtle_print(out,
                     "\n@prefix ui: <" LV2_UI_PREFIX "> .\n"
                     "\n<%s> ui:ui <%s%s> .\n"
                     "\n<%s%s>\n  a <%s> ;\n  lv2:binary <%e> ;\n"
                     "  lv2:requiredFeature urid:map ;\n"
                     "  lv2:optionalFeature log:log , opts:options , ui:noUserResize ,"
                     " ui:parent ,\n    ui:requestValue , ui:touch ;\n"
                     "  opts:supportedOption ui:scaleFactor",
                     plugin->uri, uri, fragment, uri, fragment, type,
                     window ? WINDOW_BINARY : plugin->interface.binary);
  if (!strcmp(type, LV2_UI__X11UI)) {
    tacet_turtle_print(out, " ;\n  lv2:requiredFeature ui:idleInterface ;\n"
                            "  lv2:extensionData ui:idleInterface");
  }
  if (layout->counts[PORT_NOTIFY]) {
    tacet_turtle_print(out,
                       " ;\n  ui:portNotification [\n    ui:plugin <%s> ;\n"
                       "    lv2:symbol \"notify\" ;\n    ui:notifyType atom:Object ;\n"
                       "    ui:protocol atom:eventTransfer\n  ]",
                       plugin->uri);
  }
  tacet_turtle_print(out, " .\n");
}

/// Returns the file's bytes from malloc(), or null.
static char* read_whole(const char* path, size_t* size)
{
  FILE* const in = fopen(path, "rb");
  if (!in) {
    return NULL;
  }
  struct stat status;
  *size = fstat(fileno(in), &status) ? 0U : (size_t)status.st_size;
  char* bytes = malloc(*size + 1U);
  if (bytes && fread(bytes, 1U, *size, in) != *size) {
    free(bytes);
    bytes = NULL;
  }
  (void)fclose(in);
  return bytes;
}

/// A running host may have the old file mapped, so that is never written over.
static bool write_anew(const char* path, const char* bytes, size_t size)
{
  FILE* const out = !unlink(path) || errno == ENOENT ? fopen(path, "wb") : NULL;
  if (!out) {
    return false;
  }
  const bool whole = fwrite(bytes, 1U, size, out) == size;
  return !fclose(out) && whole;
}

bool tacet_copy_window(const char* window, const char* folder, const char* uri)
{
  size_t size = 0U;
  char* const bytes = read_whole(window, &size);
  if (!bytes) {
    perror(window);
    return false;
  }

  static const char blank[STAMP_BYTES] = UNSTAMPED_URI;
  char* const stamp = memmem(bytes, size, blank, sizeof(blank));
  bool copied = false;
  if (stamp) {
    char path[PATH_MAX];
    (void)snprintf(stamp, STAMP_BYTES, "%s" WINDOW_FRAGMENT, uri);
    errno = ENAMETOOLONG;
    copied = snprintf(path, sizeof(path), "%s/" WINDOW_BINARY, folder) < PATH_MAX &&
             write_anew(path, bytes, size);
    if (!copied) {
      perror(path);
    }
  } else {
    (void)fprintf(stderr, "%s: not the window that Tacet installs\n", window);
  }
  free(bytes);
  return copied;
}
