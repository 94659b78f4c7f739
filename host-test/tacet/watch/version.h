// One build of a watched plugin, in a folder and an LV2 world of its own.

#ifndef HOST_VERSION_H
#define HOST_VERSION_H

#include "project.h"

#include "chain/module.h"

typedef struct Version {
  struct Version* older;
  Path folder;
  Path bundle;
  World* world;
  const LilvPlugin* plugin;
  Module* module; ///< A chain's, once it has been swapped in
} Version;

/// Makes a temporary folder to build in.
Version* version_new(Error* error);

/// Finds the plugin that was built.  Its URIDs are those of `world`.
bool version_load(Version* version, const Project* project, World* world, Error* error);

/// Gives the plugin what an older version stores, such as its files.  That one may be
/// running.
bool version_inherit(Version* version, const Version* older, Error* error);

/// Removes the folder too.  The module must have been freed.  Null is allowed.
void version_free(Version* version);

#endif
