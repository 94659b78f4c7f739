#include "transfer.h"

#include "host_features.h"
#include "instance.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/// The chunk that stands for no data.
static const char no_data[] = "urn:tacet:kit#noData";

/// Begins the saved name of a factory file, which is found wherever the bundle is.
static const char in_bundle[] = "bundle://";

void tacet_transfer_begin(Transfer* transfer, TacetKit* kit,
                          const LV2_Feature* const* features)
{
  transfer->map_path = find_feature(features, LV2_STATE__mapPath);
  transfer->make_path = find_feature(features, LV2_STATE__makePath);
  transfer->free_path = find_feature(features, LV2_STATE__freePath);
  tacet_job_begin(&transfer->job, kit);
}

void tacet_transfer_free_path(const Transfer* transfer, char* path)
{
  if (path && transfer->free_path) {
    transfer->free_path->free_path(transfer->free_path->handle, path);
  } else {
    free(path);
  }
}

Value tacet_transfer_retrieve(const Transfer* transfer, LV2_URID key)
{
  Value value = {NULL, 0U, 0U};
  uint32_t flags = 0U;
  value.bytes =
      transfer->retrieve(transfer->handle, key, &value.size, &value.type, &flags);
  return value;
}

static const LV2_Atom_Forge* types(const Transfer* transfer)
{
  return &transfer->job.kit->events.forge;
}

static bool is_text(const Transfer* transfer, Value value)
{
  return value.type == types(transfer)->String || value.type == types(transfer)->Path;
}

bool tacet_transfer_is_empty(const Transfer* transfer, Value value)
{
  if (!value.bytes || !value.size) {
    return true;
  }
  return is_text(transfer, value) ? !*(const char*)value.bytes
                                  : value.size == sizeof(no_data) &&
                                        !memcmp(value.bytes, no_data, value.size);
}

LV2_State_Status tacet_transfer_store_data(const Transfer* transfer, LV2_URID key,
                                           const void* bytes, size_t size)
{
  return transfer->store(transfer->handle, key, size ? bytes : no_data,
                         size ? size : sizeof(no_data), types(transfer)->Chunk,
                         PORTABLE);
}

static LV2_State_Status store_text(const Transfer* transfer, LV2_URID key,
                                   const char* text, LV2_URID type, uint32_t flags)
{
  return transfer->store(transfer->handle, key, text, strlen(text) + 1U, type, flags);
}

static bool begins_with(const char* text, const char* start)
{
  return *start && !strncmp(text, start, strlen(start));
}

/// lilv writes a relative path with a colon as a URI that it cannot read back, so that
/// goes as a string. It cannot resolve the string of a preset, which needs the origin.
static LV2_State_Status store_mapped(const Transfer* transfer, const Property* property,
                                     const char* mapped, const char* absolute)
{
  const LV2_URID string = types(transfer)->String;
  if (*mapped == '/' || !strchr(mapped, ':')) {
    return store_text(transfer, property->path_urid, mapped, types(transfer)->Path,
                      LV2_STATE_IS_POD);
  }
  (void)store_text(transfer, property->origin_urid, absolute, string, LV2_STATE_IS_POD);
  return store_text(transfer, property->path_urid, mapped, string, LV2_STATE_IS_POD);
}

LV2_State_Status tacet_transfer_store_path(const Transfer* transfer,
                                           const Property* property,
                                           const char* absolute)
{
  const char* const bundle = transfer->job.kit->properties.bundle.text;
  if (!*absolute || begins_with(absolute, bundle)) {
    char name[sizeof(in_bundle) + sizeof(Path)] = "";
    if (*absolute) {
      (void)snprintf(name, sizeof(name), "%s%s", in_bundle, absolute + strlen(bundle));
    }
    return store_text(transfer, property->path_urid, name, types(transfer)->String,
                      PORTABLE);
  }

  const LV2_State_Map_Path* const map = transfer->map_path;
  char* const mapped = map ? map->abstract_path(map->handle, absolute) : NULL;
  const LV2_State_Status status =
      store_mapped(transfer, property, mapped && *mapped ? mapped : absolute, absolute);
  tacet_transfer_free_path(transfer, mapped);
  return status;
}

/// Returns false, and leaves `path` alone, if the text is too long.
static bool copy_path(Path* path, const char* text, size_t size)
{
  const size_t length = strnlen(text, size);
  if (length <= TACET_MAX_PATH_LENGTH) {
    memcpy(path->text, text, length);
    path->text[length] = '\0';
  }
  return length <= TACET_MAX_PATH_LENGTH;
}

const char* tacet_transfer_read_path(const Transfer* transfer, const Property* property,
                                     Value value, Path* path)
{
  static const char* const too_long = "its path is over 4095 bytes long";
  Path saved;
  path->text[0] = '\0';
  if (tacet_transfer_is_empty(transfer, value)) {
    return NULL;
  }
  if (!is_text(transfer, value)) {
    return "the saved value is not a path";
  }
  if (!copy_path(&saved, value.bytes, value.size)) {
    return too_long;
  }
  if (begins_with(saved.text, in_bundle)) {
    const char* const name = saved.text + strlen(in_bundle);
    return tacet_factory_path(transfer->job.kit, name, path) ? NULL : too_long;
  }

  const LV2_State_Map_Path* const map = transfer->map_path;
  char* const mapped = map ? map->absolute_path(map->handle, saved.text) : NULL;
  const bool fits =
      copy_path(path, mapped && *mapped ? mapped : saved.text, sizeof(Path));
  tacet_transfer_free_path(transfer, mapped);
  if (fits && path->text[0] != '/' && strchr(path->text, ':')) {
    const Value origin = tacet_transfer_retrieve(transfer, property->origin_urid);
    if (origin.bytes && is_text(transfer, origin)) {
      copy_path(path, origin.bytes, origin.size);
    }
  }
  return fits ? NULL : too_long;
}

void* tacet_transfer_decode(const Transfer* transfer, Value value, size_t* size)
{
  static const char digits[] =
      "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  const char* const text = value.bytes;
  const size_t length =
      text && value.type == types(transfer)->String ? strnlen(text, value.size) : 0U;
  uint8_t* const bytes = length && length % 4U == 0U ? malloc(length / 4U * 3U) : NULL;
  if (!bytes) {
    return NULL;
  }

  const size_t padding =
      text[length - 1U] == '=' ? 1U + (text[length - 2U] == '=') : 0U;
  uint32_t bits = 0U;
  *size = 0U;
  for (size_t i = 0; i < length - padding; ++i) {
    const char* const digit = strchr(digits, text[i]);
    if (!digit) {
      free(bytes);
      return NULL;
    }
    bits = bits << 6U | (uint32_t)(digit - digits);
    if (i % 4U) {
      bytes[(*size)++] = (uint8_t)(bits >> (6U - 2U * (i % 4U)));
    }
  }
  return bytes;
}
