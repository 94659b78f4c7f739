// One save or restore: values as they go to and come from the host's store.
//
// Hosts shape what is stored. Carla keeps a key that a later save leaves out, refuses a
// size of zero, and keeps the type with which a key was first stored. So each save
// stores every key, and a key is always text or always binary.

#ifndef TACET_KIT_TRANSFER_H
#define TACET_KIT_TRANSFER_H

#include "properties.h"

#define PORTABLE (LV2_STATE_IS_POD | LV2_STATE_IS_PORTABLE)

typedef struct {
  TacetJob job;
  LV2_State_Handle handle;
  LV2_State_Store_Function store;
  LV2_State_Retrieve_Function retrieve;
  const LV2_State_Map_Path* map_path;
  const LV2_State_Make_Path* make_path;
  const LV2_State_Free_Path* free_path;
} Transfer;

/// In Carla, a value lasts only until the next is retrieved.
typedef struct {
  const void* bytes; ///< Null if the state has no such key.
  size_t size;
  uint32_t type;
} Value;

static inline LV2_State_Status first_error(LV2_State_Status a, LV2_State_Status b)
{
  return a ? a : b;
}

/// Finds the host's features, and begins the job.
void tacet_transfer_begin(Transfer* transfer, TacetKit* kit,
                          const LV2_Feature* const* features);

/// Frees a path that came from the host.
void tacet_transfer_free_path(const Transfer* transfer, char* path);

Value tacet_transfer_retrieve(const Transfer* transfer, LV2_URID key);

/// Returns whether `value` is absent, or stands for no file or no data.
bool tacet_transfer_is_empty(const Transfer* transfer, Value value);

/// Stores `size` bytes, which may be none.
LV2_State_Status tacet_transfer_store_data(const Transfer* transfer, LV2_URID key,
                                           const void* bytes, size_t size);

/// Stores an absolute path, which may be empty, so that it moves with the project.
LV2_State_Status tacet_transfer_store_path(const Transfer* transfer,
                                           const Property* property,
                                           const char* absolute);

/// Makes `path` the absolute path in `value`. Returns null, or else what is wrong.
const char* tacet_transfer_read_path(const Transfer* transfer, const Property* property,
                                     Value value, Path* path);

/// Returns the bytes of binary data that Carla has filed under the type of an earlier
/// empty string, and hands back as Base64. They are from malloc(), or null if `value`
/// is no such thing.
void* tacet_transfer_decode(const Transfer* transfer, Value value, size_t* size);

#endif
