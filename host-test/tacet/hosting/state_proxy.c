#include "state_proxy.h"

#include "feature_set.h"
#include "file_uri.h"

#include <stdlib.h>
#include <string.h>

#define LILV_FEATURES 3 // mapPath, makePath and freePath

typedef struct {
  const LV2_Feature* list[MAX_FEATURES + LILV_FEATURES + 1];
  LV2_Feature map_path;
  LV2_Feature make_path;
} Features;

static char* leave_folder(LV2_State_Map_Path_Handle folder, const char* path)
{
  return strdup(path_within(folder, path));
}

static char* enter_folder(LV2_State_Map_Path_Handle folder, const char* name)
{
  return path_resolve(folder, name);
}

StateFiles state_files_within(const Path* folder)
{
  return (StateFiles){.map_path = {(char*)folder->text, leave_folder, enter_folder}};
}

static const LV2_State_Interface* interface_of(const StateProxy* self)
{
  return lilv_instance_get_extension_data(instance_lilv(self->instance),
                                          LV2_STATE__interface);
}

static const LV2_Feature* const* with_files(Features* features, StateFiles* files,
                                            const LV2_Feature* const* given)
{
  if (!files) {
    return given;
  }
  *features = (Features){.map_path = {LV2_STATE__mapPath, &files->map_path},
                         .make_path = {LV2_STATE__makePath, &files->make_path}};
  size_t count = 0;
  for (; given[count]; ++count) {
    const bool replaced = !strcmp(given[count]->URI, LV2_STATE__mapPath);
    features->list[count] = replaced ? &features->map_path : given[count];
  }
  features->list[count] = files->make_path.path ? &features->make_path : NULL;
  return features->list;
}

// A path goes to lilv as the URI that stands for it, which lilv would spell wrongly.
static LV2_State_Status store(LV2_State_Handle handle, uint32_t key, const void* value,
                              size_t size, uint32_t type, uint32_t flags)
{
  StateProxy* const self = handle;
  World* const world = instance_world(self->instance);
  const Urids* const urids = world_urids(world);
  self->stored = true;
  if (!self->files || !self->files->make_path.path || type != urids->atom_Path) {
    return self->store(self->state, key, value, size, type, flags);
  }
  const size_t length = strnlen(value, size);
  if (!length) { // As a URI, it would stand for the state's own file
    return self->store(self->state, key, "", 1, urids->atom_String, LV2_STATE_IS_POD);
  }
  char* const uri = file_uri_encode(value, length);
  const LV2_URID urid = uri ? world_urid(world, uri) : 0;
  free(uri);
  return urid ? self->store(self->state, key, &urid, sizeof(urid), urids->atom_URID,
                            LV2_STATE_IS_POD)
              : LV2_STATE_ERR_NO_SPACE;
}

static LV2_State_Status save(LV2_Handle handle, LV2_State_Store_Function lilv_store,
                             LV2_State_Handle state, uint32_t flags,
                             const LV2_Feature* const* given)
{
  StateProxy* const self = handle;
  const LV2_State_Interface* const plugin = interface_of(self);
  Features features;
  self->store = lilv_store;
  self->state = state;
  if (plugin && plugin->save) {
    self->status =
        plugin->save(lilv_instance_get_handle(instance_lilv(self->instance)), store,
                     self, flags, with_files(&features, self->files, given));
  }
  return LV2_STATE_SUCCESS;
}

static const void* retrieve(LV2_State_Handle handle, uint32_t key, size_t* size,
                            uint32_t* type, uint32_t* flags)
{
  StateProxy* const self = handle;
  const void* const value = self->retrieve(self->state, key, size, type, flags);
  self->retrieved += value != NULL;
  return value;
}

static LV2_State_Status restore(LV2_Handle handle,
                                LV2_State_Retrieve_Function lilv_retrieve,
                                LV2_State_Handle state, uint32_t flags,
                                const LV2_Feature* const* given)
{
  StateProxy* const self = handle;
  const LV2_State_Interface* const plugin = interface_of(self);
  Features features;
  self->retrieve = lilv_retrieve;
  self->state = state;
  if (plugin && plugin->restore) {
    self->status = plugin->restore(
        lilv_instance_get_handle(instance_lilv(self->instance)), retrieve, self, flags,
        with_files(&features, self->files, given));
  }
  return LV2_STATE_SUCCESS;
}

static const void* extension_data(const char* uri)
{
  static const LV2_State_Interface interface = {save, restore};
  return strcmp(uri, LV2_STATE__interface) ? NULL : &interface;
}

void state_proxy_init(StateProxy* proxy, Instance* instance, StateFiles* files)
{
  static const LV2_Descriptor descriptor = {.extension_data = extension_data};
  *proxy = (StateProxy){.lilv = {.lv2_descriptor = &descriptor, .lv2_handle = proxy},
                        .instance = instance,
                        .files = files};
}

bool state_proxy_check(const StateProxy* proxy, bool empty, Error* error)
{
  static const char* const causes[] = {
      [LV2_STATE_ERR_BAD_TYPE] = "a value is of the wrong type",
      [LV2_STATE_ERR_BAD_FLAGS] = "a value is not portable",
      [LV2_STATE_ERR_NO_FEATURE] = "it needs a feature that this host lacks",
      [LV2_STATE_ERR_NO_PROPERTY] = "a value is missing",
      [LV2_STATE_ERR_NO_SPACE] = "it has no room"};
  const size_t status = proxy->status;
  if (!status || (empty && status == LV2_STATE_ERR_NO_PROPERTY)) {
    return true;
  }
  const char* const cause =
      status < sizeof(causes) / sizeof(causes[0]) ? causes[status] : NULL;
  return !instance_failed(proxy->instance, error) &&
         fail(error, "%s refused: %s", instance_name(proxy->instance),
              cause ? cause : "it gave no reason");
}
