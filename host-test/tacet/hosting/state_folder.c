#include "state_folder.h"

#include "folder.h"
#include "path.h"
#include "state.h"
#include "state_text.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#define STATE_FILE "state.ttl"
#define MANIFEST_FILE "manifest.ttl"

typedef struct Copy {
  struct Copy* next;
  Path original;
  Path name; ///< Within the folder
} Copy;

typedef struct {
  StateFiles files;
  Path path; ///< Absolute
  Copy* copies;
  bool failed;
  Error error;
} Folder;

static char* absolute_path(LV2_State_Map_Path_Handle handle, const char* name)
{
  return path_resolve(((Folder*)handle)->path.text, name);
}

static char* make_path(LV2_State_Make_Path_Handle handle, const char* name)
{
  char* const path = absolute_path(handle, name);
  if (path) {
    folder_make_parents(path);
  }
  return path;
}

/// A copy keeps its name.  If that is taken, it goes in a numbered folder.
static bool copy_in(Folder* self, Copy* copy)
{
  const char* const slash = strrchr(copy->original.text, '/');
  const char* const name = slash ? slash + 1 : copy->original.text;
  const char* const folder = self->path.text;
  Error* const error = &self->error;
  Path path;
  bool named = path_format(&copy->name, error, "%s", name) &&
               path_format(&path, error, "%s/%s", folder, name);
  bool taken = !strcmp(name, STATE_FILE) || !strcmp(name, MANIFEST_FILE) ||
               (named && path_exists(path.text));
  for (unsigned number = 2; named && taken; ++number) {
    named = path_format(&copy->name, error, "%u/%s", number, name) &&
            path_format(&path, error, "%s/%s", folder, copy->name.text);
    taken = named && path_exists(path_parent(&path).text);
  }
  if (named) {
    folder_make_parents(path.text);
  }
  return named && folder_copy_file(copy->original.text, path.text, error);
}

static const char* name_within(Folder* self, const char* path)
{
  const char* const within = path_within(self->path.text, path);
  struct stat status;
  if (within != path) {
    return within;
  }
  for (const Copy* copy = self->copies; copy; copy = copy->next) {
    if (!strcmp(copy->original.text, path)) {
      return copy->name.text;
    }
  }
  if (self->failed || stat(path, &status) || !S_ISREG(status.st_mode)) {
    return path; // A folder, or a file that has gone, is referred to where it was
  }
  Copy* const copy = calloc(1, sizeof(Copy));
  if (!copy) {
    self->failed = !fail_memory(&self->error);
    return path;
  }
  copy->next = self->copies;
  self->copies = copy;
  self->failed =
      !path_format(&copy->original, &self->error, "%s", path) || !copy_in(self, copy);
  return copy->name.text;
}

static char* abstract_path(LV2_State_Map_Path_Handle handle, const char* path)
{
  return strdup(name_within(handle, path));
}

static void forget_copies(Folder* self)
{
  while (self->copies) {
    Copy* const copy = self->copies;
    self->copies = copy->next;
    free(copy);
  }
}

static bool write_text(const Folder* self, const char* name, const char* text,
                       Error* error)
{
  Path path;
  return (text || fail_memory(error)) &&
         path_format(&path, error, "%s/%s", self->path.text, name) &&
         state_text_write(path.text, text, error);
}

static bool write_manifest(const Folder* self, const Instance* instance, Error* error)
{
  Path text;
  return path_format(&text, error,
                     "<" STATE_FILE ">\n"
                     "\ta pset:Preset ;\n"
                     "\tlv2:appliesTo <%s> ;\n"
                     "\trdfs:seeAlso <" STATE_FILE "> .\n",
                     plugin_uri(instance_plugin(instance))) &&
         write_text(self, MANIFEST_FILE, text.text, error);
}

static bool write_state(Folder* self, Instance* instance, Error* error)
{
  World* const world = instance_world(instance);
  const bool failed_earlier = instance_failed(instance, error);
  LilvState* const state = state_capture_with(instance, &self->files, error);
  if (!state) {
    return false;
  }
  char* const text =
      lilv_state_to_string(world_lilv(world), world_map(world), world_unmap(world),
                           state, STATE_TEXT_BASE STATE_FILE, STATE_TEXT_BASE);
  lilv_state_free(state);
  const bool written = (!self->failed || fail(error, "%s", self->error.text)) &&
                       (failed_earlier || !instance_failed(instance, error)) &&
                       write_text(self, STATE_FILE, text, error) &&
                       write_manifest(self, instance, error);
  lilv_free(text);
  return written;
}

bool state_save(Instance* instance, const char* folder, Error* error)
{
  Path target;
  Path file;
  Folder draft = {.files = {.map_path = {&draft, abstract_path, absolute_path},
                            .make_path = {&draft, make_path}}};
  if (!path_absolute(&target, folder, error) ||
      !path_format(&file, error, "%s/" STATE_FILE, target.text) ||
      !path_format(&draft.path, error, "%s.XXXXXX", target.text)) {
    return false;
  }
  if (path_exists(target.text) && !path_exists(file.text)) {
    return fail(error, "will not replace '%s', which is no saved state", folder);
  }
  if (!mkdtemp(draft.path.text)) {
    return fail_file(error, "write", folder);
  }
  struct stat parent;
  if (!stat(path_parent(&draft.path).text, &parent)) {
    chmod(draft.path.text, parent.st_mode & 0775U); // mkdtemp() made it private
  }
  const bool saved = write_state(&draft, instance, error) &&
                     folder_replace(draft.path.text, target.text, error);
  forget_copies(&draft);
  if (!saved) {
    folder_remove(draft.path.text);
  }
  return saved || fail_within(error, "cannot save the state to '%s'", folder);
}

static LilvState* read_state(const char* folder, Instance* instance, const char* file,
                             Error* error)
{
  World* const world = instance_world(instance);
  const LilvPlugin* const plugin = instance_plugin(instance);
  char* const text = state_text_read(file, folder, error);
  if (!text) {
    return NULL;
  }
  LilvState* const state =
      lilv_state_new_from_string(world_lilv(world), world_map(world), text);
  free(text);
  const LilvNode* const owner = state ? lilv_state_get_plugin_uri(state) : NULL;
  if (owner && lilv_node_equals(owner, lilv_plugin_get_uri(plugin))) {
    return state;
  }
  fail(error, "'%s' is not a state of %s", file, plugin_uri(plugin));
  lilv_state_free(state);
  return NULL;
}

bool state_load(Instance* instance, const char* folder, Error* error)
{
  Path file;
  Path source;
  if (!realpath(folder, source.text)) {
    return fail_file(error, "read", folder);
  }
  StateFiles files = state_files_within(&source);
  LilvState* const state = path_format(&file, error, "%s/" STATE_FILE, folder)
                               ? read_state(source.text, instance, file.text, error)
                               : NULL;
  if (!state) {
    return false;
  }
  const bool whole = state_restore_whole(instance, state, &files, error);
  lilv_state_free(state);
  return whole || fail_within(error, "cannot load '%s'", file.text);
}
