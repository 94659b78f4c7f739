#include "port.h"

#include <lv2/atom/util.h>
#include <lv2/core/lv2.h>
#include <lv2/midi/midi.h>
#include <lv2/patch/patch.h>
#include <lv2/port-groups/port-groups.h>
#include <lv2/port-props/port-props.h>
#include <lv2/resize-port/resize-port.h>
#include <lv2/time/time.h>
#include <lv2/units/units.h>

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define ALIGNMENT 64U // For plugins that assume aligned vector loads
#define MAX_ATOM_SIZE (1U << 30U)

typedef struct {
  World* world;
  const LilvPlugin* plugin;
  const LilvPort* port;
} Query;

static bool is_a(const Query* q, const char* uri)
{
  return lilv_port_is_a(q->plugin, q->port, world_node(q->world, uri));
}

static bool has(const Query* q, const char* uri)
{
  return lilv_port_has_property(q->plugin, q->port, world_node(q->world, uri));
}

static bool supports(const Query* q, const char* uri)
{
  return lilv_port_supports_event(q->plugin, q->port, world_node(q->world, uri));
}

static bool is_designated(const Query* q, const char* uri)
{
  return q->port == lilv_plugin_get_port_by_designation(q->plugin, NULL,
                                                        world_node(q->world, uri));
}

static float number(const Query* q, const char* uri, float fallback)
{
  LilvNode* const node = lilv_port_get(q->plugin, q->port, world_node(q->world, uri));
  const bool valid = lilv_node_is_float(node) || lilv_node_is_int(node);
  const float value = valid ? lilv_node_as_float(node) : fallback;
  lilv_node_free(node);
  return value;
}

static PortType port_type(const Query* q)
{
  return is_a(q, LV2_CORE__ControlPort) ? PORT_CONTROL
         : is_a(q, LV2_CORE__AudioPort) ? PORT_AUDIO
         : is_a(q, LV2_CORE__CVPort)    ? PORT_CV
         : is_a(q, LV2_ATOM__AtomPort)  ? PORT_ATOM
                                        : PORT_OTHER;
}

static bool is_side_chain(const Query* q)
{
  LilvNode* const group =
      lilv_port_get(q->plugin, q->port, world_node(q->world, LV2_PORT_GROUPS__group));
  const bool grouped =
      group && lilv_world_ask(world_lilv(q->world), group,
                              world_node(q->world, LV2_PORT_GROUPS__sideChainOf), NULL);
  lilv_node_free(group);
  return grouped || has(q, LV2_CORE_PREFIX "isSideChain");
}

// Where the bounds are fractions of the rate, plugins give the default either way.
static void describe_range(Port* port, const Query* q, double rate)
{
  const float scale = has(q, LV2_CORE__sampleRate) ? (float)rate : 1.0f;
  const float maximum = number(q, LV2_CORE__maximum, INFINITY);
  const float stated = number(q, LV2_CORE__default, 0.0f);
  const float initial = stated <= fminf(maximum, 1.0f) ? scale * stated : stated;
  port->minimum = scale * number(q, LV2_CORE__minimum, -INFINITY);
  port->maximum = scale * maximum;
  port->initial = fminf(fmaxf(initial, port->minimum), port->maximum);
}

static void describe(Port* port, const Query* q, double rate)
{
  port->lilv = q->port;
  port->symbol = lilv_node_as_string(lilv_port_get_symbol(q->plugin, q->port));
  port->type = port_type(q);
  port->is_input = is_a(q, LV2_CORE__InputPort);
  port->is_optional = has(q, LV2_CORE__connectionOptional);
  port->is_side_chain = is_side_chain(q);
  port->has_time = port->type == PORT_ATOM && supports(q, LV2_TIME__Position);
  port->has_midi = port->type == PORT_ATOM && supports(q, LV2_MIDI__MidiEvent);
  port->has_patch = port->type == PORT_ATOM && supports(q, LV2_PATCH__Message);
  if (port->type == PORT_CONTROL && port->is_input) {
    port->is_trigger = has(q, LV2_PORT_PROPS__trigger);
    port->is_free_wheel = is_designated(q, LV2_CORE__freeWheeling);
  } else if (port->type == PORT_CONTROL) {
    port->is_latency =
        has(q, LV2_CORE__reportsLatency) || is_designated(q, LV2_CORE__latency);
  }
  describe_range(port, q, rate);
}

static uint32_t buffer_size(const Port* port, const Query* q, uint32_t max_block,
                            uint32_t atom_size)
{
  if (port->type == PORT_ATOM) {
    const float wanted = number(q, LV2_RESIZE_PORT__minimumSize, 0.0f);
    return wanted > (float)atom_size ? (uint32_t)fminf(wanted, MAX_ATOM_SIZE)
                                     : atom_size;
  }
  return (port->type == PORT_CONTROL ? 1 : max_block) * (uint32_t)sizeof(float);
}

bool port_init(Port* port, World* world, const LilvPlugin* plugin, uint32_t index,
               double rate, uint32_t max_block, uint32_t atom_size, Error* error)
{
  const Query query = {world, plugin, lilv_plugin_get_port_by_index(plugin, index)};
  *port = (Port){.index = index};
  describe(port, &query, rate);
  if (port->type == PORT_OTHER) {
    return port->is_optional ||
           fail(error, "port '%s' is of a type that this host lacks", port->symbol);
  }

  port->size = buffer_size(port, &query, max_block, atom_size);
  if (posix_memalign(&port->buffer, ALIGNMENT, port->size)) {
    return fail_memory(error);
  }
  explicit_bzero(port->buffer, port->size);
  if (port->type == PORT_ATOM) {
    port_reset_events(port, world_urids(world));
  } else if (port->is_input && port->type != PORT_AUDIO) {
    port_set_value(port, port->initial);
  }
  return true;
}

Unit port_unit(const Port* port, World* world, const LilvPlugin* plugin)
{
  LilvNode* const node =
      lilv_port_get(plugin, port->lilv, world_node(world, LV2_UNITS__unit));
  const Unit unit = world_unit(world, node);
  lilv_node_free(node);
  return unit;
}

void port_destroy(Port* port)
{
  free(port->buffer);
}

float port_value(const Port* port)
{
  return *(const float*)port->buffer;
}

void port_set_value(Port* port, float value)
{
  float* const values = port->buffer;
  for (size_t i = 0; i < port->size / sizeof(float); ++i) {
    values[i] = value;
  }
}

void port_reset_events(Port* port, const Urids* urids)
{
  const LV2_Atom empty = {sizeof(LV2_Atom_Sequence_Body), urids->atom_Sequence};
  const LV2_Atom space = {port->size - (uint32_t)sizeof(LV2_Atom), urids->atom_Chunk};
  *(LV2_Atom_Sequence*)port->buffer =
      (LV2_Atom_Sequence){.atom = port->is_input ? empty : space};
}

bool port_append_event(Port* port, int64_t frame, LV2_URID type, uint32_t size,
                       const void* body)
{
  LV2_Atom_Sequence* const sequence = port->buffer;
  const size_t used = sizeof(LV2_Atom) + sequence->atom.size;
  const size_t needed = sizeof(LV2_Atom_Event) + lv2_atom_pad_size(size);
  if (size > port->size || used + needed > port->size) {
    return false;
  }
  LV2_Atom_Event* const event =
      lv2_atom_sequence_end(&sequence->body, sequence->atom.size);
  *event = (LV2_Atom_Event){.time.frames = frame, .body = {size, type}};
  memcpy(event + 1, body, size);
  sequence->atom.size += (uint32_t)needed;
  return true;
}
