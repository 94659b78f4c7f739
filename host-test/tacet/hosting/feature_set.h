// The features and options that an instance is given.

#ifndef HOST_FEATURE_SET_H
#define HOST_FEATURE_SET_H

#include "instance.h"

#include <lv2/options/options.h>
#include <lv2/worker/worker.h>

#define MAX_FEATURES 16
#define MAX_OPTIONS 5

typedef struct {
  const LV2_Feature* list[MAX_FEATURES + 1]; ///< Ends with null
  bool fixed_block; ///< The plugin requires that all blocks have one size

  LV2_Feature features[MAX_FEATURES];
  size_t count;
  LV2_Options_Option options[MAX_OPTIONS + 1];
  float rate;
  int32_t min_block;
  int32_t max_block;
  int32_t atom_size;
} FeatureSet;

/// Fills in the set, or fails naming a required feature that we lack.
bool feature_set_init(FeatureSet* set, World* world, const LilvPlugin* plugin,
                      const InstanceOptions* options, LV2_Log_Log* log,
                      LV2_Worker_Schedule* schedule, Error* error);

#endif
