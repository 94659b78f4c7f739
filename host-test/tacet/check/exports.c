// Checks that a plugin's binary exports nothing that could collide with another's.

#include "binary.h"
#include "checks.h"
#include "trial.h"

#include <string.h>

typedef struct {
  const char* first;
  size_t count;
} Strays;

static bool is_expected(const char* name)
{
  static const char* const expected[] = {
      "lv2_descriptor",
      "lv2_lib_descriptor",
      "lv2ui_descriptor", // LV2's entry points
      "_init",
      "_fini",
      "_edata", // The linker's own
      "_end",
      "__bss_start",
  };
  for (size_t i = 0; i < sizeof(expected) / sizeof(expected[0]); ++i) {
    if (!strcmp(name, expected[i])) {
      return true;
    }
  }
  return false;
}

static void count_stray(void* data, const char* name)
{
  Strays* const strays = data;
  if (!is_expected(name) && !strays->count++) {
    strays->first = name;
  }
}

void check_exports(const void* subject)
{
  Strays strays = {NULL, 0U};
  binary_each_export(subject, count_stray, &strays);
  if (strays.count) {
    trial_demand(DEMAND_TACET); // Most hosts keep each plugin's symbols apart.
    trial_fail("exports %zu stray symbol%s, such as %s", strays.count,
               strays.count == 1U ? "" : "s", strays.first);
  }
}
