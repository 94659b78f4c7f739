// The properties of an instance, from its instantiation to its cleanup.

#include "instance.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

LV2_URID tacet_map_own(const TacetKit* kit, const LV2_URID_Map* map, const char* symbol,
                       const char* ending)
{
  char uri[512];
  (void)snprintf(uri, sizeof(uri), "%s#%s%s", kit->plugin->uri, symbol, ending);
  return map ? map->map(map->handle, uri) : 0U;
}

void tacet_properties_init(TacetKit* kit, const LV2_URID_Map* map, const char* bundle)
{
  Properties* const properties = &kit->properties;
  const size_t length = bundle ? strlen(bundle) : 0U;
  if (length) {
    (void)snprintf(properties->bundle.text, sizeof(Path), "%s%s", bundle,
                   bundle[length - 1U] == '/' ? "" : "/");
  }
  properties->version_urid = tacet_map_own(kit, map, VERSION_SYMBOL, "");
  properties->partial_urid = tacet_map_own(kit, map, PARTIAL_SYMBOL, "");

  properties->count = kit->layout.n_properties;
  for (uint32_t i = 0; i < properties->count; ++i) {
    Property* const property = &properties->all[i];
    property->element = tacet_layout_property(&kit->layout, i);
    const char* const symbol = property->element.symbol;
    property->urid = tacet_map_own(kit, map, symbol, "");
    property->path_urid =
        tacet_map_own(kit, map, symbol, property->element.spec->load ? "" : ".file");
    property->origin_urid = tacet_map_own(kit, map, symbol, ".origin");
    mailbox_init(&property->request);
    mailbox_init(&property->report);
    mailbox_init(&property->failure);
  }
}

bool tacet_factory_path(const TacetKit* kit, const char* name, Path* path)
{
  return snprintf(path->text, sizeof(Path), "%s%s", kit->properties.bundle.text, name) <
         (int)sizeof(Path);
}

void tacet_properties_load_initial(TacetKit* kit)
{
  TacetJob job;
  tacet_job_begin(&job, kit);
  bool any = false;
  for (size_t i = 0; i < kit->properties.count; ++i) {
    if (kit->properties.all[i].element.initial) {
      any = tacet_job_load_initial(&job, &kit->properties.all[i]) || any;
    }
  }
  if (any) {
    // Relaxed, since this same job reads it next
    atomic_store_explicit(&kit->properties.work_requested, true, memory_order_relaxed);
    tacet_job_catch_up(&job);
  }
  tacet_job_end(&job);
}

void tacet_property_forget_unread(Property* property)
{
  free(property->unread.bytes);
  property->unread.bytes = NULL;
}

void tacet_properties_clear(TacetKit* kit)
{
  for (size_t i = 0; i < kit->properties.count; ++i) {
    tacet_slot_set(&kit->properties.all[i].incoming, NULL);
    tacet_slot_set(&kit->properties.all[i].kept, NULL);
    tacet_property_forget_unread(&kit->properties.all[i]);
  }
}
