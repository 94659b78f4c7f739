// What this copy of the library was linked into.

#include "context.h"

#include <dlfcn.h>
#include <link.h>

// Being weak, this is null unless something else in the module calls it.
#pragma weak tacet_bdw_new

/// Returns a new handle of the shared library that holds this code, or null in the
/// program itself.
static void* open_own_library(int flags)
{
  Dl_info info;
  struct link_map* module = NULL;
  if (!dladdr1(tacet_bdw_seats, &info, (void**)&module, RTLD_DL_LINKMAP) ||
      !*module->l_name) {
    return NULL;
  }
  return dlopen(module->l_name, RTLD_LAZY | RTLD_NOLOAD | flags);
}

bool tacet_bdw_module_is_plugin(void)
{
  static const char* const entry_points[] = {
      "lv2_descriptor", "lv2_lib_descriptor", "ladspa_descriptor",
      "clap_entry",     "GetPluginFactory",   "VSTPluginMain",
  };
  void* const library = open_own_library(0);
  if (!library) {
    return false;
  }
  bool found = tacet_bdw_new != NULL;
  for (size_t i = 0U; !found && i < sizeof(entry_points) / sizeof(char*); ++i) {
    found = dlsym(library, entry_points[i]) != NULL;
  }
  dlclose(library);
  return found;
}

void tacet_bdw_pin_module(void)
{
  open_own_library(RTLD_NODELETE);
}
