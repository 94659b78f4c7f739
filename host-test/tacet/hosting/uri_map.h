// The table behind LV2's URID features.

#ifndef HOST_URI_MAP_H
#define HOST_URI_MAP_H

#include <lv2/urid/urid.h>

#include <pthread.h>
#include <stdint.h>

typedef struct {
  LV2_URID_Map map;
  LV2_URID_Unmap unmap;
  pthread_mutex_t lock;
  char** uris; ///< Indexed by URID - 1
  uint32_t count;
} UriMap;

void uri_map_init(UriMap* map);
void uri_map_destroy(UriMap* map);

#endif
