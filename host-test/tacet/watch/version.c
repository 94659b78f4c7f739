#include "version.h"

#include "hosting/bundles.h"
#include "hosting/folder.h"
#include "hosting/state.h"

#include <stdlib.h>

Version* version_new(Error* error)
{
  const char* const chosen = getenv("TMPDIR");
  const char* const parent = chosen && *chosen ? chosen : "/tmp";
  Version* const self = calloc(1, sizeof(Version));
  Path real; // As the plugin will be told of its bundle
  if (!self) {
    fail_memory(error);
  } else if (!realpath(parent, real.text) ||
             !path_format(&self->folder, error, "%s/tacet-watch-XXXXXX", real.text) ||
             !mkdtemp(self->folder.text)) {
    fail_file(error, "make a folder in", parent);
    free(self);
    return NULL;
  }
  return self;
}

bool version_load(Version* version, const Project* project, World* world, Error* error)
{
  const char* const folder = version->folder.text;
  Path built;
  const bool found =
      project->compiler
          ? project_find_bundle(&version->bundle, folder, error)
          : project_find_bundle(&built, project->path.text, error) &&
                project_copy_bundle(&version->bundle, built.text, folder, error);
  return found && (version->world = world_new_beside(world, error)) &&
         (version->plugin = bundles_load_one(world_lilv(version->world),
                                             version->bundle.text, error));
}

// A file in the older bundle, which will be removed, becomes the same in the newer.
bool version_inherit(Version* version, const Version* older, Error* error)
{
  StateFiles from = state_files_within(&older->bundle);
  StateFiles to = state_files_within(&version->bundle);
  LilvState* const state = state_capture_stored(older->module->instance, &from, error);
  const bool restored =
      state && state_restore_with(version->module->instance, state, &to, error);
  lilv_state_free(state);
  return restored;
}

void version_free(Version* version)
{
  if (version) {
    world_free(version->world);
    folder_remove(version->folder.text);
    free(version);
  }
}
