// The Turtle of controls, as ports and as parameters, and of their groups.

#include "../window/terms.h"
#include "turtle.h"

#include <math.h>
#include <string.h>

/// Every control port has a group, or jalv would show it under the last heading.
static const char* heading(const TacetControl* control)
{
  return control->group && *control->group ? control->group : "Controls";
}

/// Counts in the order for display: the plugin's list, the kit's controls, and then the
/// collector's meters. Returns null past the end.
static const TacetControl* shown(const Layout* layout, uint32_t place)
{
  const uint32_t count = layout->counts[PORT_CONTROL];
  if (place < count) {
    return tacet_layout_entry(layout, (place + layout->n_kit_controls) % count);
  }
  const Port meter = {PORT_STATISTIC, place - count};
  return meter.number < STATISTIC_COUNT ? tacet_layout_control(layout, meter) : NULL;
}

static bool has_heading(const TacetControl* control)
{
  return control->kind != TACET_NEW_PORTS_MARK && !is_signal(control) &&
         !is_parameter(control);
}

/// Returns the place of the first control under the same heading.
static uint32_t first_in_group(const Layout* layout, const TacetControl* control)
{
  uint32_t place = 0U;
  while (!has_heading(shown(layout, place)) ||
         strcmp(heading(shown(layout, place)), heading(control)) != 0) {
    ++place;
  }
  return place;
}

/// jalv shows groups in the order of their URIs, so those are numbered.
static void write_group_uri(FILE* out, const Layout* layout,
                            const TacetControl* control)
{
  (void)fprintf(out, "<%s#group-%04u>", layout->plugin->uri,
                first_in_group(layout, control));
}

void tacet_turtle_control_groups(FILE* out, const Layout* layout)
{
  const TacetControl* control = NULL;
  for (uint32_t place = 0; (control = shown(layout, place)); ++place) {
    if (has_heading(control) && first_in_group(layout, control) == place) {
      tacet_turtle_print(out, "\n");
      write_group_uri(out, layout, control);
      tacet_turtle_print(out,
                         "\n  a pg:Group ;\n  lv2:symbol \"group_of_%s\" ;\n"
                         "  lv2:name %q ;\n  rdfs:label %q .\n",
                         control->symbol, heading(control), heading(control));
    }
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

static void write_flags(FILE* out, const char* predicate, uint32_t flags)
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
      {TACET_HIDDEN, "pprops:notOnGUI"},
  };
  for (size_t i = 0; i < sizeof(properties) / sizeof(properties[0]); ++i) {
    if (flags & properties[i].flags) {
      tacet_turtle_print(out, " ;\n    %s %s", predicate, properties[i].property);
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

static void write_range(FILE* out, const TacetControl* control)
{
  Range range = tacet_control_range(control);
  if (control->kind == TACET_LATENCY_CONTROL) {
    range.maximum = (float)ceil((double)range.maximum * MAX_RATE);
  }
  if (!is_output(control)) {
    tacet_turtle_print(out, " ;\n    lv2:default %f", (double)control->initial);
  }
  tacet_turtle_print(out, " ;\n    lv2:minimum %f ;\n    lv2:maximum %f",
                     (double)range.minimum, (double)range.maximum);
  if (control->unit && *control->unit) {
    write_unit(out, control->unit);
  }
  for (const TacetPoint* point = control->points; point && point->name; ++point) {
    tacet_turtle_print(out, " ;\n    lv2:scalePoint [ rdfs:label %q ; rdf:value %f ]",
                       point->name, (double)point->value);
  }
}

static uint32_t flags_of(const TacetControl* control)
{
  return control->flags | (is_whole_choice(control) ? TACET_INTEGER : 0U);
}

static void write_hints(FILE* out, const Layout* layout, const TacetControl* control)
{
  write_flags(out, "lv2:portProperty", flags_of(control));
  tacet_turtle_optional(out, " ;\n    lv2:designation %r", control->designation);
  if (has_heading(control)) {
    tacet_turtle_print(out, " ;\n    pg:group ");
    write_group_uri(out, layout, control);
  }
}

void tacet_turtle_control(FILE* out, const Layout* layout, const TacetControl* control)
{
  tacet_turtle_print(out, " ;\n    lv2:name %q", control->name);
  tacet_turtle_optional(out, " ;\n    rdfs:comment %q", control->comment);
  write_range(out, control);
  write_hints(out, layout, control);
  if (control->kind == TACET_LATENCY_CONTROL) {
    // Older hosts go by the property, and newer ones by the designation
    tacet_turtle_print(out,
                       " ;\n    lv2:portProperty lv2:reportsLatency , lv2:integer ,"
                       " pprops:notOnGUI ;\n    units:unit units:frame ;\n"
                       "    lv2:designation lv2:latency");
  }
}

void tacet_turtle_parameters(FILE* out, const Layout* layout)
{
  static const char* const types[] = {
      [PARAMETER_FLOAT] = "Float", [PARAMETER_INT] = "Int", [PARAMETER_BOOL] = "Bool"};
  const TacetPlugin* const plugin = layout->plugin;
  for (size_t i = 0; i < plugin->controls.count; ++i) {
    const TacetControl* const control = &plugin->controls.items[i];
    if (is_parameter(control)) {
      tacet_turtle_print(out,
                         "\n<%s> patch:writable <%s#%s> .\n"
                         "\n<%s#%s>\n    a lv2:Parameter ;\n    rdfs:label %q ;\n"
                         "    rdfs:range atom:%s",
                         plugin->uri, plugin->uri, control->symbol, plugin->uri,
                         control->symbol, control->name,
                         types[tacet_parameter_type(control)]);
      tacet_turtle_optional(out, " ;\n    rdfs:comment %q", control->comment);
      write_range(out, control);
      if (plugin->flags & TACET_WINDOW) {
        write_flags(out, "<" WINDOW_HINT ">", flags_of(control));
        tacet_turtle_print(out, " ;\n    <" WINDOW_HEADING "> %q", heading(control));
      }
      tacet_turtle_print(out, " .\n");
    }
  }
  if ((plugin->flags & TACET_WINDOW) && layout->n_parameters) {
    tacet_turtle_print(
        out, "\n<" WINDOW_HINT "> a rdf:Property ; rdfs:label \"hint\" .\n"
             "<" WINDOW_HEADING "> a rdf:Property ; rdfs:label \"heading\" .\n");
  }
}
