#include "store.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static StoreEntry* find(Store* store, LV2_URID key)
{
  StoreEntry* entry = store->entries;
  while (entry->key && entry->key != key) {
    ++entry;
  }
  entry->key = key;
  return entry;
}

StoreEntry* store_entry(Store* store, const char* key)
{
  return find(store, rig_map(key));
}

static LV2_State_Status put(void* store, uint32_t key, const void* bytes, size_t size,
                            uint32_t type, uint32_t flags)
{
  StoreEntry* const entry = find(store, key);
  if (!size || size > sizeof(entry->bytes) || !(flags & LV2_STATE_IS_POD)) {
    return LV2_STATE_ERR_NO_PROPERTY;
  }
  const LV2_URID chunk = rig_map(LV2_ATOM__Chunk);
  if (((Store*)store)->keeps_types && entry->size &&
      (entry->type == chunk) != (type == chunk)) {
    return LV2_STATE_ERR_BAD_TYPE;
  }
  entry->type = type;
  entry->size = size;
  memcpy(entry->bytes, bytes, size);
  return LV2_STATE_SUCCESS;
}

void store_put(Store* store, const char* key, const char* type, const void* bytes,
               size_t size)
{
  assert_false(put(store, rig_map(key), bytes, size, rig_map(type), LV2_STATE_IS_POD));
}

static const void* get(void* store, uint32_t key, size_t* size, uint32_t* type,
                       uint32_t* flags)
{
  const StoreEntry* const entry = find(store, key);
  *size = entry->size;
  *type = entry->type;
  *flags = LV2_STATE_IS_POD;
  return entry->size ? entry->bytes : NULL;
}

static char* abstract_path(void* handle, const char* path)
{
  Store* const store = handle;
  store->paths_out += store->folder != NULL;
  return store->folder ? strdup(path + strlen(store->folder)) : NULL;
}

static char* absolute_path(void* handle, const char* path)
{
  Store* const store = handle;
  char* result = NULL;
  store->paths_out +=
      store->folder && asprintf(&result, "%s%s", store->folder, path) > 0;
  return result;
}

static void free_path(void* handle, char* path)
{
  --((Store*)handle)->paths_out;
  free(path);
}

static LV2_State_Status transfer(Store* store, const Rig* rig, bool saving)
{
  LV2_State_Map_Path map = {store, abstract_path, absolute_path};
  LV2_State_Free_Path release = {store, free_path};
  LV2_State_Make_Path make = {store, absolute_path};
  const LV2_Feature maker = {LV2_STATE__makePath, &make};
  const LV2_Feature* const features[] = {&(LV2_Feature){LV2_STATE__mapPath, &map},
                                         &(LV2_Feature){LV2_STATE__freePath, &release},
                                         store->makes_paths ? &maker : NULL, NULL};
  const LV2_State_Interface* const state =
      rig->descriptor.lv2.extension_data(LV2_STATE__interface);
  return saving ? state->save(rig->kit, put, store, store->flags, features)
                : state->restore(rig->kit, get, store, 0U, features);
}

LV2_State_Status store_save(Store* store, const Rig* rig)
{
  return transfer(store, rig, true);
}

LV2_State_Status store_restore(Store* store, const Rig* rig)
{
  return transfer(store, rig, false);
}
