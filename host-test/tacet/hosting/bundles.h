// Where bundles are looked for.

#ifndef HOST_BUNDLES_H
#define HOST_BUNDLES_H

#include "error.h"

#include <lilv/lilv.h>

/// Loads the bundles of LV2's path, and those that came with this program.
bool bundles_load_all(LilvWorld* lilv, Error* error);

/// Loads one bundle, in place of any of its name.
bool bundles_load(LilvWorld* lilv, const char* folder, Error* error);

/// The same, and returns its only plugin.
const LilvPlugin* bundles_load_one(LilvWorld* lilv, const char* folder, Error* error);

#endif
