// The Turtle of ports, and of the groups of audio ports.

#include "turtle.h"

/// The room that one message with the longest path needs, with some to spare.
#define PATH_MESSAGE_BYTES (TACET_MAX_PATH_LENGTH + 129U)
#define NUMBER_MESSAGE_BYTES 128U
#define OTHER_EVENT_BYTES 32768U

static bool is_input(const Layout* layout, Port port)
{
  return port.kind == PORT_CONTROL || port.kind == PORT_SIGNAL
             ? !is_output(tacet_layout_entry(layout, port.number))
             : port.kind == PORT_AUDIO_IN || port.kind == PORT_EVENTS;
}

static const TacetControl* signal_of(const Layout* layout, Port port)
{
  return port.kind == PORT_SIGNAL ? tacet_layout_entry(layout, port.number) : NULL;
}

static bool is_side_chain(const TacetControl* signal)
{
  return signal && signal->kind == TACET_SIDE_CHAIN_CONTROL;
}

/// Counts the side chains among the ports below the index `end`.
static uint32_t count_side_chains(const Layout* layout, uint32_t end)
{
  uint32_t count = 0U;
  for (uint32_t i = 0; i < end; ++i) {
    count += is_side_chain(signal_of(layout, layout->ports[i]));
  }
  return count;
}

static bool is_in_pairs(const Layout* layout)
{
  return (layout->plugin->flags & TACET_OUTPUT_PAIRS) && layout->plugin->outputs > 2U;
}

/// The end of the URI of each pair of outputs. The first is the main output.
static const char* const pairs[TACET_MAX_CHANNELS / 2U] = {"Out", "Out2", "Out3",
                                                           "Out4"};

static const char* const roles[] = {"center", "left", "right"};

/// Makes the port the channel `number` of a group of one or two.
static void write_membership(FILE* out, const Layout* layout, const char* group,
                             uint32_t channels, uint32_t number)
{
  if (channels <= 2U) {
    tacet_turtle_print(out,
                       " ;\n    pg:group <%s#audio-%s> ;\n    lv2:designation pg:%s",
                       layout->plugin->uri, group, roles[channels - 1U + number]);
  }
}

static void write_audio(FILE* out, const Layout* layout, Port port)
{
  static const char* const names[] = {"", " left", " right"};
  const char* const way = is_input(layout, port) ? "In" : "Out";
  const uint32_t channels = layout->counts[port.kind];
  if (channels > 2U) {
    tacet_turtle_print(out, " ;\n    lv2:name \"%s %u\"", way, port.number + 1U);
  } else {
    tacet_turtle_print(out, " ;\n    lv2:name \"%s%s\"", way,
                       names[channels - 1U + port.number]);
  }

  if (port.kind == PORT_AUDIO_OUT && is_in_pairs(layout)) {
    write_membership(out, layout, pairs[port.number / 2U], 2U, port.number % 2U);
  } else {
    write_membership(out, layout, way, channels, port.number);
  }
}

/// Ardour goes by the port's property, and other hosts by its group.
static void write_side_chain(FILE* out, const Layout* layout, uint32_t index)
{
  const TacetControl* const signal = signal_of(layout, layout->ports[index]);
  tacet_turtle_print(out, " ;\n    lv2:name %q ;\n    lv2:portProperty lv2:isSideChain",
                     signal->name);
  tacet_turtle_optional(out, " ;\n    rdfs:comment %q", signal->comment);
  write_membership(out, layout, "Side", count_side_chains(layout, layout->n_ports),
                   count_side_chains(layout, index));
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
  const bool midi = input ? layout->midi_in : layout->midi_out;
  if (!midi || (input ? layout->takes_patches : layout->has_state)) {
    tacet_turtle_print(out, " ;\n    atom:supports patch:Message");
  }
  if (layout->plugin->draw) {
    tacet_turtle_print(out, " ;\n    atom:supports %r",
                       input ? TACET_WINDOW__Watch : TACET_WINDOW__Picture);
  }
  if (layout->takes_patches || layout->plugin->draw) {
    tacet_turtle_print(out, " ;\n    rsz:minimumSize %u",
                       OTHER_EVENT_BYTES + layout->n_properties * PATH_MESSAGE_BYTES +
                           layout->n_parameters * NUMBER_MESSAGE_BYTES);
  }
}

static bool is_optional(const Layout* layout, uint32_t index)
{
  const Port port = layout->ports[index];
  const bool atom = port.kind == PORT_EVENTS || port.kind == PORT_NOTIFY;
  return index >= layout->n_first_ports || port.kind == PORT_SIGNAL ||
         (atom && !layout->needs_map) ||
         (tacet_layout_control(layout, port) && !is_input(layout, port));
}

static void write_port(FILE* out, const Layout* layout, uint32_t index)
{
  const Port port = layout->ports[index];
  const TacetControl* const control = tacet_layout_control(layout, port);
  const TacetControl* const signal = signal_of(layout, port);
  const bool atom = port.kind == PORT_EVENTS || port.kind == PORT_NOTIFY;
  const bool cv = signal && !is_side_chain(signal);
  tacet_turtle_print(
      out, "[\n    a lv2:%sPort , %s ;\n    lv2:index %u ;\n    lv2:symbol %q",
      is_input(layout, port) ? "Input" : "Output",
      control ? "lv2:ControlPort"
      : cv    ? "lv2:CVPort"
      : atom  ? "atom:AtomPort"
              : "lv2:AudioPort",
      index, tacet_layout_symbol(layout, port));

  if (control || cv) {
    tacet_turtle_control(out, layout, cv ? signal : control);
  } else if (signal) {
    write_side_chain(out, layout, index);
  } else if (atom) {
    write_atom(out, layout, port);
  } else {
    write_audio(out, layout, port);
  }
  if (port.kind == PORT_STATISTIC && (layout->plugin->flags & TACET_HIDDEN_METERS)) {
    tacet_turtle_print(out, " ;\n    lv2:portProperty pprops:notOnGUI");
  }
  if (is_optional(layout, index)) {
    tacet_turtle_print(out, " ;\n    lv2:portProperty lv2:connectionOptional");
  }
  tacet_turtle_print(out, "\n  ]");
}

static bool has_main_input(const Layout* layout)
{
  return layout->plugin->inputs == 1U || layout->plugin->inputs == 2U;
}

static bool has_main_output(const Layout* layout)
{
  const uint32_t outputs = layout->plugin->outputs;
  return outputs == 1U || outputs == 2U || is_in_pairs(layout);
}

void tacet_turtle_ports(FILE* out, const Layout* layout)
{
  if (has_main_input(layout)) {
    tacet_turtle_print(out, " ;\n  pg:mainInput <%s#audio-In>", layout->plugin->uri);
  }
  if (has_main_output(layout)) {
    tacet_turtle_print(out, " ;\n  pg:mainOutput <%s#audio-Out>", layout->plugin->uri);
  }
  for (uint32_t i = 0; i < layout->n_ports; ++i) {
    tacet_turtle_print(out, i ? " , " : " ;\n  lv2:port ");
    write_port(out, layout, i);
  }
}

/// Leaves the statement open.
static void begin_audio_group(FILE* out, const Layout* layout, const char* group,
                              const char* name, uint32_t channels)
{
  tacet_turtle_print(out,
                     "\n<%s#audio-%s>\n  a pg:%sputGroup , pg:%sGroup ;\n"
                     "  lv2:symbol \"audio_%s\" ;\n  lv2:name %q ;\n  rdfs:label %q",
                     layout->plugin->uri, group, *group == 'O' ? "Out" : "In",
                     channels == 1U ? "Mono" : "Stereo", group, name, name);
}

void tacet_turtle_audio_groups(FILE* out, const Layout* layout)
{
  static const char* const names[] = {"Output", "Output 2", "Output 3", "Output 4"};
  const TacetPlugin* const plugin = layout->plugin;
  if (has_main_input(layout)) {
    begin_audio_group(out, layout, "In", "Input", plugin->inputs);
    tacet_turtle_print(out, " .\n");
  }
  for (uint32_t i = 0; has_main_output(layout) && 2U * i < plugin->outputs; ++i) {
    begin_audio_group(out, layout, pairs[i], names[i], plugin->outputs);
    tacet_turtle_print(out, " .\n");
  }

  const uint32_t side_chains = count_side_chains(layout, layout->n_ports);
  if (side_chains == 1U || side_chains == 2U) {
    begin_audio_group(out, layout, "Side", "Side chain", side_chains);
    if (has_main_input(layout)) {
      tacet_turtle_print(out, " ;\n  pg:sideChainOf <%s#audio-In>", plugin->uri);
    }
    tacet_turtle_print(out, " .\n");
  }
}
