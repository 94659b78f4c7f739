#include "data_file.h"
#include "instance.h"
#include "lost_path.h"
#include "parameters.h"
#include "state.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
  Transfer transfer;
  int32_t version;
  bool partial; ///< What the state does not name stays, rather than being reset.
} Restore;

static LV2_State_Status refuse(TacetJob* job, const char* what, const char* cause)
{
  tacet_job_fail(job, "%s", cause);
  tacet_job_log_failure(job, "restore", what);
  return LV2_STATE_ERR_BAD_TYPE;
}

static bool is_known(const Restore* restore)
{
  return restore->version >= 1 &&
         restore->version <= own_version(restore->transfer.job.kit->plugin);
}

/// Hosts carry on after a refusal, and their next save would put an empty value in the
/// place of what was refused. So that is kept, unless the plugin has a value to save.
static void keep_unread(const Restore* restore, Property* property, Value value)
{
  void* const copy =
      value.size && !tacet_job_borrow(property) ? malloc(value.size) : NULL;
  if (copy) {
    memcpy(copy, value.bytes, value.size);
    property->unread = (Unread){copy, value.size, value.type, restore->version};
  }
}

/// The path stays even if the file cannot be loaded, so that saving the project while a
/// disk is unplugged loses nothing.
static LV2_State_Status restore_file(Restore* restore, Property* property, Value value)
{
  TacetJob* const job = &restore->transfer.job;
  mailbox_receive(&property->request); // An earlier choice must not undo this one

  const LV2_Atom_Forge* const forge = &job->kit->events.forge;
  Path lost;
  if ((!value.bytes || value.type == forge->URID) &&
      tacet_find_lost_path(&restore->transfer, property, &lost)) {
    value = (Value){lost.text, strlen(lost.text) + 1U, forge->Path};
  }
  if (!value.bytes) {
    return tacet_job_load_initial(job, property) ? LV2_STATE_SUCCESS
                                                 : LV2_STATE_ERR_UNKNOWN;
  }

  Path path;
  const char* const fault =
      tacet_transfer_read_path(&restore->transfer, property, value, &path);
  if (fault) {
    keep_unread(restore, property, value);
    return refuse(job, property->element.symbol, fault);
  }
  const bool loaded = tacet_job_load(job, property, path.text);
  tacet_job_set_path(job, property, path.text);
  return loaded ? LV2_STATE_SUCCESS : LV2_STATE_ERR_UNKNOWN;
}

/// Has the plugin read `bytes`. Null means that they could not be had, for a cause that
/// has been given. A failure is logged as that of `what`.
static LV2_State_Status read_data(Restore* restore, Property* property,
                                  const void* bytes, size_t size, const char* what)
{
  TacetJob* const job = &restore->transfer.job;
  TacetShared* const value = bytes ? property->element.spec->restore(
                                         job, bytes, size, (uint32_t)restore->version)
                                   : NULL;
  if (!value) {
    tacet_job_log_failure(job, "restore", what);
    return LV2_STATE_ERR_UNKNOWN;
  }
  tacet_job_hand_over(job, property, value);
  tacet_shared_release(value);
  return LV2_STATE_SUCCESS;
}

static LV2_State_Status restore_data_file(Restore* restore, Property* property,
                                          Value value)
{
  TacetJob* const job = &restore->transfer.job;
  Path path;
  const char* const fault =
      tacet_transfer_read_path(&restore->transfer, property, value, &path);
  if (fault) {
    return refuse(job, property->element.symbol, fault);
  }

  LV2_State_Status status = LV2_STATE_ERR_UNKNOWN;
  if (is_known(restore)) {
    size_t size = 0U;
    void* const bytes = tacet_data_file_read(job, path.text, &size);
    status = read_data(restore, property, bytes, size, path.text);
    free(bytes);
  }
  if (status) {
    keep_unread(
        restore, property,
        (Value){path.text, strlen(path.text) + 1U, job->kit->events.forge.Path});
  }
  return status;
}

static LV2_State_Status restore_inline(Restore* restore, Property* property,
                                       Value value)
{
  TacetJob* const job = &restore->transfer.job;
  const char* const symbol = property->element.symbol;
  if (tacet_transfer_is_empty(&restore->transfer, value)) {
    if (is_known(restore)) {
      tacet_job_hand_over(job, property, NULL);
    }
    return LV2_STATE_SUCCESS;
  }

  LV2_State_Status status = LV2_STATE_ERR_UNKNOWN;
  if (is_known(restore)) {
    status = value.type == job->kit->events.forge.Chunk
                 ? read_data(restore, property, value.bytes, value.size, symbol)
                 : refuse(job, symbol, "the saved value is not binary data");
  }
  if (status) {
    keep_unread(restore, property, value);
  }
  return status;
}

static LV2_State_Status restore_data(Restore* restore, Property* property, Value value)
{
  const LV2_Atom_Forge* const forge = &restore->transfer.job.kit->events.forge;
  if (value.type == forge->Path &&
      !tacet_transfer_is_empty(&restore->transfer, value)) {
    return restore_data_file(restore, property, value);
  }

  size_t size = 0U;
  void* const decoded = tacet_transfer_decode(&restore->transfer, value, &size);
  const LV2_State_Status status = restore_inline(
      restore, property, decoded ? (Value){decoded, size, forge->Chunk} : value);
  free(decoded);
  return status;
}

/// Returns the property's saved value. The file of data comes as a path of that type.
static Value find_value(const Transfer* transfer, const Property* property)
{
  Value value = tacet_transfer_retrieve(transfer, property->urid);
  if (property->element.spec->load) {
    return value;
  }

  // Carla complains of each key that it lacks, so the file is the last resort
  size_t size = 0U;
  const bool brief = value.size < 64U;
  void* const decoded = brief ? tacet_transfer_decode(transfer, value, &size) : NULL;
  const bool empty =
      tacet_transfer_is_empty(transfer, decoded ? (Value){decoded, size, 0U} : value);
  free(decoded);
  if (!empty) {
    return value;
  }
  const Value file = tacet_transfer_retrieve(transfer, property->path_urid);
  return file.bytes
             ? (Value){file.bytes, file.size, transfer->job.kit->events.forge.Path}
             : (Value){value.bytes, 0U, 0U};
}

static LV2_State_Status restore_property(Restore* restore, Property* property)
{
  const TacetProperty* const spec = property->element.spec;
  if (!spec->load && !spec->restore) {
    return LV2_STATE_SUCCESS;
  }
  const Value value = find_value(&restore->transfer, property);
  if (!value.bytes && restore->partial) {
    return LV2_STATE_SUCCESS;
  }

  // Relaxed, since this same job reads it next
  TacetJob* const job = &restore->transfer.job;
  atomic_store_explicit(&job->kit->properties.work_requested, true,
                        memory_order_relaxed);
  tacet_property_forget_unread(property);
  job->cause[0] = '\0';
  return spec->load ? restore_file(restore, property, value)
                    : restore_data(restore, property, value);
}

/// Returns the state's version, after logging an error if it is not a known one.
static int32_t read_version(TacetJob* job, Value stamp)
{
  const int32_t own = own_version(job->kit->plugin);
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

/// LV2 wants the default for whatever a state lacks, so that an empty one resets the
/// plugin. Files are restored whatever the version, since a path has no format.
LV2_State_Status tacet_state_restore(LV2_Handle instance,
                                     LV2_State_Retrieve_Function retrieve,
                                     LV2_State_Handle handle, uint32_t flags,
                                     const LV2_Feature* const* features)
{
  (void)flags;
  TacetKit* const kit = instance;
  const Properties* const properties = &kit->properties;
  if (!properties->version_urid) {
    return LV2_STATE_ERR_NO_FEATURE;
  }

  Restore restore = {.transfer = {.handle = handle, .retrieve = retrieve}};
  Transfer* const transfer = &restore.transfer;
  tacet_transfer_begin(transfer, kit, features);
  const Value stamp = tacet_transfer_retrieve(transfer, properties->version_urid);
  restore.version = read_version(&transfer->job, stamp);
  restore.partial =
      !stamp.bytes && tacet_transfer_retrieve(transfer, properties->partial_urid).bytes;

  LV2_State_Status result =
      is_known(&restore) ? LV2_STATE_SUCCESS : LV2_STATE_ERR_UNKNOWN;
  result = first_error(result, tacet_parameters_restore(transfer, restore.partial));
  for (size_t i = 0; i < properties->count; ++i) {
    result = first_error(result, restore_property(&restore, &properties->all[i]));
  }
  tacet_job_catch_up(&transfer->job);
  tacet_job_end(&transfer->job);
  return result;
}
