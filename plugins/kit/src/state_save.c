#include "data_file.h"
#include "instance.h"
#include "parameters.h"
#include "state.h"

static LV2_State_Status store_unread(const Transfer* transfer, const Property* property)
{
  const Unread unread = property->unread;
  return transfer->store(transfer->handle, property->urid, unread.bytes, unread.size,
                         unread.type, PORTABLE);
}

/// Stores the path of the data's file, which may be empty, if it can have one.
static LV2_State_Status store_file_of(const Transfer* transfer,
                                      const Property* property, const char* path)
{
  return property->element.spec->saved_as || *path
             ? tacet_transfer_store_path(transfer, property, path)
             : LV2_STATE_SUCCESS;
}

/// Stores data in one of its two places, and empties the other.
static LV2_State_Status store_data(const Transfer* transfer, const Property* property,
                                   size_t size, const char* path)
{
  const LV2_State_Status status = tacet_transfer_store_data(
      transfer, property->urid, transfer->job.buffer, *path ? 0U : size);
  return first_error(status, store_file_of(transfer, property, path));
}

static LV2_State_Status store_value(Transfer* transfer, Property* property)
{
  TacetJob* const job = &transfer->job;
  const TacetProperty* const spec = property->element.spec;
  const TacetShared* const value = tacet_job_borrow(property);
  job->buffer_size = 0U;
  job->cause[0] = '\0';
  if (!spec->save(job, value ? tacet_shared_data(value) : NULL)) {
    tacet_job_log_failure(job, "save", property->element.symbol);
    return LV2_STATE_ERR_UNKNOWN;
  }

  Path path = {""};
  if (job->buffer_size && spec->saved_as && transfer->make_path &&
      !tacet_data_file_write(transfer, property, &path)) {
    tacet_job_log(job, TACET_LOG_WARNING,
                  "saving the %s within the project, since its file cannot be made: %s",
                  property->element.symbol, job->cause);
    path.text[0] = '\0';
  }
  return store_data(transfer, property, job->buffer_size, path.text);
}

/// A state has one version. It is that of the unread data, unless there is none or the
/// plugin has data of its own.
static int32_t version_to_save(TacetKit* kit)
{
  int32_t version = own_version(kit->plugin);
  for (size_t i = 0; i < kit->properties.count; ++i) {
    Property* const property = &kit->properties.all[i];
    if (property->element.spec->save) {
      if (tacet_job_borrow(property)) {
        return own_version(kit->plugin);
      }
      version = property->unread.bytes ? property->unread.version : version;
    }
  }
  return version;
}

static LV2_State_Status save_data(Transfer* transfer, Property* property,
                                  int32_t version)
{
  TacetJob* const job = &transfer->job;
  const Unread unread = property->unread;
  if (unread.bytes && unread.version == version && !tacet_job_borrow(property)) {
    if (unread.type == job->kit->events.forge.Path) {
      return store_data(transfer, property, 0U, unread.bytes);
    }
    const LV2_State_Status status = store_unread(transfer, property);
    return first_error(status, store_file_of(transfer, property, ""));
  }

  if (unread.bytes) {
    tacet_job_log(job, TACET_LOG_WARNING,
                  "saving over the %s that could not be restored",
                  property->element.symbol);
    tacet_property_forget_unread(property);
  }
  return version == own_version(job->kit->plugin)
             ? store_value(transfer, property)
             : store_data(transfer, property, 0U, "");
}

static LV2_State_Status save_property(Transfer* transfer, Property* property,
                                      int32_t version)
{
  if (property->element.spec->load) {
    return property->unread.bytes
               ? store_unread(transfer, property)
               : tacet_transfer_store_path(transfer, property, property->path.text);
  }
  return property->element.spec->save ? save_data(transfer, property, version)
                                      : LV2_STATE_SUCCESS;
}

LV2_State_Status tacet_state_save(LV2_Handle instance, LV2_State_Store_Function store,
                                  LV2_State_Handle handle, uint32_t flags,
                                  const LV2_Feature* const* features)
{
  TacetKit* const kit = instance;
  if (!kit->properties.version_urid) {
    return LV2_STATE_ERR_NO_FEATURE;
  }

  Transfer transfer = {.handle = handle, .store = store};
  tacet_transfer_begin(&transfer, kit, features);
  if (flags & LV2_STATE_IS_NATIVE) {
    transfer.make_path = NULL; // The state stays in this process
  }
  tacet_job_catch_up(&transfer.job); // A file that was just chosen is part of the state

  const int32_t version = version_to_save(kit);
  LV2_State_Status result = store(handle, kit->properties.version_urid, &version,
                                  sizeof(version), kit->events.forge.Int, PORTABLE);
  result = first_error(result, tacet_parameters_save(&transfer));
  for (size_t i = 0; i < kit->properties.count; ++i) {
    result =
        first_error(result, save_property(&transfer, &kit->properties.all[i], version));
  }
  tacet_job_end(&transfer.job);
  return result;
}
