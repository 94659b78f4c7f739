#include "feature_set.h"

#include <lv2/buf-size/buf-size.h>
#include <lv2/parameters/parameters.h>
#include <lv2/state/state.h>

#include <string.h>

static LV2_Options_Option option(World* world, const char* key, LV2_URID type,
                                 const void* value)
{
  return (LV2_Options_Option){.context = LV2_OPTIONS_INSTANCE,
                              .key = world_urid(world, key),
                              .size = sizeof(int32_t),
                              .type = type,
                              .value = value};
}

static void set_options(FeatureSet* set, World* world, const InstanceOptions* given)
{
  const LV2_URID integer = world_urids(world)->atom_Int;
  set->rate = (float)given->rate;
  set->max_block = (int32_t)given->max_block;
  set->min_block = set->fixed_block ? set->max_block : 0;
  set->atom_size = (int32_t)given->atom_size;

  const LV2_Options_Option options[MAX_OPTIONS] = {
      option(world, LV2_PARAMETERS__sampleRate, world_urids(world)->atom_Float,
             &set->rate),
      option(world, LV2_BUF_SIZE__minBlockLength, integer, &set->min_block),
      option(world, LV2_BUF_SIZE__maxBlockLength, integer, &set->max_block),
      option(world, LV2_BUF_SIZE__nominalBlockLength, integer, &set->max_block),
      option(world, LV2_BUF_SIZE__sequenceSize, integer, &set->atom_size),
  };
  memcpy(set->options, options, sizeof(options));
}

static bool names(const LilvNodes* nodes, const char* uri)
{
  LILV_FOREACH(nodes, i, nodes)
  {
    if (!strcmp(lilv_node_as_string(lilv_nodes_get(nodes, i)), uri)) {
      return true;
    }
  }
  return false;
}

static bool offers(const FeatureSet* set, const char* uri)
{
  for (size_t i = 0; i < set->count; ++i) {
    if (!strcmp(set->features[i].URI, uri)) {
      return true;
    }
  }
  return false;
}

static void add(FeatureSet* set, LV2_Feature feature)
{
  set->features[set->count] = feature;
  set->list[set->count] = &set->features[set->count];
  ++set->count;
}

static bool check_required(const FeatureSet* set, const LilvNodes* required,
                           Error* error)
{
  LILV_FOREACH(nodes, i, required)
  {
    const char* const uri = lilv_node_as_string(lilv_nodes_get(required, i));
    // lilv passes these two to save() and restore(), which is where they belong.
    if (offers(set, uri) || !strcmp(uri, LV2_STATE__mapPath) ||
        !strcmp(uri, LV2_STATE__freePath)) {
      continue;
    }
    if (!strcmp(uri, LV2_BUF_SIZE__powerOf2BlockLength)) {
      return fail(error, "it requires a block size that is a power of two");
    }
    return fail(error, "it requires the feature %s, which this host lacks", uri);
  }
  return true;
}

bool feature_set_init(FeatureSet* set, World* world, const LilvPlugin* plugin,
                      const InstanceOptions* options, LV2_Log_Log* log,
                      LV2_Worker_Schedule* schedule, Error* error)
{
  const LV2_Feature general[] = {
      {LV2_URID__map, world_map(world)},
      {LV2_URID__unmap, world_unmap(world)},
      {LV2_LOG__log, log},
      {LV2_WORKER__schedule, schedule},
      {LV2_OPTIONS__options, set->options},
      {LV2_BUF_SIZE__boundedBlockLength, NULL},
      {LV2_STATE__loadDefaultState, NULL},
      {LV2_STATE__threadSafeRestore, NULL},
      {LV2_CORE__hardRTCapable, NULL},
      {LV2_CORE__inPlaceBroken, NULL},
      {LV2_CORE__isLive, NULL},
  };
  LilvNodes* const required = lilv_plugin_get_required_features(plugin);
  *set = (FeatureSet){.fixed_block =
                          names(required, LV2_BUF_SIZE__fixedBlockLength) ||
                          names(required, LV2_BUF_SIZE__powerOf2BlockLength) ||
                          names(required, LV2_BUF_SIZE_PREFIX "coarseBlockLength")};
  set_options(set, world, options);

  for (size_t i = 0; i < sizeof(general) / sizeof(general[0]); ++i) {
    if (!options->required_only || names(required, general[i].URI)) {
      add(set, general[i]);
    }
  }
  if (set->fixed_block && options->fixed_block) {
    add(set, (LV2_Feature){LV2_BUF_SIZE__fixedBlockLength, NULL});
    add(set, (LV2_Feature){LV2_BUF_SIZE_PREFIX "coarseBlockLength", NULL});
    if (!(options->max_block & (options->max_block - 1))) {
      add(set, (LV2_Feature){LV2_BUF_SIZE__powerOf2BlockLength, NULL});
    }
  }
  const bool met = check_required(set, required, error);
  lilv_nodes_free(required);
  return met;
}
