#include "bundles.h"

#include "path.h"

#include <dirent.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/// The "/NAME.lv2/" that ends a bundle's URI.
static const char* bundle_name(const LilvNode* bundle)
{
  const char* const uri = lilv_node_as_uri(bundle);
  const char* const slash = memrchr(uri, '/', strlen(uri) - 1);
  return slash ? slash : uri;
}

static const LilvNode* find_namesake(LilvWorld* lilv, const LilvNode* bundle)
{
  const LilvPlugins* const plugins = lilv_world_get_all_plugins(lilv);
  LILV_FOREACH(plugins, i, plugins)
  {
    const LilvNode* other = lilv_plugin_get_bundle_uri(lilv_plugins_get(plugins, i));
    if (!strcmp(bundle_name(other), bundle_name(bundle))) {
      return other;
    }
  }
  return NULL;
}

/// The URI of the bundle in `folder`, or null if that is none.
static LilvNode* new_bundle_uri(LilvWorld* lilv, const char* folder, Error* error)
{
  Path real;
  Path path;
  if (!realpath(folder, real.text)) {
    fail_file(error, "open the bundle", folder);
    return NULL;
  }
  if (!path_format(&path, error, "%s/manifest.ttl", real.text) ||
      !path_exists(path.text)) {
    fail(error, "'%s' is no LV2 bundle: it has no manifest.ttl", folder);
    return NULL;
  }
  strrchr(path.text, '/')[1] = '\0';
  return lilv_new_file_uri(lilv, NULL, path.text);
}

static void load(LilvWorld* lilv, const LilvNode* bundle, bool replace)
{
  const LilvNode* const namesake = find_namesake(lilv, bundle);
  if (namesake) {
    if (!replace || lilv_node_equals(namesake, bundle)) {
      return;
    }
    lilv_world_unload_bundle(lilv, namesake);
  }
  lilv_world_load_bundle(lilv, bundle);
}

/// Loads the "tacet-*" bundles in a folder, and returns whether there were any.
static bool load_ours(LilvWorld* lilv, const char* folder, bool replace)
{
  DIR* const directory = opendir(folder);
  if (!directory) {
    return false;
  }
  bool found = false;
  for (const struct dirent* entry; (entry = readdir(directory));) {
    Error ignored;
    Path path;
    if (strncmp(entry->d_name, "tacet-", strlen("tacet-")) != 0 ||
        !path_format(&path, &ignored, "%s/%s", folder, entry->d_name)) {
      continue;
    }
    LilvNode* const bundle = new_bundle_uri(lilv, path.text, &ignored);
    if (bundle) {
      load(lilv, bundle, replace);
      lilv_node_free(bundle);
      found = true;
    }
  }
  closedir(directory);
  return found;
}

// Both places are relative to the program, so an installed tree can be moved.
static void load_companions(LilvWorld* lilv, bool replace)
{
  static const char* const places[] = {"lv2", TACET_LV2DIR_FROM_BINDIR};
  Path program;
  if (!realpath("/proc/self/exe", program.text)) {
    return;
  }
  const Path home = path_parent(&program);
  for (size_t i = 0; i < sizeof(places) / sizeof(places[0]); ++i) {
    Error ignored;
    Path folder;
    if (path_format(&folder, &ignored, "%s/%s", home.text, places[i]) &&
        load_ours(lilv, folder.text, replace)) {
      return;
    }
  }
}

// lilv crashes on a relative folder in the path, so each is made absolute.
static bool set_search_path(LilvWorld* lilv, const char* search, Error* error)
{
  char* text = NULL;
  size_t size = 0;
  FILE* const stream = open_memstream(&text, &size);
  if (!stream) {
    return fail_memory(error);
  }
  for (const char* at = search; *(at += strspn(at, ":")); at += strcspn(at, ":")) {
    Path given;
    Path folder;
    if (path_format(&given, error, "%.*s", (int)strcspn(at, ":"), at) &&
        path_expand(&folder, given.text, error)) {
      fprintf(stream, "%s%s", ftell(stream) ? ":" : "",
              *at == '$' ? given.text : folder.text); // lilv expands variables
    }
  }
  LilvNode* const value = fclose(stream) ? NULL : lilv_new_string(lilv, text);
  free(text);
  if (!value) {
    return fail_memory(error);
  }
  lilv_world_set_option(lilv, LILV_OPTION_LV2_PATH, value);
  lilv_node_free(value);
  return true;
}

bool bundles_load_all(LilvWorld* lilv, Error* error)
{
  const char* const search = getenv("LV2_PATH");
  if (search && !set_search_path(lilv, search, error)) {
    return false;
  }
  lilv_world_load_all(lilv);
  load_companions(lilv, !search);
  return true;
}

bool bundles_load(LilvWorld* lilv, const char* folder, Error* error)
{
  LilvNode* const bundle = new_bundle_uri(lilv, folder, error);
  if (!bundle) {
    return false;
  }
  load(lilv, bundle, true);
  lilv_node_free(bundle);
  return true;
}

const LilvPlugin* bundles_load_one(LilvWorld* lilv, const char* folder, Error* error)
{
  LilvNode* const bundle = new_bundle_uri(lilv, folder, error);
  if (!bundle) {
    return NULL;
  }
  load(lilv, bundle, true);

  const LilvPlugins* const plugins = lilv_world_get_all_plugins(lilv);
  const LilvPlugin* found = NULL;
  unsigned count = 0;
  LILV_FOREACH(plugins, i, plugins)
  {
    const LilvPlugin* const plugin = lilv_plugins_get(plugins, i);
    if (lilv_node_equals(lilv_plugin_get_bundle_uri(plugin), bundle)) {
      found = plugin;
      ++count;
    }
  }
  lilv_node_free(bundle);
  if (count > 1) {
    fail(error,
         "the bundle '%s' holds %u plugins: put the folder that holds it in "
         "LV2_PATH, and give a URI",
         folder, count);
  } else if (!count) {
    fail(error, "the bundle '%s' holds no plugin, or one that is also installed",
         folder);
  }
  return count == 1 ? found : NULL;
}
