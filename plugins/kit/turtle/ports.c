// The Turtle of ports and their groups.

#include "turtle.h"

#include <string.h>

/// The room that one message with the longest path needs, with some to spare.
#define PATH_MESSAGE_BYTES (TACET_MAX_PATH_LENGTH + 129U)
#define OTHER_EVENT_BYTES 32768U

static bool is_input(const Layout* layout, Port port)
{
  const TacetControl* const control = tacet_layout_control(layout, port);
  return control ? control->kind != TACET_METER_CONTROL
                 : port.kind == PORT_AUDIO_IN || port.kind == PORT_EVENTS;
}

/// Every control has a group, or jalv would show it under the last heading.
static const char* heading(const TacetControl* control)
{
  return control->group && *control->group ? control->group : "Controls";
}

/// Counts in the order for display, where the plugin's controls precede the kit's.
static Port shown_port(const Layout* layout, uint32_t index)
{
  Port port = tacet_layout_port(layout, index);
  if (port.kind == PORT_CONTROL) {
    port.number = (port.number + layout->n_kit_controls) % layout->counts[PORT_CONTROL];
  }
  return port;
}

static const char* group_of(const Layout* layout, uint32_t index)
{
  const TacetControl* const control =
      tacet_layout_control(layout, shown_port(layout, index));
  return control ? heading(control) : "";
}

/// Returns the index of the first port in `group`, which must have one.
static uint32_t first_in_group(const Layout* layout, const char* group)
{
  uint32_t index = 0U;
  while (strcmp(group_of(layout, index), group) != 0) {
    ++index;
  }
  return index;
}

/// jalv shows groups in the order of their URIs, so those are numbered.
static void write_group_uri(FILE* out, const Layout* layout, const char* group)
{
  (void)fprintf(out, "<%s#group-%04u>", layout->plugin->uri,
                first_in_group(layout, group));
}

static void write_audio(FILE* out, const Layout* layout, Port port)
{
  const char* const way = is_input(layout, port) ? "In" : "Out";
  const uint32_t channels = layout->counts[port.kind];
  if (channels > 2U) {
    tacet_turtle_print(out, " ;\n    lv2:name \"%s %u\"", way, port.number + 1U);
    return;
  }

  static const char* const names[] = {"", " left", " right"};
  static const char* const roles[] = {"center", "left", "right"};
  const uint32_t role = channels - 1U + port.number;
  tacet_turtle_print(out,
                     " ;\n    lv2:name \"%s%s\" ;\n    pg:group <%s#audio-%s> ;\n"
                     "    lv2:designation pg:%s",
                     way, names[role], layout->plugin->uri, way, roles[role]);
}

static void write_atom(FILE* out, const Layout* layout, Port port)
{
  const bool input = port.kind == PORT_EVENTS;
  tacet_turtle_print(out,
                     " ;\n    lv2:name %q ;\n    atom:bufferType atom:Sequence ;\n"
                     "    lv2:designation lv2:control",
                     input ? "Events in" : "Events out");
  if (input ? layout->midi_in : layout->midi_out) {
    tacet_turtle_print(out, " ;\n    atom:supports midi:MidiEvent");
  }
  if (input && layout->timed) {
    tacet_turtle_print(out, " ;\n    atom:supports time:Position");
  }
  if (input ? layout->has_files : layout->has_state) {
    tacet_turtle_print(out, " ;\n    atom:supports patch:Message");
  }
  if (layout->has_files) {
    tacet_turtle_print(out, " ;\n    rsz:minimumSize %u",
                       OTHER_EVENT_BYTES + layout->n_properties * PATH_MESSAGE_BYTES);
  }
  if (!layout->needs_map) {
    tacet_turtle_print(out, " ;\n    lv2:portProperty lv2:connectionOptional");
  }
}

/// Hosts hand `units:render` to printf, so a percent sign in it is doubled.
static void write_unit(FILE* out, const char* unit)
{
  if (strchr(unit, ':') && !strchr(unit, ' ')) {
    tacet_turtle_print(out, " ;\n    units:unit %r", unit);
    return;
  }

  char render[128] = "%f ";
  size_t length = strlen(render);
  for (const char* c = unit; *c && length + 2U < sizeof(render); ++c) {
    render[length++] = *c;
    if (*c == '%') {
      render[length++] = '%';
    }
  }
  tacet_turtle_print(out,
                     " ;\n    units:unit [\n      a units:Unit ;\n"
                     "      rdfs:label %q ;\n      units:symbol %q ;\n"
                     "      units:render %q\n    ]",
                     unit, unit, render);
}

static void write_flags(FILE* out, uint32_t flags)
{
  static const struct {
    uint32_t flags;
    const char* property;
  } properties[] = {
      {TACET_LOGARITHMIC, "pprops:logarithmic"},
      {TACET_INTEGER, "lv2:integer"},
      {TACET_TOGGLE | TACET_TRIGGER, "lv2:toggled"},
      {TACET_TRIGGER, "pprops:trigger"},
      {TACET_CHOICE, "lv2:enumeration"},
  };
  for (size_t i = 0; i < sizeof(properties) / sizeof(properties[0]); ++i) {
    if (flags & properties[i].flags) {
      tacet_turtle_print(out, " ;\n    lv2:portProperty %s", properties[i].property);
    }
  }
}

/// Hosts step through a choice only if it is also an integer.
static bool is_whole_choice(const TacetControl* control)
{
  const TacetControl whole = {
      .minimum = -1e6F, .maximum = 1e6F, .flags = TACET_INTEGER};
  bool result = control->flags & TACET_CHOICE;
  for (const TacetPoint* point = control->points; result && point->name; ++point) {
    const float rounded = tacet_control_accept(&whole, point->value);
    result = rounded >= point->value && rounded <= point->value;
  }
  return result;
}

static void write_control(FILE* out, const Layout* layout, const TacetControl* control)
{
  const Range range = tacet_control_range(control);
  tacet_turtle_print(out, " ;\n    lv2:name %q", control->name);
  tacet_turtle_optional(out, " ;\n    rdfs:comment %q", control->comment);
  if (control->kind == TACET_METER_CONTROL) {
    tacet_turtle_print(out, " ;\n    lv2:portProperty lv2:connectionOptional");
  } else {
    tacet_turtle_print(out, " ;\n    lv2:default %f", (double)control->initial);
  }
  tacet_turtle_print(out, " ;\n    lv2:minimum %f ;\n    lv2:maximum %f",
                     (double)range.minimum, (double)range.maximum);
  write_flags(out, control->flags | (is_whole_choice(control) ? TACET_INTEGER : 0U));
  if (control->unit && *control->unit) {
    write_unit(out, control->unit);
  }
  tacet_turtle_optional(out, " ;\n    lv2:designation %r", control->designation);
  tacet_turtle_print(out, " ;\n    pg:group ");
  write_group_uri(out, layout, heading(control));
  for (const TacetPoint* point = control->points; point && point->name; ++point) {
    tacet_turtle_print(out, " ;\n    lv2:scalePoint [ rdfs:label %q ; rdf:value %f ]",
                       point->name, (double)point->value);
  }
}

static void write_port(FILE* out, const Layout* layout, uint32_t index)
{
  static const char* const classes[PORT_KIND_COUNT] = {
      "lv2:AudioPort", "lv2:AudioPort",   "atom:AtomPort",
      "atom:AtomPort", "lv2:ControlPort", "lv2:ControlPort",
  };
  const Port port = tacet_layout_port(layout, index);
  tacet_turtle_print(
      out, "[\n    a lv2:%sPort , %s ;\n    lv2:index %u ;\n    lv2:symbol %q",
      is_input(layout, port) ? "Input" : "Output", classes[port.kind], index,
      tacet_layout_symbol(layout, port));

  const TacetControl* const control = tacet_layout_control(layout, port);
  if (control) {
    write_control(out, layout, control);
  } else if (port.kind == PORT_EVENTS || port.kind == PORT_NOTIFY) {
    write_atom(out, layout, port);
  } else {
    write_audio(out, layout, port);
  }
  tacet_turtle_print(out, "\n  ]");
}

void tacet_turtle_ports(FILE* out, const Layout* layout)
{
  for (uint32_t i = 0; tacet_layout_port(layout, i).kind != PORT_KIND_COUNT; ++i) {
    tacet_turtle_print(out, i ? " , " : "");
    write_port(out, layout, i);
  }
}

static void write_audio_group(FILE* out, const Layout* layout, const char* way,
                              uint32_t channels)
{
  if (channels == 1U || channels == 2U) {
    tacet_turtle_print(out,
                       "\n<%s#audio-%s>\n  a pg:%sputGroup , pg:%sGroup ;\n"
                       "  lv2:symbol \"audio_%s\" ;\n  lv2:name \"%sput\" ;\n"
                       "  rdfs:label \"%sput\" .\n",
                       layout->plugin->uri, way, way,
                       channels == 1U ? "Mono" : "Stereo", way, way, way);
  }
}

void tacet_turtle_groups(FILE* out, const Layout* layout)
{
  write_audio_group(out, layout, "In", layout->plugin->inputs);
  write_audio_group(out, layout, "Out", layout->plugin->outputs);

  for (uint32_t i = 0; tacet_layout_port(layout, i).kind != PORT_KIND_COUNT; ++i) {
    const char* const group = group_of(layout, i);
    if (*group && first_in_group(layout, group) == i) {
      tacet_turtle_print(out, "\n");
      write_group_uri(out, layout, group);
      tacet_turtle_print(out,
                         "\n  a pg:Group ;\n  lv2:symbol \"group_of_%s\" ;\n"
                         "  lv2:name %q ;\n  rdfs:label %q .\n",
                         tacet_layout_symbol(layout, shown_port(layout, i)), group,
                         group);
    }
  }
}
