#include "uri_map.h"

#include <stdlib.h>
#include <string.h>

// Plugins map a few hundred URIs, once, so a linear search will do.
static LV2_URID find_or_add(UriMap* map, const char* uri)
{
  for (uint32_t i = 0; i < map->count; ++i) {
    if (!strcmp(map->uris[i], uri)) {
      return i + 1;
    }
  }
  char** const uris = realloc(map->uris, (map->count + 1) * sizeof(char*));
  if (!uris) {
    return 0;
  }
  map->uris = uris;
  uris[map->count] = strdup(uri);
  return uris[map->count] ? ++map->count : 0;
}

static LV2_URID map_uri(LV2_URID_Map_Handle handle, const char* uri)
{
  UriMap* const map = handle;
  pthread_mutex_lock(&map->lock);
  const LV2_URID urid = uri ? find_or_add(map, uri) : 0;
  pthread_mutex_unlock(&map->lock);
  return urid;
}

static const char* unmap_urid(LV2_URID_Unmap_Handle handle, LV2_URID urid)
{
  UriMap* const map = handle;
  pthread_mutex_lock(&map->lock);
  const char* const uri = urid && urid <= map->count ? map->uris[urid - 1] : NULL;
  pthread_mutex_unlock(&map->lock);
  return uri;
}

void uri_map_init(UriMap* map)
{
  *map = (UriMap){.map = {map, map_uri}, .unmap = {map, unmap_urid}};
  pthread_mutex_init(&map->lock, NULL);
}

void uri_map_destroy(UriMap* map)
{
  for (uint32_t i = 0; i < map->count; ++i) {
    free(map->uris[i]);
  }
  free(map->uris);
  pthread_mutex_destroy(&map->lock);
}
