// Reads a face from the same Turtle that the host reads, so the two cannot disagree.

#include "face.h"

#include "terms.h"

#include <lv2/atom/atom.h>
#include <lv2/core/lv2.h>
#include <lv2/patch/patch.h>
#include <lv2/port-groups/port-groups.h>
#include <lv2/port-props/port-props.h>
#include <lv2/units/units.h>

#include <stdlib.h>
#include <string.h>

#define DOAP_NAME "http://usefulinc.com/ns/doap#name"
#define RDF "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
#define RDFS "http://www.w3.org/2000/01/rdf-schema#"

static const char* text_of(const Face* face, const char* subject, const char* predicate)
{
  const char* const text = graph_get(face->graph, subject, predicate);
  return text ? text : "";
}

static const char* unit_of(const Face* face, const char* port)
{
  static const char* const symbols[][2] = {
      {LV2_UNITS__bar, "bars"}, {LV2_UNITS__beat, "beats"},
      {LV2_UNITS__bpm, "BPM"},  {LV2_UNITS__cent, "ct"},
      {LV2_UNITS__coef, "×"},   {LV2_UNITS__db, "dB"},
      {LV2_UNITS__degree, "°"}, {LV2_UNITS__frame, "frames"},
      {LV2_UNITS__hz, "Hz"},    {LV2_UNITS__inch, "in"},
      {LV2_UNITS__khz, "kHz"},  {LV2_UNITS__mhz, "MHz"},
      {LV2_UNITS__mile, "mi"},  {LV2_UNITS__midiNote, NOTE_UNIT},
      {LV2_UNITS__pc, "%"},     {LV2_UNITS__semitone12TET, "st"},
  };
  const char* const unit = text_of(face, port, LV2_UNITS__unit);
  for (size_t i = 0; i < G_N_ELEMENTS(symbols); ++i) {
    if (!strcmp(unit, symbols[i][0])) {
      return symbols[i][1];
    }
  }
  // The other standard units, such as ms, are named by their symbols
  return g_str_has_prefix(unit, LV2_UNITS_PREFIX)
             ? unit + strlen(LV2_UNITS_PREFIX)
             : text_of(face, unit, LV2_UNITS__symbol);
}

static int compare_points(const void* a, const void* b)
{
  const float left = ((const Point*)a)->value;
  const float right = ((const Point*)b)->value;
  return (left > right) - (left < right);
}

static bool has_property(const Face* face, const char* port, const char* property)
{
  return graph_has(face->graph, port, LV2_CORE__portProperty, property) ||
         graph_has(face->graph, port, WINDOW_HINT, property);
}

static Scale read_scale(const Face* face, const char* port)
{
  GArray* const points = g_array_new(false, false, sizeof(Point));
  const char* node = NULL;
  for (guint at = 0U;
       (node = graph_next(face->graph, port, LV2_CORE__scalePoint, &at));) {
    const Point point = {text_of(face, node, RDFS "label"),
                         graph_number(face->graph, node, RDF "value")};
    g_array_append_val(points, point);
  }
  if (!points->len && has_property(face, port, LV2_CORE__toggled)) {
    static const Point states[] = {{"No", 0.0F}, {"Yes", 1.0F}};
    g_array_append_vals(points, states, G_N_ELEMENTS(states));
  }
  g_array_sort(points, compare_points);

  Scale scale = {
      .minimum = graph_number(face->graph, port, LV2_CORE__minimum),
      .initial = graph_number(face->graph, port, LV2_CORE__default),
      .maximum = graph_number(face->graph, port, LV2_CORE__maximum),
      .integer = has_property(face, port, LV2_CORE__integer),
      .choice = points->len && (has_property(face, port, LV2_CORE__enumeration) ||
                                has_property(face, port, LV2_CORE__toggled)),
      .unit = unit_of(face, port),
      .n_points = points->len,
  };
  scale.logarithmic =
      scale.minimum > 0.0F && has_property(face, port, LV2_PORT_PROPS__logarithmic);
  scale.points = (Point*)(void*)g_array_free(points, false);
  return scale;
}

static WidgetKind kind_of(const Face* face, const char* port, const Scale* scale)
{
  if (graph_has(face->graph, port, RDF "type", LV2_CORE__OutputPort)) {
    return METER;
  }
  if (has_property(face, port, LV2_PORT_PROPS__trigger)) {
    return BUTTON;
  }
  if (has_property(face, port, LV2_CORE__toggled)) {
    return SWITCH;
  }
  return scale->choice ? MENU : KNOB;
}

/// Reads what ports and parameters have in common.
static Widget read_control(const Face* face, const char* node)
{
  Widget widget = {.comment = text_of(face, node, RDFS "comment"),
                   .scale = read_scale(face, node)};
  widget.kind = kind_of(face, node, &widget.scale);
  widget.value = widget.scale.initial;
  return widget;
}

static void read_port(Face* face, const char* port, GArray* widgets)
{
  const uint32_t index = (uint32_t)graph_number(face->graph, port, LV2_CORE__index);
  const char* const symbol = text_of(face, port, LV2_CORE__symbol);
  if (graph_has(face->graph, port, RDF "type", LV2_ATOM__AtomPort)) {
    const bool input = graph_has(face->graph, port, RDF "type", LV2_CORE__InputPort);
    *(input ? &face->events_port : &face->notify_port) = index;
    face->has_picture |=
        graph_has(face->graph, port, LV2_ATOM__supports, TACET_WINDOW__Picture);
  } else if (health_figure(symbol) != HEALTH_COUNT) {
    face->health_ports[health_figure(symbol)] = index;
  } else if (graph_has(face->graph, port, RDF "type", LV2_CORE__ControlPort) &&
             !has_property(face, port, LV2_PORT_PROPS__notOnGUI)) {
    const char* const group = text_of(face, port, LV2_PORT_GROUPS__group);
    Widget widget = read_control(face, port);
    widget.name = text_of(face, port, LV2_CORE__name);
    widget.key = symbol;
    widget.heading = text_of(face, group, LV2_CORE__name);
    widget.rank = group;
    widget.port = index;
    g_array_append_val(widgets, widget);
  }
}

/// Follows the ports, and joins those that have its heading, if any do.
static void read_parameter(const Face* face, const char* parameter, GArray* widgets)
{
  Widget widget = read_control(face, parameter);
  widget.name = text_of(face, parameter, RDFS "label");
  widget.key = parameter;
  widget.heading = text_of(face, parameter, WINDOW_HEADING);
  widget.rank = parameter;
  widget.port = NO_PORT;
  widget.type = text_of(face, parameter, RDFS "range");
  for (guint i = 0U; i < widgets->len; ++i) {
    const Widget* const other = &g_array_index(widgets, Widget, i);
    widget.rank = strcmp(other->heading, widget.heading) ? widget.rank : other->rank;
  }
  g_array_append_val(widgets, widget);
}

static void read_file(const Face* face, const char* parameter, GArray* widgets)
{
  const Widget widget = {
      .kind = FILE_FIELD,
      .name = text_of(face, parameter, RDFS "label"),
      .comment = text_of(face, parameter, RDFS "comment"),
      .key = parameter,
      .heading = "",
      .rank = "",
      .port = NO_PORT,
  };
  g_array_append_val(widgets, widget);
}

/// The kit numbers the URIs of groups in the order for display. The sort is stable.
static int compare_widgets(const void* a, const void* b)
{
  return strcmp(((const Widget*)a)->rank, ((const Widget*)b)->rank);
}

static void match_switches_to_buttons(const Group* group)
{
  bool has_button = false;
  for (size_t i = 0; i < group->count; ++i) {
    has_button |= group->widgets[i].kind == BUTTON;
  }
  for (size_t i = 0; has_button && i < group->count; ++i) {
    if (group->widgets[i].kind == SWITCH) {
      group->widgets[i].kind = LATCH;
    }
  }
}

static void find_groups(Face* face)
{
  face->groups = g_new0(Group, face->n_widgets);
  for (size_t i = face->n_files; i < face->n_widgets; ++i) {
    Widget* const widget = &face->widgets[i];
    if (i == face->n_files || compare_widgets(widget - 1, widget)) {
      face->groups[face->n_groups++] =
          (Group){.name = widget->heading, .widgets = widget};
    }
    ++face->groups[face->n_groups - 1U].count;
  }
  for (size_t i = 0; i < face->n_groups; ++i) {
    match_switches_to_buttons(&face->groups[i]);
  }
}

bool face_read(Face* face, const char* path, const char* uri)
{
  *face =
      (Face){.graph = graph_read(path), .events_port = NO_PORT, .notify_port = NO_PORT};
  if (!face->graph || !graph_get(face->graph, uri, LV2_CORE__port)) {
    g_clear_pointer(&face->graph, graph_free);
    return false;
  }
  face->name = text_of(face, uri, DOAP_NAME);
  face->comment = text_of(face, uri, RDFS "comment");
  face->damage = cairo_region_create();
  for (size_t i = 0; i < HEALTH_COUNT; ++i) {
    face->health_ports[i] = NO_PORT;
  }

  GArray* const widgets = g_array_new(false, false, sizeof(Widget));
  const char* node = NULL;
  for (guint at = 0U;
       (node = graph_next(face->graph, uri, LV2_PATCH__writable, &at));) {
    if (graph_has(face->graph, node, RDFS "range", LV2_ATOM__Path)) {
      read_file(face, node, widgets);
    }
  }
  face->n_files = widgets->len;
  for (guint at = 0U; (node = graph_next(face->graph, uri, LV2_CORE__port, &at));) {
    read_port(face, node, widgets);
  }
  for (guint at = 0U;
       (node = graph_next(face->graph, uri, LV2_PATCH__writable, &at));) {
    if (graph_get(face->graph, node, WINDOW_HEADING) &&
        !has_property(face, node, LV2_PORT_PROPS__notOnGUI)) {
      read_parameter(face, node, widgets);
      face->has_parameters = true;
    }
  }
  g_array_sort(widgets, compare_widgets);
  face->n_widgets = widgets->len;
  face->widgets = (Widget*)(void*)g_array_free(widgets, false);
  find_groups(face);
  return true;
}

void face_free(Face* face)
{
  for (size_t i = 0; i < face->n_widgets; ++i) {
    g_free(face->widgets[i].scale.points);
    g_free(face->widgets[i].path);
    g_free(face->widgets[i].failure);
  }
  g_free(face->widgets);
  g_free(face->groups);
  cairo_region_destroy(face->damage);
  graph_free(face->graph);
}
