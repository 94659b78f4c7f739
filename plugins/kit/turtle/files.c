// The three Turtle files of a bundle.

#include "turtle.h"

#include <string.h>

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
                     " , work:schedule ;\n  lv2:extensionData work:interface",
                     layout->needs_map ? "required" : "optional");
  if (layout->has_state) {
    tacet_turtle_print(out, " ;\n  lv2:optionalFeature state:threadSafeRestore ;\n"
                            "  lv2:extensionData state:interface");
  }
  if (layout->has_files) {
    tacet_turtle_print(out, " ;\n  lv2:optionalFeature state:mapPath , state:freePath");
  }
  if (plugin->inputs == 1U || plugin->inputs == 2U) {
    tacet_turtle_print(out, " ;\n  pg:mainInput <%s#audio-In>", plugin->uri);
  }
  if (plugin->outputs == 1U || plugin->outputs == 2U) {
    tacet_turtle_print(out, " ;\n  pg:mainOutput <%s#audio-Out>", plugin->uri);
  }
}

static void write_parameter(FILE* out, const TacetPlugin* plugin,
                            const TacetProperty* file)
{
  tacet_turtle_print(out,
                     "\n<%s> patch:writable <%s#%s> .\n"
                     "\n<%s#%s>\n  a lv2:Parameter ;\n  rdfs:label %q ;\n"
                     "  rdfs:range atom:Path",
                     plugin->uri, plugin->uri, file->symbol, plugin->uri, file->symbol,
                     file->name);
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
  tacet_turtle_print(out, " ;\n  lv2:port ");
  tacet_turtle_ports(out, layout);
  tacet_turtle_print(out, " .\n");

  tacet_turtle_groups(out, layout);
  for (size_t i = 0; i < plugin->properties.count; ++i) {
    if (plugin->properties.items[i].load) {
      write_parameter(out, plugin, &plugin->properties.items[i]);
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

/// Bypass, tuning, the voice limit and buttons are left alone unless they are named.
static void write_preset(FILE* out, const Layout* layout, const TacetPreset* preset)
{
  const TacetPlugin* const plugin = layout->plugin;
  tacet_turtle_print(
      out,
      "\n<%s#preset-%e>\n  a pset:Preset ;\n  lv2:appliesTo <%s> ;\n  rdfs:label %q",
      plugin->uri, preset->name, plugin->uri, preset->name);
  for (uint32_t i = 0; i < layout->counts[PORT_CONTROL]; ++i) {
    const TacetControl* const control =
        tacet_layout_control(layout, (Port){PORT_CONTROL, i});
    const TacetPoint* const setting = find_setting(preset, control->symbol);
    if (setting || (i >= layout->n_kit_controls && !(control->flags & TACET_TRIGGER) &&
                    control->kind != TACET_METER_CONTROL)) {
      tacet_turtle_print(out, " ;\n  lv2:port [ lv2:symbol %q ; pset:value %f ]",
                         control->symbol,
                         (double)(setting ? setting->value : control->initial));
    }
  }
  tacet_turtle_print(out, " .\n");
}

void tacet_turtle_presets(FILE* out, const Layout* layout)
{
  tacet_turtle_begin(out);
  for (size_t i = 0; i < layout->plugin->presets.count; ++i) {
    write_preset(out, layout, &layout->plugin->presets.items[i]);
  }
}
