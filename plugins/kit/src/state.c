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

static int32_t own_version(const TacetKit* kit)
{
  return kit->plugin->state_version ? (int32_t)kit->plugin->state_version : 1;
}

static void forget_unread(Property* property)
{
  free(property->unread.bytes);
  property->unread.bytes = NULL;
}

/// Carla keeps a key that a later save leaves out, and refuses a size of zero. So an
/// empty property is stored, as an empty string.
static LV2_State_Status store_empty(const Transfer* transfer, const Property* property)
{
  return transfer->store(transfer->handle, property->urid, "", 1U,
                         transfer->job.kit->events.forge.String, PORTABLE);
}

static LV2_State_Status store_path(const Transfer* transfer, const Property* property,
                                   const char* absolute)
{
  const LV2_State_Map_Path* const map = transfer->map_path;
  if (!*absolute) {
    return store_empty(transfer, property);
  }

  char* const mapped = map ? map->abstract_path(map->handle, absolute) : NULL;
  const char* const path = mapped && *mapped ? mapped : absolute;
  const LV2_State_Status status =
      transfer->store(transfer->handle, property->urid, path, strlen(path) + 1U,
                      transfer->job.kit->events.forge.Path,
                      path == mapped ? PORTABLE : LV2_STATE_IS_POD);
  free_path(transfer, mapped);
  return status;
}

static LV2_State_Status store_value(Transfer* transfer, Property* property)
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

/// A state has one version. It is that of the unread data, unless there is none or the
/// plugin has data of its own.
static int32_t version_to_save(TacetKit* kit)
{
  int32_t version = own_version(kit);
  for (size_t i = 0; i < kit->plugin->properties.count; ++i) {
    Property* const property = &kit->properties.all[i];
    if (property->spec->save && tacet_job_borrow(property)) {
      return own_version(kit);
    }
    version = property->unread.bytes ? property->unread.version : version;
  }
  return version;
}

static LV2_State_Status save_data(Transfer* transfer, Property* property,
                                  int32_t version)
{
  TacetJob* const job = &transfer->job;
  const Unread unread = property->unread;
  if (unread.bytes && unread.version == version && !tacet_job_borrow(property)) {
    return unread.type == job->kit->events.forge.Path
               ? store_path(transfer, property, unread.bytes)
               : transfer->store(transfer->handle, property->urid, unread.bytes,
                                 unread.size, unread.type, PORTABLE);
  }

  if (unread.bytes) {
    tacet_job_log(job, TACET_LOG_WARNING,
                  "saving over the %s that could not be restored",
                  property->spec->symbol);
    forget_unread(property);
  }
  return version == own_version(job->kit) ? store_value(transfer, property)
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

  const int32_t version = version_to_save(kit);
  LV2_State_Status result = store(handle, kit->urids.state_version, &version,
                                  sizeof(version), kit->events.forge.Int, PORTABLE);
  for (size_t i = 0; i < kit->plugin->properties.count; ++i) {
    Property* const property = &kit->properties.all[i];
    LV2_State_Status status = LV2_STATE_SUCCESS;
    if (property->spec->load) {
      status = store_path(&transfer, property, property->path.text);
    } else if (property->spec->save) {
      status = save_data(&transfer, property, version);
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

/// Makes `path` the absolute path in `value`. Returns null, or else what is wrong.
static const char* read_path(const Transfer* transfer, Value value, Path* path)
{
  const TacetKit* const kit = transfer->job.kit;
  *path = (Path){""};
  if (is_empty(kit, value)) {
    return NULL;
  }
  if (value.type != kit->events.forge.Path && value.type != kit->events.forge.String) {
    return "the saved value is not a path";
  }
  const size_t length = strnlen(value.bytes, value.size);
  if (length > TACET_MAX_PATH_LENGTH) {
    return "its path is over 4095 bytes long";
  }
  memcpy(path->text, value.bytes, length);

  const LV2_State_Map_Path* const map = transfer->map_path;
  char* const mapped = map ? map->absolute_path(map->handle, path->text) : NULL;
  if (mapped && *mapped && strlen(mapped) <= TACET_MAX_PATH_LENGTH) {
    memcpy(path->text, mapped, strlen(mapped) + 1U);
  }
  free_path(transfer, mapped);
  return NULL;
}

/// The path stays even if the file cannot be loaded, so that saving the project while a
/// disk is unplugged loses nothing.
static LV2_State_Status restore_file(Transfer* transfer, Property* property,
                                     Value value)
{
  TacetJob* const job = &transfer->job;
  Path path;
  const char* const fault = read_path(transfer, value, &path);
  if (fault) {
    return refuse(job, property->spec->symbol, fault);
  }

  mailbox_receive(&property->request); // An earlier choice must not undo this one
  tacet_job_load(job, property, path.text);
  tacet_job_set_path(job, property, path.text);
  return LV2_STATE_SUCCESS;
}

static LV2_State_Status read_data(TacetJob* job, Property* property, Value value,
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

static void keep_unread(Transfer* transfer, Property* property, Value value,
                        int32_t version)
{
  Path path;
  if (value.type == transfer->job.kit->events.forge.Path) {
    if (read_path(transfer, value, &path)) {
      return;
    }
    value.bytes = path.text;
    value.size = strlen(path.text) + 1U;
  }

  void* const copy = malloc(value.size);
  if (copy) {
    memcpy(copy, value.bytes, value.size);
    property->unread = (Unread){copy, value.size, value.type, version};
  }
}

static bool is_known(const TacetKit* kit, int32_t version)
{
  return version >= 1 && version <= own_version(kit);
}

/// Hosts carry on after a refusal, and their next save would put an empty value in the
/// place of what was refused. So that is kept, unless the plugin has a value to save.
static LV2_State_Status restore_data(Transfer* transfer, Property* property,
                                     Value value, int32_t version)
{
  TacetJob* const job = &transfer->job;
  forget_unread(property);
  const LV2_State_Status status =
      is_known(job->kit, version) ? read_data(job, property, value, (uint32_t)version)
                                  : LV2_STATE_ERR_UNKNOWN;
  if (status && !is_empty(job->kit, value) && !tacet_job_borrow(property)) {
    keep_unread(transfer, property, value, version);
  }
  return status;
}

/// Returns the state's version, after logging an error if it is not a known one.
static int32_t read_version(TacetJob* job, Value stamp)
{
  const int32_t own = own_version(job->kit);
  int32_t version = stamp.bytes ? 0 : own;
  if (stamp.bytes && stamp.type == job->kit->events.forge.Int &&
      stamp.size == sizeof(version)) {
    memcpy(&version, stamp.bytes, sizeof(version));
  }

  if (version < 1) {
    refuse(job, "the state", "its format version is damaged");
  } else if (version > own) {
    tacet_job_fail(job,
                   "it has format version %d, and this release reads up to %d; "
                   "install a newer release of the plugin",
                   version, own);
    tacet_job_log_failure(job, "restore", "the state");
  }
  return version;
}

/// A state without a version is a preset, and leaves alone what it does not mention.
/// Files are restored whatever the version, since a path has no format.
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
  const int32_t version = read_version(&transfer.job, stamp);

  LV2_State_Status result =
      is_known(kit, version) ? LV2_STATE_SUCCESS : LV2_STATE_ERR_UNKNOWN;
  for (size_t i = 0; i < kit->plugin->properties.count; ++i) {
    Property* const property = &kit->properties.all[i];
    if (!property->spec->load && !property->spec->restore) {
      continue;
    }
    const Value value = retrieve_value(&transfer, property->urid);
    if (value.bytes || stamp.bytes) {
      const LV2_State_Status status =
          property->spec->load ? restore_file(&transfer, property, value)
                               : restore_data(&transfer, property, value, version);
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
