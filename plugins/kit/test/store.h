// A host's saved state. Like Carla's, it keeps old keys and refuses a size of zero.

#ifndef TACET_KIT_TEST_STORE_H
#define TACET_KIT_TEST_STORE_H

#include "rig.h"

typedef struct {
  LV2_URID key;
  LV2_URID type;
  size_t size;
  char bytes[8192];
} StoreEntry;

typedef struct {
  const char* folder; ///< To which paths are relative. If null, mapping them fails.
  int paths_out;      ///< Given to the plugin and not yet freed.
  bool makes_paths;   ///< Offers state:makePath, in `folder`.
  bool keeps_types; ///< Refuses a change between text and binary, which Carla garbles.
  uint32_t flags;   ///< For save().
  StoreEntry entries[16];
} Store;

/// Returns the entry for a key, which it makes if need be.
StoreEntry* store_entry(Store* store, const char* key);

void store_put(Store* store, const char* key, const char* type, const void* bytes,
               size_t size);

LV2_State_Status store_save(Store* store, const Rig* rig);
LV2_State_Status store_restore(Store* store, const Rig* rig);

#endif
