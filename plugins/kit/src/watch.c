#include "instance.h"

#include <string.h>

#define REPORT_SECONDS 0.04

/// The body of a failure's message, apart from its text.
#define FAILURE_OVERHEAD                                                               \
  (sizeof(LV2_Atom_Object_Body) + 2U * sizeof(LV2_Atom_Property_Body) + 8U)

void tacet_watch_init(Watch* watch, const LV2_URID_Map* map)
{
  watch->urids.watch = map->map(map->handle, TACET_WINDOW__Watch);
  watch->urids.afresh = map->map(map->handle, TACET_WINDOW__afresh);
  watch->urids.picture = map->map(map->handle, TACET_WINDOW__Picture);
  watch->urids.kind = map->map(map->handle, TACET_WINDOW__kind);
  watch->urids.caption = map->map(map->handle, TACET_WINDOW__caption);
  watch->urids.markers = map->map(map->handle, TACET_WINDOW__markers);
  watch->urids.points = map->map(map->handle, TACET_WINDOW__points);
  watch->urids.failure = map->map(map->handle, TACET_WINDOW__Failure);
}

void tacet_watch_renew(TacetKit* kit, bool afresh)
{
  Watch* const watch = &kit->watch;
  if (afresh || !watch->frames_left) {
    watch->afresh = true;
    watch->frames_to_report = 0U;
    tacet_properties_get(kit, 0U);
    for (size_t i = 0; i < kit->properties.count; ++i) {
      Property* const property = &kit->properties.all[i];
      property->failure_to_report = property->element.spec->load;
    }
  }
  watch->frames_left = frames_in(kit, TACET_WATCH_SECONDS);
}

static bool send_failure(TacetKit* kit, const Property* property)
{
  const char* const text = mailbox_path(&property->failure);
  const size_t length = strlen(text);
  if (!tacet_events_append(kit, FAILURE_OVERHEAD + length + 1U)) {
    return false;
  }

  LV2_Atom_Forge* const forge = &kit->events.forge;
  LV2_Atom_Forge_Frame frame;
  lv2_atom_forge_object(forge, &frame, 0, kit->watch.urids.failure);
  lv2_atom_forge_key(forge, kit->urids.patch_property);
  lv2_atom_forge_urid(forge, property->urid);
  lv2_atom_forge_key(forge, kit->urids.patch_value);
  lv2_atom_forge_string(forge, text, (uint32_t)length);
  lv2_atom_forge_pop(forge, &frame);
  return true;
}

static bool send_picture(TacetKit* kit, const TacetPicture* picture, bool with_points)
{
  if (!tacet_events_append(kit, PICTURE_MESSAGE_BYTES)) {
    return false;
  }
  float markers[TACET_PICTURE_MARKERS][4];
  for (uint32_t i = 0; i < picture->n_markers; ++i) {
    const TacetMarker* const marker = &picture->markers[i];
    const float four[] = {(float)marker->kind, marker->x, marker->y, marker->value};
    memcpy(markers[i], four, sizeof(four));
  }

  const Watch* const watch = &kit->watch;
  LV2_Atom_Forge* const forge = &kit->events.forge;
  LV2_Atom_Forge_Frame frame;
  lv2_atom_forge_object(forge, &frame, 0, watch->urids.picture);
  lv2_atom_forge_key(forge, watch->urids.kind);
  lv2_atom_forge_int(forge, (int32_t)picture->kind);
  lv2_atom_forge_key(forge, watch->urids.caption);
  lv2_atom_forge_string(forge, picture->caption, (uint32_t)strlen(picture->caption));
  lv2_atom_forge_key(forge, watch->urids.markers);
  lv2_atom_forge_vector(forge, sizeof(float), forge->Float, 4U * picture->n_markers,
                        markers);
  if (with_points) {
    lv2_atom_forge_key(forge, watch->urids.points);
    lv2_atom_forge_vector(forge, sizeof(float), forge->Float, picture->n_points,
                          picture->points);
  }
  lv2_atom_forge_pop(forge, &frame);
  return true;
}

static bool same_bytes(const void* a, const void* b, size_t size)
{
  return !memcmp(a, b, size);
}

static void report_picture(TacetKit* kit)
{
  Watch* const watch = &kit->watch;
  TacetPicture* const drawn = &watch->drawn;
  drawn->n_markers = 0U;
  kit->plugin->draw(kit, kit->self, drawn);
  drawn->n_points = (uint32_t)earlier(drawn->n_points, TACET_PICTURE_POINTS);
  drawn->n_markers = (uint32_t)earlier(drawn->n_markers, TACET_PICTURE_MARKERS);
  drawn->caption[sizeof(drawn->caption) - 1U] = '\0';

  const TacetPicture* const sent = &watch->sent;
  const bool same_points =
      !watch->afresh && drawn->n_points == sent->n_points &&
      same_bytes(drawn->points, sent->points, drawn->n_points * sizeof(float));
  const bool same = same_points && drawn->kind == sent->kind &&
                    drawn->n_markers == sent->n_markers &&
                    same_bytes(drawn->markers, sent->markers,
                               drawn->n_markers * sizeof(TacetMarker)) &&
                    !strcmp(drawn->caption, sent->caption);
  if (!same && send_picture(kit, drawn, !same_points)) {
    watch->sent = *drawn;
    watch->afresh = false;
  }
}

void tacet_watch_report(TacetKit* kit)
{
  Watch* const watch = &kit->watch;
  watch->frames_left -= earlier(watch->frames_left, kit->call_frames);
  watch->frames_to_report -= earlier(watch->frames_to_report, kit->call_frames);
  if (watch->frames_to_report) {
    return;
  }
  watch->frames_to_report = frames_in(kit, REPORT_SECONDS);

  for (size_t i = 0; i < kit->properties.count; ++i) {
    Property* const property = &kit->properties.all[i];
    if (mailbox_receive(&property->failure) || property->failure_to_report) {
      property->failure_to_report = !send_failure(kit, property);
    }
  }
  if (kit->plugin->draw) {
    report_picture(kit);
  }
}
