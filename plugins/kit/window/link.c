#include "link.h"

#include "arrange.h"

#include <tacet/lv2/property.h>

#include <lv2/atom/util.h>
#include <lv2/patch/patch.h>

#include <math.h>
#include <string.h>

// Hosts send outputs many times faster than anyone can read them
#define REPORT_SECONDS 0.5
#define METER_SECONDS 0.09

typedef struct {
  LV2_Atom_Object object;
  char room[TACET_MAX_PATH_LENGTH + 128U];
} Message;

static LV2_URID urid(const Link* link, const char* uri)
{
  return link->map->map(link->map->handle, uri);
}

void link_touch(const Link* link, const Widget* widget, bool held)
{
  if (link->touch && widget->port != NO_PORT) {
    link->touch->touch(link->touch->handle, widget->port, held);
  }
}

static void begin_message(Link* link, Message* message, LV2_Atom_Forge_Frame* frame,
                          const char* type)
{
  lv2_atom_forge_init(&link->forge, link->map);
  lv2_atom_forge_set_buffer(&link->forge, (uint8_t*)message, sizeof(*message));
  lv2_atom_forge_object(&link->forge, frame, 0U, urid(link, type));
}

static void send_message(Link* link, Message* message, LV2_Atom_Forge_Frame* frame)
{
  lv2_atom_forge_pop(&link->forge, frame);
  link->write(link->controller, link->face->events_port,
              lv2_atom_total_size(&message->object.atom),
              urid(link, LV2_ATOM__eventTransfer), message);
}

static void begin_set(Link* link, Message* message, LV2_Atom_Forge_Frame* frame,
                      const Widget* widget)
{
  begin_message(link, message, frame, LV2_PATCH__Set);
  lv2_atom_forge_key(&link->forge, urid(link, LV2_PATCH__property));
  lv2_atom_forge_urid(&link->forge, urid(link, widget->key));
  lv2_atom_forge_key(&link->forge, urid(link, LV2_PATCH__value));
}

static void send_parameter(Link* link, const Widget* widget)
{
  Message message;
  LV2_Atom_Forge_Frame frame;
  begin_set(link, &message, &frame, widget);
  if (!strcmp(widget->type, LV2_ATOM__Float)) {
    lv2_atom_forge_float(&link->forge, widget->value);
  } else if (!strcmp(widget->type, LV2_ATOM__Bool)) {
    lv2_atom_forge_bool(&link->forge, widget->value > 0.0F);
  } else {
    lv2_atom_forge_int(&link->forge, (int32_t)widget->value);
  }
  send_message(link, &message, &frame);
}

void link_set(Link* link, Widget* widget, float value)
{
  if (!islessgreater(value, widget->value)) {
    return;
  }
  widget->value = value;
  face_damage(link->face, widget->box);
  if (widget->port == NO_PORT) {
    send_parameter(link, widget);
  } else {
    link->write(link->controller, widget->port, sizeof(value), 0U, &value);
  }
}

void link_set_file(Link* link, const Widget* file, const char* path)
{
  const size_t length = strlen(path);
  if (length > TACET_MAX_PATH_LENGTH) {
    link->face->notice = "That file's path is over 4095 bytes long.";
    face_damage(link->face, link->face->header);
    return;
  }
  Message message;
  LV2_Atom_Forge_Frame frame;
  begin_set(link, &message, &frame, file);
  lv2_atom_forge_path(&link->forge, path, (uint32_t)length);
  send_message(link, &message, &frame);
}

bool link_choose_file(const Link* link, const Widget* file)
{
  const LV2UI_Request_Value* const host = link->request_value;
  return host &&
         host->request(host->handle, urid(link, file->key), urid(link, LV2_ATOM__Path),
                       NULL) <= LV2UI_REQUEST_VALUE_BUSY;
}

static void watch(Link* link, bool afresh)
{
  Message message;
  LV2_Atom_Forge_Frame frame;
  begin_message(link, &message, &frame, TACET_WINDOW__Watch);
  if (afresh) {
    lv2_atom_forge_key(&link->forge, urid(link, TACET_WINDOW__afresh));
    lv2_atom_forge_bool(&link->forge, true);
  }
  send_message(link, &message, &frame);
}

/// Returns the value of `key` if it has `type`, and otherwise null.
static const LV2_Atom* find(const Link* link, const LV2_Atom_Object* object,
                            const char* key, const char* type)
{
  const LV2_Atom* value = NULL;
  lv2_atom_object_get(object, urid(link, key), &value, 0);
  return value && value->type == urid(link, type) ? value : NULL;
}

/// Returns null for no text.
static char* new_text(const LV2_Atom* atom)
{
  const char* const text = atom && atom->size ? (const char*)(atom + 1) : "";
  return *text ? g_strndup(text, atom->size) : NULL;
}

static uint32_t count_floats(const LV2_Atom* vector, uint32_t most)
{
  const uint32_t head = sizeof(LV2_Atom_Vector_Body);
  return vector && vector->size > head
             ? MIN((vector->size - head) / (uint32_t)sizeof(float), most)
             : 0U;
}

static const float* floats_of(const LV2_Atom* vector)
{
  return (const float*)(const void*)((const LV2_Atom_Vector*)vector + 1);
}

static void receive_picture(const Link* link, const LV2_Atom_Object* object)
{
  TacetPicture* const picture = &link->face->picture;
  const LV2_Atom* const kind = find(link, object, TACET_WINDOW__kind, LV2_ATOM__Int);
  picture->kind = kind ? (TacetCurveKind)((const LV2_Atom_Int*)kind)->body : TACET_LINE;

  const LV2_Atom* const points =
      find(link, object, TACET_WINDOW__points, LV2_ATOM__Vector);
  if (points) {
    picture->n_points = count_floats(points, TACET_PICTURE_POINTS);
    memcpy(picture->points, floats_of(points), picture->n_points * sizeof(float));
  }

  const LV2_Atom* const markers =
      find(link, object, TACET_WINDOW__markers, LV2_ATOM__Vector);
  picture->n_markers = count_floats(markers, 4U * TACET_PICTURE_MARKERS) / 4U;
  for (size_t i = 0; i < picture->n_markers; ++i) {
    const float* const four = floats_of(markers) + 4U * i;
    picture->markers[i] =
        (TacetMarker){(TacetMarkerKind)lroundf(four[0]), four[1], four[2], four[3]};
  }

  char* const caption =
      new_text(find(link, object, TACET_WINDOW__caption, LV2_ATOM__String));
  g_strlcpy(picture->caption, caption ? caption : "", sizeof(picture->caption));
  g_free(caption);
  face_damage(link->face, link->face->picture_box);
}

static void show_value(Face* face, Widget* widget, float value)
{
  // A host's echo of a knob that is being turned is out of date
  if (widget != face->held && islessgreater(value, widget->value)) {
    widget->value = value;
    if (widget->kind != METER) {
      face_damage(face, widget->box);
    }
  }
}

static void show_text(Face* face, const Widget* file, char** text, const LV2_Atom* atom)
{
  g_free(*text);
  *text = new_text(atom);
  face_damage(face, file->box);
}

/// Returns the widget of the message's patch:property, or null.
static Widget* subject_of(const Link* link, const LV2_Atom_Object* object)
{
  const LV2_Atom* const key = find(link, object, LV2_PATCH__property, LV2_ATOM__URID);
  for (size_t i = 0; key && i < link->face->n_widgets; ++i) {
    Widget* const widget = &link->face->widgets[i];
    if (widget->port == NO_PORT &&
        ((const LV2_Atom_URID*)key)->body == urid(link, widget->key)) {
      return widget;
    }
  }
  return NULL;
}

static void receive_set(const Link* link, Widget* widget, const LV2_Atom_Object* object)
{
  const char* const type = widget->kind == FILE_FIELD ? LV2_ATOM__Path : widget->type;
  const LV2_Atom* const value = find(link, object, LV2_PATCH__value, type);
  if (widget->kind == FILE_FIELD) {
    show_text(link->face, widget, &widget->path, value);
  } else if (value) {
    show_value(link->face, widget,
               strcmp(type, LV2_ATOM__Float) ? (float)((const LV2_Atom_Int*)value)->body
                                             : ((const LV2_Atom_Float*)value)->body);
  }
}

static void receive_message(const Link* link, const LV2_Atom_Object* object)
{
  Widget* const widget = subject_of(link, object);
  if (object->body.otype == urid(link, TACET_WINDOW__Picture)) {
    receive_picture(link, object);
  } else if (widget && object->body.otype == urid(link, LV2_PATCH__Set)) {
    receive_set(link, widget, object);
  } else if (widget && object->body.otype == urid(link, TACET_WINDOW__Failure)) {
    show_text(link->face, widget, &widget->failure,
              find(link, object, LV2_PATCH__value, LV2_ATOM__String));
  }
}

static void receive_value(Face* face, uint32_t port, float value, double now)
{
  for (Figure figure = POINTER_HEAP; figure < HEALTH_COUNT; ++figure) {
    if (face->health_ports[figure] == port) {
      health_set(&face->health, figure, value, now);
    }
  }
  for (size_t i = face->n_files; i < face->n_widgets; ++i) {
    if (face->widgets[i].port == port) {
      show_value(face, &face->widgets[i], value);
    }
  }
}

void link_receive(const Link* link, uint32_t port, uint32_t size, uint32_t format,
                  const void* buffer, double now)
{
  const LV2_Atom_Object* const object = buffer;
  if (!format && size == sizeof(float)) {
    receive_value(link->face, port, *(const float*)buffer, now);
  } else if (format && port == link->face->notify_port && size >= sizeof(*object) &&
             object->atom.size <= size - sizeof(LV2_Atom) &&
             object->atom.type == urid(link, LV2_ATOM__Object)) {
    receive_message(link, object);
  }
}

static void tick_widget(Link* link, Widget* widget, double now, bool meters_due)
{
  if (widget->release_at > 0.0 && now >= widget->release_at) {
    widget->release_at = 0.0;
    link_set(link, widget, 0.0F);
    link_touch(link, widget, false);
  }
  if (widget->kind == METER && meters_due &&
      islessgreater(widget->value, widget->drawn)) {
    widget->drawn = widget->value;
    face_damage(link->face, body_box(widget));
  }
}

void link_tick(Link* link, double now)
{
  Face* const face = link->face;
  const double unwatched = now - link->watched_at;
  if ((face->has_picture || face->has_parameters || face->n_files) &&
      unwatched > TACET_WATCH_SECONDS / 3.0) {
    watch(link, link->watched_at <= 0.0);
    link->watched_at = now;
  }

  const bool meters_due = now - link->metered_at >= METER_SECONDS;
  link->metered_at = meters_due ? now : link->metered_at;
  for (size_t i = face->n_files; i < face->n_widgets; ++i) {
    tick_widget(link, &face->widgets[i], now, meters_due);
  }

  if (now - link->reported_at >= REPORT_SECONDS) {
    link->reported_at = now;
    const HealthReport report = health_report(&face->health, now);
    if (memcmp(&report, &face->report, sizeof(report)) != 0) {
      face->report = report;
      face_damage(face, face->strip);
      if (face->over_strip) {
        face_damage(face, face->header);
      }
    }
  }
}

void link_close(Link* link)
{
  for (size_t i = 0; i < link->face->n_widgets; ++i) {
    tick_widget(link, &link->face->widgets[i], INFINITY, false);
  }
}
