// The three Turtle files of a bundle.

#include "turtle.h"

#include "../src/host_features.h"

#include <string.h>

#define XSD "http://www.w3.org/2001/XMLSchema#"

void tacet_turtle_manifest(FILE* out, const Layout* layout, const char* binary)
{
  const TacetPlugin* const plugin = layout->plugin;
  tacet_turtle_begin(out);
  tacet_turtle_print(out,
                     "\n<%s>\n  a lv2:Plugin ;\n  lv2:binary <%e> ;\n"
                     "  lv2:minorVersion %u ;\n  lv2:microVersion %u ;\n"
                     "  rdfs:seeAlso <plugin.ttl> .\n",
                     plugin->uri, binary, plugin->minor_version, plugin->micro_version);
  for (size_t i = 0; i < plugin->presets.count; ++i) {
    const char* const name = plugin->presets.items[i].name;
    tacet_turtle_print(out,
                       "\n<%s#preset-%e>\n  a pset:Preset ;\n  lv2:appliesTo <%s> ;\n"
                       "  rdfs:label %q ;\n  rdfs:seeAlso <presets.ttl> .\n",
                       plugin->uri, name, plugin->uri, name);
  }
}

static void write_identity(FILE* out, const Layout* layout)
{
  const TacetPlugin* const plugin = layout->plugin;
  tacet_turtle_print(out, "\n<%s>\n  a lv2:Plugin", plugin->uri);
  if (layout->midi_in && plugin->outputs && !plugin->inputs) {
    tacet_turtle_print(out, " , lv2:InstrumentPlugin");
  }
  tacet_turtle_optional(out, " , %r", plugin->category);
  tacet_turtle_print(out, " ;\n  doap:name %q", plugin->name);
  tacet_turtle_optional(out, " ;\n  rdfs:comment %q", plugin->comment);
  tacet_turtle_optional(out, " ;\n  doap:license %r", plugin->license);
  if (plugin->project && *plugin->project) {
    // Hosts show the maintainer as the maker, and sort their lists by it
    tacet_turtle_print(out,
                       " ;\n  lv2:project [\n    a doap:Project ;\n    doap:name %q ;\n"
                       "    doap:maintainer [ foaf:name %q ]\n  ]",
                       plugin->project, plugin->project);
  }
  tacet_turtle_print(out, " ;\n  lv2:minorVersion %u ;\n  lv2:microVersion %u",
                     plugin->minor_version, plugin->micro_version);
}

static void write_features(FILE* out, const Layout* layout)
{
  const TacetPlugin* const plugin = layout->plugin;
  tacet_turtle_print(out,
                     " ;\n  lv2:%sFeature urid:map ;\n"
                     "  lv2:optionalFeature lv2:hardRTCapable , log:log , opts:options"
                     " , work:schedule ;\n  lv2:extensionData work:interface"
                     " ;\n  opts:supportedOption <" ARDOUR_PRIORITY ">",
                     layout->needs_map ? "required" : "optional");
  if (layout->has_state) {
    tacet_turtle_print(out, " ;\n  lv2:optionalFeature state:threadSafeRestore ;\n"
                            "  lv2:extensionData state:interface");
  }
  bool makes_files = false;
  for (size_t i = 0; i < plugin->properties.count; ++i) {
    makes_files = makes_files || plugin->properties.items[i].saved_as;
  }
  if (layout->has_files || makes_files) {
    tacet_turtle_print(out,
                       " ;\n  lv2:optionalFeature state:mapPath , state:freePath%s",
                       makes_files ? " , state:makePath" : "");
  }
}

static void write_file(FILE* out, const TacetPlugin* plugin, const Element* element)
{
  const TacetProperty* const file = element->spec;
  tacet_turtle_print(out,
                     "\n<%s> patch:writable <%s#%s> .\n"
                     "\n<%s#%s>\n  a lv2:Parameter ;\n  rdfs:label ",
                     plugin->uri, plugin->uri, element->symbol, plugin->uri,
                     element->symbol);
  tacet_turtle_print(out, element->name ? "%q" : "\"%t %u\"",
                     element->name ? element->name : file->name, element->number + 1U);
  tacet_turtle_print(out, " ;\n  rdfs:range atom:Path");
  if (file->extensions) {
    tacet_turtle_print(out, " ;\n  rdfs:comment \"");
    tacet_turtle_optional(out, "%t ", file->comment);
    tacet_turtle_print(out, "File types: %t.\"", file->extensions);
  } else {
    tacet_turtle_optional(out, " ;\n  rdfs:comment %q", file->comment);
  }
  tacet_turtle_print(out, " .\n");
}

void tacet_turtle_plugin(FILE* out, const Layout* layout)
{
  const TacetPlugin* const plugin = layout->plugin;
  tacet_turtle_begin(out);
  write_identity(out, layout);
  write_features(out, layout);
  tacet_turtle_ports(out, layout);
  tacet_turtle_print(out, " .\n");

  tacet_turtle_audio_groups(out, layout);
  tacet_turtle_control_groups(out, layout);
  tacet_turtle_parameters(out, layout);
  tacet_turtle_print(out, "\n%r a rdf:Property .\n", ARDOUR_PRIORITY);
  if (plugin->draw) {
    tacet_turtle_print(out, "\n%r a rdfs:Class .\n%r a rdfs:Class .\n",
                       TACET_WINDOW__Watch, TACET_WINDOW__Picture);
  }
  for (uint32_t i = 0; i < layout->n_properties; ++i) {
    const Element element = tacet_layout_property(layout, i);
    if (element.spec->load) {
      write_file(out, plugin, &element);
    }
  }
}

static const TacetPoint* find_setting(const TacetPreset* preset, const char* symbol)
{
  const TacetPoint* found = NULL;
  for (const TacetPoint* set = preset->settings; set && set->name; ++set) {
    found = strcmp(set->name, symbol) ? found : set;
  }
  return found;
}

static float preset_value(const TacetPreset* preset, const TacetControl* control)
{
  const TacetPoint* const setting = find_setting(preset, control->symbol);
  return setting ? setting->value : control->initial;
}

static void write_parameter_value(FILE* out, const TacetControl* control, float value)
{
  const ParameterType type = tacet_parameter_type(control);
  if (type == PARAMETER_FLOAT) {
    tacet_turtle_print(out, "\"%f\"^^%r", (double)value, XSD "float");
  } else if (type == PARAMETER_INT) {
    (void)fprintf(out, "\"%d\"^^<" XSD "int>", (int)value);
  } else {
    tacet_turtle_print(out, value > 0.0F ? "true" : "false");
  }
}

/// Marks the state as partial, or the preset would reset files and data.
static void write_preset_state(FILE* out, const Layout* layout,
                               const TacetPreset* preset)
{
  const char* const uri = layout->plugin->uri;
  tacet_turtle_print(out, " ;\n  state:state [\n    <%s#" PARTIAL_SYMBOL "> true", uri);
  for (size_t i = 0; i < layout->plugin->controls.count; ++i) {
    const TacetControl* const control = &layout->plugin->controls.items[i];
    if (is_parameter(control)) {
      tacet_turtle_print(out, " ;\n    <%s#%s> ", uri, control->symbol);
      write_parameter_value(out, control, preset_value(preset, control));
    }
  }
  for (uint32_t i = 0; i < layout->n_properties; ++i) {
    const Element element = tacet_layout_property(layout, i);
    const char* path = NULL;
    for (const TacetPoint* set = preset->settings; set && set->name; ++set) {
      const char* const named = tacet_setting_path(set, element.symbol);
      path = named ? named : path;
    }
    if (path) {
      tacet_turtle_print(out, *path ? " ;\n    <%s#%s> <%p>" : " ;\n    <%s#%s> %q",
                         uri, element.symbol, path);
    }
  }
  tacet_turtle_print(out, "\n  ]");
}

/// Bypass, tuning, the voice limit and buttons are left alone unless they are named.
static void write_preset(FILE* out, const Layout* layout, const TacetPreset* preset)
{
  const TacetPlugin* const plugin = layout->plugin;
  tacet_turtle_print(
      out,
      "\n<%s#preset-%e>\n  a pset:Preset ;\n  lv2:appliesTo <%s> ;\n  rdfs:label %q",
      plugin->uri, preset->name, plugin->uri, preset->name);
  for (uint32_t i = 0; i < layout->counts[PORT_CONTROL]; ++i) {
    const TacetControl* const control = tacet_layout_entry(layout, i);
    if (is_settable(control) && !is_parameter(control) &&
        (find_setting(preset, control->symbol) ||
         (i >= layout->n_kit_controls && !(control->flags & TACET_TRIGGER)))) {
      tacet_turtle_print(out, " ;\n  lv2:port [ lv2:symbol %q ; pset:value %f ]",
                         control->symbol, (double)preset_value(preset, control));
    }
  }
  if (layout->has_state) {
    write_preset_state(out, layout, preset);
  }
  tacet_turtle_print(out, " .\n");
}

void tacet_turtle_presets(FILE* out, const Layout* layout)
{
  tacet_turtle_begin(out);
  if (layout->has_state && layout->plugin->presets.count) {
    tacet_turtle_print(out,
                       "\n<%s#" PARTIAL_SYMBOL ">\n  a rdf:Property ;\n"
                       "  rdfs:label \"Leaves alone the files and data not named\" .\n",
                       layout->plugin->uri);
  }
  for (size_t i = 0; i < layout->plugin->presets.count; ++i) {
    write_preset(out, layout, &layout->plugin->presets.items[i]);
  }
}
