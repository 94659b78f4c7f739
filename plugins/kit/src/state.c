// Saving and restoring. Both are jobs, which never enter the instance's heap, so they
// may run beside run(), before activation, or with no run() to follow.

#include "host_features.h"
#include "instance.h"

#include <stdlib.h>
#include <string.h>

#define PORTABLE (LV2_STATE_IS_POD | LV2_STATE_IS_PORTABLE)

typedef struct {
  TacetJob job;
  LV2_State_Handle handle;
  LV2_State_Store_Function store;
  LV2_State_Retrieve_Function retrieve;
  const LV2_State_Map_Path* map_path;
  const LV2_State_Free_Path* free_path;
} Transfer;

typedef struct {
  const void* bytes; ///< Null if the state has no such key.
  size_t size;
  uint32_t type;
} Value;

static void begin(Transfer* transfer, TacetKit* kit, const LV2_Feature* const* features)
{
  transfer->map_path = find_feature(features, LV2_STATE__mapPath);
  transfer->free_path = find_feature(features, LV2_STATE__freePath);
  tacet_job_begin(&transfer->job, kit);
}

static void free_path(const Transfer* transfer, char* path)
{
  if (path && transfer->free_path) {
    transfer->free_path->free_path(transfer->free_path->handle, path);
  } else {
    free(path);
  }
}

static uint32_t own_version(const TacetKit* kit)
{
  return kit->plugin->state_version ? kit->plugin->state_version : 1U;
}

/// Carla keeps a key that a later save leaves out, and refuses a size of zero. So an
/// empty property is stored, as an empty string.
static LV2_State_Status store_empty(const Transfer* transfer, const Property* property)
{
  return transfer->store(transfer->handle, property->urid, "", 1U,
                         transfer->job.kit->events.forge.String, PORTABLE);
}

static LV2_State_Status save_file(const Transfer* transfer, const Property* property)
{
  const LV2_State_Map_Path* const map = transfer->map_path;
  if (!property->path.text[0]) {
    return store_empty(transfer, property);
  }

  char* const mapped =
      map ? map->abstract_path(map->handle, property->path.text) : NULL;
  const char* const path = mapped && *mapped ? mapped : property->path.text;
  const LV2_State_Status status =
      transfer->store(transfer->handle, property->urid, path, strlen(path) + 1U,
                      transfer->job.kit->events.forge.Path,
                      path == mapped ? PORTABLE : LV2_STATE_IS_POD);
  free_path(transfer, mapped);
  return status;
}

static LV2_State_Status save_data(Transfer* transfer, Property* property)
{
  TacetJob* const job = &transfer->job;
  const TacetShared* const value = tacet_job_borrow(property);
  job->buffer_size = 0U;
  job->cause[0] = '\0';
  if (!property->spec->save(job, value ? tacet_shared_data(value) : NULL)) {
    tacet_job_log_failure(job, "save", property->spec->symbol);
    return LV2_STATE_ERR_UNKNOWN;
  }
  return job->buffer_size
             ? transfer->store(transfer->handle, property->urid, job->buffer,
                               job->buffer_size, job->kit->events.forge.Chunk, PORTABLE)
             : store_empty(transfer, property);
}

static LV2_State_Status save(LV2_Handle instance, LV2_State_Store_Function store,
                             LV2_State_Handle handle, uint32_t flags,
                             const LV2_Feature* const* features)
{
  (void)flags;
  TacetKit* const kit = instance;
  if (!kit->urids.state_version) {
    return LV2_STATE_ERR_NO_FEATURE;
  }

  Transfer transfer = {.handle = handle, .store = store};
  begin(&transfer, kit, features);
  tacet_job_catch_up(&transfer.job); // A file that was just chosen is part of the state

  const int32_t version = (int32_t)own_version(kit);
  LV2_State_Status result = store(handle, kit->urids.state_version, &version,
                                  sizeof(version), kit->events.forge.Int, PORTABLE);
  for (size_t i = 0; i < kit->plugin->properties.count; ++i) {
    Property* const property = &kit->properties.all[i];
    LV2_State_Status status = LV2_STATE_SUCCESS;
    if (property->spec->load) {
      status = save_file(&transfer, property);
    } else if (property->spec->save) {
      status = save_data(&transfer, property);
    }
    result = result ? result : status;
  }
  tacet_job_end(&transfer.job);
  return result;
}

static Value retrieve_value(const Transfer* transfer, LV2_URID key)
{
  Value value = {NULL, 0U, 0U};
  uint32_t flags = 0U;
  value.bytes =
      transfer->retrieve(transfer->handle, key, &value.size, &value.type, &flags);
  return value;
}

static bool is_empty(const TacetKit* kit, Value value)
{
  const LV2_Atom_Forge* const forge = &kit->events.forge;
  const bool text = value.type == forge->String || value.type == forge->Path;
  return !value.bytes || !value.size || (text && !*(const char*)value.bytes);
}

static LV2_State_Status refuse(TacetJob* job, const char* what, const char* cause)
{
  tacet_job_fail(job, "%s", cause);
  tacet_job_log_failure(job, "restore", what);
  return LV2_STATE_ERR_BAD_TYPE;
}

/// The path stays even if the file cannot be loaded, so that saving the project while a
/// disk is unplugged loses nothing.
static LV2_State_Status restore_file(Transfer* transfer, Property* property,
                                     Value value)
{
  TacetJob* const job = &transfer->job;
  const LV2_Atom_Forge* const forge = &job->kit->events.forge;
  Path saved = {""};
  if (!is_empty(job->kit, value)) {
    if (value.type != forge->Path && value.type != forge->String) {
      return refuse(job, property->spec->symbol, "the saved value is not a path");
    }
    const size_t length = strnlen(value.bytes, value.size);
    if (length > TACET_MAX_PATH_LENGTH) {
      return refuse(job, property->spec->symbol, "its path is over 4095 bytes long");
    }
    memcpy(saved.text, value.bytes, length);
  }

  const LV2_State_Map_Path* const map = transfer->map_path;
  char* const mapped =
      map && saved.text[0] ? map->absolute_path(map->handle, saved.text) : NULL;
  const bool usable = mapped && *mapped && strlen(mapped) <= TACET_MAX_PATH_LENGTH;
  const char* const path = usable ? mapped : saved.text;
  mailbox_receive(&property->request); // An earlier choice must not undo this one
  tacet_job_load(job, property, path);
  tacet_job_set_path(job, property, path);
  free_path(transfer, mapped);
  return LV2_STATE_SUCCESS;
}

static LV2_State_Status restore_data(TacetJob* job, Property* property, Value value,
                                     uint32_t version)
{
  TacetShared* restored = NULL;
  if (!is_empty(job->kit, value)) {
    if (value.type != job->kit->events.forge.Chunk) {
      return refuse(job, property->spec->symbol, "the saved value is not binary data");
    }
    job->cause[0] = '\0';
    restored = property->spec->restore(job, value.bytes, value.size, version);
    if (!restored) {
      tacet_job_log_failure(job, "restore", property->spec->symbol);
      return LV2_STATE_ERR_UNKNOWN;
    }
  }
  tacet_job_hand_over(job, property, restored);
  tacet_shared_release(restored);
  return LV2_STATE_SUCCESS;
}

/// Returns the version in which the state is to be read, or 0 after logging a refusal.
static uint32_t accept_version(TacetJob* job, Value value)
{
  const uint32_t own = own_version(job->kit);
  if (!value.bytes) {
    return own;
  }

  int32_t version = 0;
  if (value.type == job->kit->events.forge.Int && value.size == sizeof(version)) {
    memcpy(&version, value.bytes, sizeof(version));
  }
  if (version >= 1 && (uint32_t)version <= own) {
    return (uint32_t)version;
  }

  if (version < 1) {
    tacet_job_fail(job, "its format version is damaged");
  } else {
    tacet_job_fail(job,
                   "it has format version %d, and this release reads up to %u; "
                   "install a newer release of the plugin before saving over it",
                   version, own);
  }
  tacet_job_log_failure(job, "restore", "the state");
  return 0U;
}

/// A state without a version is a preset, and leaves alone what it does not mention.
static LV2_State_Status restore(LV2_Handle instance,
                                LV2_State_Retrieve_Function retrieve,
                                LV2_State_Handle handle, uint32_t flags,
                                const LV2_Feature* const* features)
{
  (void)flags;
  TacetKit* const kit = instance;
  if (!kit->urids.state_version) {
    return LV2_STATE_ERR_NO_FEATURE;
  }

  Transfer transfer = {.handle = handle, .retrieve = retrieve};
  begin(&transfer, kit, features);
  const Value stamp = retrieve_value(&transfer, kit->urids.state_version);
  const uint32_t version = accept_version(&transfer.job, stamp);

  LV2_State_Status result = version ? LV2_STATE_SUCCESS : LV2_STATE_ERR_UNKNOWN;
  for (size_t i = 0; version && i < kit->plugin->properties.count; ++i) {
    Property* const property = &kit->properties.all[i];
    if (!property->spec->load && !property->spec->restore) {
      continue;
    }
    const Value value = retrieve_value(&transfer, property->urid);
    if (value.bytes || stamp.bytes) {
      const LV2_State_Status status =
          property->spec->load ? restore_file(&transfer, property, value)
                               : restore_data(&transfer.job, property, value, version);
      result = result ? result : status;
      // Relaxed, since this same job reads it next
      atomic_store_explicit(&kit->properties.work_requested, true,
                            memory_order_relaxed);
    }
  }
  tacet_job_catch_up(&transfer.job);
  tacet_job_end(&transfer.job);
  return result;
}

const LV2_State_Interface tacet_state_interface = {save, restore};
