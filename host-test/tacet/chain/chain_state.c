#include "chain_state.h"

#include "console.h"

#include "hosting/path.h"
#include "hosting/setting.h"
#include "hosting/state.h"
#include "hosting/state_folder.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/// What follows "PLUGIN." if `text` starts so for the instance at `index`, else null.
static const char* after_plugin(const Chain* chain, size_t index, const char* text)
{
  for (const char* dot = strchr(text, '.'); dot; dot = strchr(dot + 1, '.')) {
    if (names_instance(text, (size_t)(dot - text), chain->instances[index], index)) {
      return dot + 1;
    }
  }
  return NULL;
}

typedef struct {
  size_t count; ///< Of the plugins that have the preset
  Instance* instance;
  LilvState* state;
  Error missing;
} Search;

static void find_preset(Search* search, const Chain* chain, const char* text,
                        bool prefixed)
{
  Error* const all = &search->missing;
  const bool explained = all->text[0];
  for (size_t i = 0; i < chain->count; ++i) {
    const char* const name = prefixed ? after_plugin(chain, i, text) : text;
    Error missing;
    LilvState* const state =
        name ? state_find_preset(chain->instances[i], name, &missing) : NULL;
    if (state) {
      lilv_state_free(search->state);
      search->state = state;
      search->instance = chain->instances[i];
      ++search->count;
    } else if (name && !explained) {
      fail_further(all, "%s%s", all->text[0] ? ". " : "", missing.text);
    }
  }
}

bool chain_load_preset(Chain* chain, const char* text, Error* error)
{
  Search search = {0};
  find_preset(&search, chain, text, true);
  if (!search.count) {
    find_preset(&search, chain, text, false);
  }
  bool loaded = false;
  if (search.count > 1) {
    fail(error,
         "several plugins have the preset '%s'; put the plugin's position in front, "
         "and a dot",
         text);
  } else if (!search.count) {
    *error = search.missing;
  } else {
    loaded = state_restore_with(search.instance, search.state, NULL, error) ||
             fail_within(error, "cannot load the preset '%s'", text);
  }
  lilv_state_free(search.state);
  return loaded;
}

static bool bundle_path(Path* path, const Chain* chain, size_t index,
                        const char* folder, Error* error)
{
  const char* const name = instance_name(chain->instances[index]);
  const int length = (int)strcspn(name, "/");
  size_t ordinal = 1;
  for (size_t i = 0; i < index; ++i) {
    ordinal += !strcmp(instance_name(chain->instances[i]), name);
  }
  return ordinal == 1
             ? path_format(path, error, "%s/%.*s.preset.lv2", folder, length, name)
             : path_format(path, error, "%s/%.*s-%zu.preset.lv2", folder, length, name,
                           ordinal);
}

bool chain_load_state(Chain* chain, const char* folder, Error* error)
{
  if (!path_exists(folder)) {
    return fail_file(error, "read the state in", folder);
  }
  size_t count = 0;
  for (size_t i = 0; i < chain->count; ++i) {
    Path bundle;
    if (!bundle_path(&bundle, chain, i, folder, error)) {
      return false;
    }
    if (!path_exists(bundle.text)) {
      console_warn("there is no '%s'", bundle.text);
    } else if (state_load(chain->instances[i], bundle.text, error)) {
      ++count;
    } else {
      return false;
    }
  }
  return count || fail(error, "'%s' holds no state for these plugins", folder);
}

bool chain_copy_state(Chain* to, Chain* from, Error* error)
{
  bool copied = true;
  for (size_t i = 0; copied && i < to->count; ++i) {
    LilvState* const state = state_capture(from->instances[i], error);
    copied = state && state_restore_with(to->instances[i], state, NULL, error);
    lilv_state_free(state);
  }
  return copied;
}

bool chain_can_save_state(const char* folder, Error* error)
{
  Path path;
  if (!path_absolute(&path, folder, error)) {
    return false;
  }
  for (size_t end = strlen(path.text); end > 1 && path.text[end - 1] == '/'; --end) {
    path.text[end - 1] = '\0';
  }
  const Path existing = path_exists(path.text) ? path : path_parent(&path);
  return path_format(&path, error, "%s/.", existing.text) &&
         (!access(path.text, W_OK) || fail_file(error, "save the state to", folder));
}

bool chain_save_state(Chain* chain, const char* folder, Error* error)
{
  if (mkdir(folder, 0777) && errno != EEXIST) {
    return fail_file(error, "create", folder);
  }
  for (size_t i = 0; i < chain->count; ++i) {
    Path bundle;
    if (!bundle_path(&bundle, chain, i, folder, error) ||
        !state_save(chain->instances[i], bundle.text, error)) {
      return false;
    }
  }
  return true;
}
