#include "world.h"

#include "bundles.h"
#include "uri_map.h"

#include <lv2/atom/atom.h>
#include <lv2/log/log.h>
#include <lv2/midi/midi.h>
#include <lv2/units/units.h>

#include <assert.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define OUR_PREFIX "urn:tacet:"
#define MAX_NODES 128 // Only URIs written in this program's source are kept

struct World {
  LilvWorld* lilv;
  UriMap own_uris;
  UriMap* uris;
  bool by_folder; ///< Some plugin may be known only because its bundle was named
  Urids urids;
  LilvNode* nodes[MAX_NODES];
  size_t node_count;
};

static void map_urids(World* world)
{
  world->urids = (Urids){
      .atom_Bool = world_urid(world, LV2_ATOM__Bool),
      .atom_Chunk = world_urid(world, LV2_ATOM__Chunk),
      .atom_Double = world_urid(world, LV2_ATOM__Double),
      .atom_Float = world_urid(world, LV2_ATOM__Float),
      .atom_Int = world_urid(world, LV2_ATOM__Int),
      .atom_Long = world_urid(world, LV2_ATOM__Long),
      .atom_Path = world_urid(world, LV2_ATOM__Path),
      .atom_Sequence = world_urid(world, LV2_ATOM__Sequence),
      .atom_String = world_urid(world, LV2_ATOM__String),
      .atom_URID = world_urid(world, LV2_ATOM__URID),
      .log_Error = world_urid(world, LV2_LOG__Error),
      .log_Trace = world_urid(world, LV2_LOG__Trace),
      .log_Warning = world_urid(world, LV2_LOG__Warning),
      .midi_MidiEvent = world_urid(world, LV2_MIDI__MidiEvent),
  };
}

World* world_new_beside(World* other, Error* error)
{
  World* const world = calloc(1, sizeof(World));
  if (!world || !(world->lilv = lilv_world_new())) {
    free(world);
    fail_memory(error);
    return NULL;
  }
  uri_map_init(&world->own_uris);
  world->uris = other ? other->uris : &world->own_uris;
  map_urids(world);
  return world;
}

/// Loads the bundle in `folder`, or all if that is null.
static World* create(const char* folder, Error* error)
{
  World* const world = world_new_beside(NULL, error);
  if (world && !(folder ? bundles_load(world->lilv, folder, error)
                        : bundles_load_all(world->lilv, error))) {
    world_free(world);
    return NULL;
  }
  return world;
}

World* world_new(Error* error)
{
  return create(NULL, error);
}

World* world_new_with_bundle(const char* folder, Error* error)
{
  return create(folder, error);
}

void world_free(World* world)
{
  if (world) {
    for (size_t i = 0; i < world->node_count; ++i) {
      lilv_node_free(world->nodes[i]);
    }
    lilv_world_free(world->lilv);
    uri_map_destroy(&world->own_uris);
    free(world);
  }
}

static void explain_unknown(const LilvPlugins* plugins, const char* name, Error* error)
{
  fail(error, "no plugin is called '%s'", name);
  LILV_FOREACH(plugins, i, plugins)
  {
    const char* const uri = plugin_uri(lilv_plugins_get(plugins, i));
    if (!strcasecmp(uri_tail(uri), uri_tail(name))) {
      fail_further(error, " (perhaps %s)", uri);
    }
  }
  fail_further(error, "; 'tacet list' shows those installed");
}

const LilvPlugin* world_find(World* world, const char* name, Error* error)
{
  const LilvPlugins* const plugins = lilv_world_get_all_plugins(world->lilv);
  const LilvPlugin* found = NULL;
  unsigned count = 0;
  fail(error, "'%s' may be any of", name);
  LILV_FOREACH(plugins, i, plugins)
  {
    const LilvPlugin* const plugin = lilv_plugins_get(plugins, i);
    const char* const uri = plugin_uri(plugin);
    const bool tail_matches = !strcmp(uri_tail(uri), name);
    if (!strcmp(uri, name) || (tail_matches && plugin_is_ours(plugin))) {
      return plugin;
    }
    if (tail_matches) {
      fail_further(error, "%s %s", count++ ? "," : "", uri);
      found = plugin;
    }
  }
  if (count) {
    return count == 1 ? found : NULL;
  }
  if (!strstr(name, "://") && (strchr(name, '/') || strstr(name, ".lv2"))) {
    world->by_folder = true;
    return bundles_load_one(world->lilv, name, error);
  }
  explain_unknown(plugins, name, error);
  return NULL;
}

static Path shell_word(const char* text)
{
  static const char plain[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
                              "0123456789#%+,-./:=@_";
  Path word = {""};
  size_t length = 0;
  for (const char* c = text; *c && length + 2 < sizeof(word.text); ++c) {
    if (!strchr(plain, *c) && (unsigned char)*c < 0x80) {
      word.text[length++] = '\\';
    }
    word.text[length++] = *c;
  }
  return word;
}

Path world_name(World* world, const LilvPlugin* plugin)
{
  const LilvPlugins* const plugins = lilv_world_get_all_plugins(world->lilv);
  const LilvNode* const bundle = lilv_plugin_get_bundle_uri(plugin);
  const char* const uri = plugin_uri(plugin);
  unsigned namesakes = 0;
  unsigned neighbours = 0;
  LILV_FOREACH(plugins, i, plugins)
  {
    const LilvPlugin* const other = lilv_plugins_get(plugins, i);
    namesakes += !strcmp(uri_tail(plugin_uri(other)), uri_tail(uri));
    neighbours += lilv_node_equals(lilv_plugin_get_bundle_uri(other), bundle);
  }
  char* const folder = world->by_folder && neighbours == 1
                           ? lilv_file_uri_parse(lilv_node_as_uri(bundle), NULL)
                           : NULL;
  const bool is_short = namesakes == 1 || plugin_is_ours(plugin);
  const Path name = shell_word(folder ? folder : is_short ? uri_tail(uri) : uri);
  lilv_free(folder);
  return name;
}

LilvWorld* world_lilv(World* world)
{
  return world->lilv;
}

const Urids* world_urids(const World* world)
{
  return &world->urids;
}

LV2_URID_Map* world_map(World* world)
{
  return &world->uris->map;
}

LV2_URID_Unmap* world_unmap(World* world)
{
  return &world->uris->unmap;
}

LV2_URID world_urid(World* world, const char* uri)
{
  return world->uris->map.map(world->uris->map.handle, uri);
}

const LilvNode* world_node(World* world, const char* uri)
{
  for (size_t i = 0; i < world->node_count; ++i) {
    if (!strcmp(lilv_node_as_uri(world->nodes[i]), uri)) {
      return world->nodes[i];
    }
  }
  assert(world->node_count < MAX_NODES);
  return world->nodes[world->node_count++] = lilv_new_uri(world->lilv, uri);
}

LilvNode* world_label(World* world, const LilvNode* subject)
{
  LilvNode* const label = lilv_world_get(world_lilv(world), subject,
                                         world_node(world, LILV_NS_RDFS "label"), NULL);
  return label ? label : lilv_node_duplicate(subject);
}

Unit world_unit(World* world, const LilvNode* unit)
{
  if (!unit) {
    return (Unit){""};
  }
  const char* const name =
      lilv_node_is_uri(unit) ? uri_tail(lilv_node_as_uri(unit)) : "";
  LilvNode* const symbol =
      lilv_world_get(world->lilv, unit, world_node(world, LV2_UNITS__symbol), NULL);
  const Unit found = unit_named(name, symbol ? lilv_node_as_string(symbol) : name);
  lilv_node_free(symbol);
  return found;
}

const char* plugin_uri(const LilvPlugin* plugin)
{
  return lilv_node_as_uri(lilv_plugin_get_uri(plugin));
}

bool plugin_is_ours(const LilvPlugin* plugin)
{
  const char* const uri = plugin_uri(plugin);
  return !strncmp(uri, OUR_PREFIX, strlen(OUR_PREFIX)) &&
         uri_tail(uri) == uri + strlen(OUR_PREFIX);
}

const char* uri_tail(const char* uri)
{
  const char* tail = uri;
  for (const char* c = uri; *c; ++c) {
    if (strchr("#/:", *c) && c[1]) {
      tail = c + 1;
    }
  }
  return tail;
}
