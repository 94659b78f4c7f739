#include "parameter.h"

#include "path.h"

#include <lv2/atom/forge.h>
#include <lv2/patch/patch.h>
#include <lv2/units/units.h>

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define MESSAGE_OVERHEAD 128U // The object, its two keys, and padding

LilvNodes* parameter_list(World* world, const LilvPlugin* plugin)
{
  return lilv_plugin_get_value(plugin, world_node(world, LV2_PATCH__writable));
}

LilvNode* parameter_type(World* world, const LilvNode* parameter)
{
  return lilv_world_get(world_lilv(world), parameter,
                        world_node(world, LILV_NS_RDFS "range"), NULL);
}

LilvNode* parameter_find(const Instance* instance, const char* name)
{
  LilvNodes* const all =
      parameter_list(instance_world(instance), instance_plugin(instance));
  LilvNode* found = NULL;
  LILV_FOREACH(nodes, i, all)
  {
    const char* const uri = lilv_node_as_string(lilv_nodes_get(all, i));
    if (!found && (!strcmp(uri, name) || !strcmp(uri_tail(uri), name))) {
      found = lilv_node_duplicate(lilv_nodes_get(all, i));
    }
  }
  lilv_nodes_free(all);
  return found;
}

static float limit(World* world, const LilvNode* parameter, const char* which,
                   float fallback)
{
  LilvNode* const node =
      lilv_world_get(world_lilv(world), parameter, world_node(world, which), NULL);
  const bool valid = lilv_node_is_float(node) || lilv_node_is_int(node);
  const float value = valid ? lilv_node_as_float(node) : fallback;
  lilv_node_free(node);
  return value;
}

Range parameter_range(World* world, const LilvNode* parameter)
{
  LilvNode* const unit = lilv_world_get(world_lilv(world), parameter,
                                        world_node(world, LV2_UNITS__unit), NULL);
  const Range range = {limit(world, parameter, LV2_CORE__minimum, -INFINITY),
                       limit(world, parameter, LV2_CORE__maximum, INFINITY),
                       world_unit(world, unit)};
  lilv_node_free(unit);
  return range;
}

static bool forge_number(LV2_Atom_Forge* forge, LV2_URID type, double value,
                         Error* error)
{
  if (type == forge->Float) {
    return lv2_atom_forge_float(forge, (float)value);
  }
  if (type == forge->Double) {
    return lv2_atom_forge_double(forge, value);
  }
  if (type == forge->Bool) {
    return lv2_atom_forge_bool(forge, value > 0.0);
  }
  const double bound = type == forge->Int ? 0x1p31 : 0x1p53;
  if (fabs(value - round(value)) > 0.0 || fabs(value) >= bound) {
    return fail(error, "%g is not a whole number that the parameter can hold", value);
  }
  return type == forge->Int ? lv2_atom_forge_int(forge, (int32_t)value)
                            : lv2_atom_forge_long(forge, (int64_t)value);
}

static bool forge_value(LV2_Atom_Forge* forge, World* world, const LilvNode* parameter,
                        LV2_URID type, const char* text, Error* error)
{
  if (type == forge->Path || type == forge->String) {
    return lv2_atom_forge_typed_string(forge, type, text, (uint32_t)strlen(text));
  }
  if (type != forge->Float && type != forge->Double && type != forge->Bool &&
      type != forge->Int && type != forge->Long) {
    return fail(error, "only numbers, switches, text and files can be set");
  }
  double value = 0.0;
  const Range range = parameter_range(world, parameter);
  return parse_value(text, &range, &value, error) &&
         forge_number(forge, type, value, error);
}

static bool forge_set(Setting* setting, World* world, const LilvNode* parameter,
                      LV2_URID type, const char* text, Error* error)
{
  const size_t size = strlen(text) + MESSAGE_OVERHEAD;
  if (!(setting->message = calloc(1, size))) {
    return fail_memory(error);
  }
  LV2_Atom_Forge forge;
  LV2_Atom_Forge_Frame object;
  lv2_atom_forge_init(&forge, world_map(world));
  lv2_atom_forge_set_buffer(&forge, (uint8_t*)setting->message, size);
  lv2_atom_forge_object(&forge, &object, 0, world_urid(world, LV2_PATCH__Set));
  lv2_atom_forge_key(&forge, world_urid(world, LV2_PATCH__property));
  lv2_atom_forge_urid(&forge, world_urid(world, lilv_node_as_string(parameter)));
  lv2_atom_forge_key(&forge, world_urid(world, LV2_PATCH__value));
  return forge_value(&forge, world, parameter, type, text, error);
}

bool parameter_parse(Setting* setting, const Instance* instance,
                     const LilvNode* parameter, const char* text, Error* error)
{
  World* const world = instance_world(instance);
  if (!(setting->port = instance_patch_port(instance))) {
    return fail(error, "%s has no port for parameters", instance_name(instance));
  }
  LilvNode* const range = parameter_type(world, parameter);
  const LV2_URID type = range ? world_urid(world, lilv_node_as_string(range)) : 0;
  lilv_node_free(range);

  if (type == world_urids(world)->atom_Path && *text) {
    Path path;
    if (!path_expand(&path, text, error)) {
      return false;
    }
    if (!(text = setting->path = strdup(path.text))) {
      return fail_memory(error);
    }
  }
  return forge_set(setting, world, parameter, type, text, error);
}
