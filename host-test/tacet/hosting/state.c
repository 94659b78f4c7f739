#include "state.h"

#include "folder.h"
#include "path.h"

#include <lv2/presets/presets.h>
#include <lv2/state/state.h>
#include <serd/serd.h>

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

#define STATE_FILE "state.ttl"

static Port* control_input(const Instance* instance, const char* symbol)
{
  Port* const port = instance_find_port(instance, symbol);
  return port && port->type == PORT_CONTROL && port->is_input ? port : NULL;
}

static const void* get_value(const char* symbol, void* instance, uint32_t* size,
                             uint32_t* type)
{
  const Port* const port = control_input(instance, symbol);
  *size = sizeof(float);
  *type = world_urids(instance_world(instance))->atom_Float;
  return port->is_free_wheel ? &port->initial : port->buffer;
}

static void set_value(const char* symbol, void* instance, const void* value,
                      uint32_t size, uint32_t type)
{
  (void)size;
  const Urids* const urids = world_urids(instance_world(instance));
  Port* const port = control_input(instance, symbol);
  if (!port) {
    return;
  }
  if (type == urids->atom_Float) {
    port_set_value(port, *(const float*)value);
  } else if (type == urids->atom_Double) {
    port_set_value(port, (float)*(const double*)value);
  } else if (type == urids->atom_Int || type == urids->atom_Bool) {
    port_set_value(port, (float)*(const int32_t*)value);
  } else if (type == urids->atom_Long) {
    port_set_value(port, (float)*(const int64_t*)value);
  }
}

static LilvState* capture(Instance* instance, const char* folder, Error* error)
{
  LilvState* const state = lilv_state_new_from_instance(
      instance_plugin(instance), instance_lilv(instance),
      world_map(instance_world(instance)), NULL, folder, folder, folder, get_value,
      instance, LV2_STATE_IS_POD | LV2_STATE_IS_PORTABLE, instance_features(instance));
  if (!state) {
    fail(error, "%s: cannot capture the state", instance_name(instance));
  }
  return state;
}

LilvState* state_capture(Instance* instance, Error* error)
{
  return capture(instance, NULL, error);
}

void state_restore(Instance* instance, const LilvState* state)
{
  lilv_state_restore(state, instance_lilv(instance), set_value, instance, 0,
                     instance_features(instance));
}

LilvNodes* state_presets(World* world, const LilvPlugin* plugin)
{
  LilvNodes* const presets =
      lilv_plugin_get_related(plugin, world_node(world, LV2_PRESETS__Preset));
  LILV_FOREACH(nodes, i, presets)
  {
    lilv_world_load_resource(world_lilv(world), lilv_nodes_get(presets, i));
  }
  return presets;
}

bool state_load_preset(Instance* instance, const char* name, Error* error)
{
  World* const world = instance_world(instance);
  LilvNodes* const presets = state_presets(world, instance_plugin(instance));
  LilvState* state = NULL;
  const char* separator = "; it has ";
  fail(error, "%s has no preset '%s'", instance_name(instance), name);
  LILV_FOREACH(nodes, i, presets)
  {
    const LilvNode* const preset = lilv_nodes_get(presets, i);
    LilvNode* const label = world_label(world, preset);
    if (!state && (!strcasecmp(lilv_node_as_string(label), name) ||
                   !strcmp(lilv_node_as_string(preset), name))) {
      state = lilv_state_new_from_world(world_lilv(world), world_map(world), preset);
    }
    fail_further(error, "%s'%s'", separator, lilv_node_as_string(label));
    separator = ", ";
    lilv_node_free(label);
  }
  lilv_nodes_free(presets);
  if (!state) {
    return false;
  }
  state_restore(instance, state);
  lilv_state_free(state);
  return true;
}

static SerdStatus note_syntax_error(void* data, const SerdError* cause)
{
  unsigned* const line = data;
  *line = *line ? *line : cause->line;
  return SERD_SUCCESS;
}

// lilv overlooks syntax errors and failed writes, and would use half a state.
static bool check_syntax(const char* path, Error* error)
{
  FILE* const file = fopen(path, "rb");
  if (!file) {
    return fail_file(error, "read", path);
  }
  SerdReader* const reader =
      serd_reader_new(SERD_TURTLE, NULL, NULL, NULL, NULL, NULL, NULL);
  unsigned line = 0;
  serd_reader_set_error_sink(reader, note_syntax_error, &line);
  const bool empty = ungetc(fgetc(file), file) == EOF;
  const SerdStatus status = serd_reader_read_file_handle(reader, file, NULL);
  serd_reader_free(reader);
  fclose(file);
  if (line) {
    return fail(error, "'%s' is not valid Turtle in UTF-8, at line %u", path, line);
  }
  return (!empty && !status) || fail(error, "'%s' is empty or cut short", path);
}

static LilvState* read_state(Instance* instance, const char* folder, Error* error)
{
  World* const world = instance_world(instance);
  const LilvPlugin* const plugin = instance_plugin(instance);
  Path given;
  Path file;
  if (!path_format(&given, error, "%s/" STATE_FILE, folder) ||
      !check_syntax(given.text, error) || !path_absolute(&file, given.text, error)) {
    return NULL;
  }
  LilvState* const state =
      lilv_state_new_from_file(world_lilv(world), world_map(world), NULL, file.text);
  const LilvNode* const owner = state ? lilv_state_get_plugin_uri(state) : NULL;
  if (owner && lilv_node_equals(owner, lilv_plugin_get_uri(plugin))) {
    return state;
  }
  fail(error, "'%s' is not a state of %s", given.text, plugin_uri(plugin));
  lilv_state_free(state);
  return NULL;
}

static bool write_state(Instance* instance, const char* folder, Error* error)
{
  World* const world = instance_world(instance);
  const bool failed_earlier = instance_failed(instance, error);
  Path file;
  LilvState* const state = path_format(&file, error, "%s/" STATE_FILE, folder)
                               ? capture(instance, folder, error)
                               : NULL;
  if (!state) {
    return false;
  }
  const int status =
      lilv_state_save(world_lilv(world), world_map(world), world_unmap(world), state,
                      NULL, folder, STATE_FILE);
  lilv_state_free(state);
  if (!failed_earlier && instance_failed(instance, error)) {
    return false;
  }
  if (status || !check_syntax(file.text, error)) {
    return fail(error, "it could not be written whole; is the disk full?");
  }
  return folder_copy_links(folder, error);
}

bool state_save(Instance* instance, const char* folder, Error* error)
{
  Path target;
  Path file;
  Path draft;
  if (!path_absolute(&target, folder, error) ||
      !path_format(&file, error, "%s/" STATE_FILE, target.text) ||
      !path_format(&draft, error, "%s.XXXXXX", target.text)) {
    return false;
  }
  if (path_exists(target.text) && !path_exists(file.text)) {
    return fail(error, "will not replace '%s', which is no saved state", folder);
  }
  if (!mkdtemp(draft.text)) {
    return fail_file(error, "write", folder);
  }
  struct stat parent;
  if (!stat(path_parent(&draft).text, &parent)) {
    chmod(draft.text, parent.st_mode & 0775U); // mkdtemp() made it private
  }
  if (!write_state(instance, draft.text, error) ||
      !folder_replace(draft.text, target.text, error)) {
    folder_remove(draft.text);
    return fail_within(error, "cannot save the state to '%s'", folder);
  }
  return true;
}

bool state_load(Instance* instance, const char* folder, Error* error)
{
  LilvState* const state = read_state(instance, folder, error);
  if (!state) {
    return false;
  }
  state_restore(instance, state);
  lilv_state_free(state);
  return true;
}
