// The plugin under test, and what the user has asked for it.

#ifndef TACET_CHECK_SUBJECT_H
#define TACET_CHECK_SUBJECT_H

#include "hosting/instance.h"

typedef struct Subject {
  World* world;
  const LilvPlugin* plugin;
  const char* const* settings; ///< Each as NAME=VALUE.
  size_t setting_count;
  LogSink log; ///< May be null.
  void* log_data;
  const struct Subject* old; ///< An earlier release to compare with, or null.
  const char* scratch;       ///< With `old`: a folder that the checks may fill.

  // What earlier checks have found, so that later ones do not say it again.
  bool uses_tacet;
  bool varies;  ///< Its output differs from run to run.
  bool fragile; ///< Wild controls or NaN can bring it down.
} Subject;

/// Whether the plugin requires or supports a feature.
bool subject_has_feature(const Subject* subject, const char* uri);

/// Describes a port without an instance. It has no buffer.
bool subject_describe_port(const Subject* subject, uint32_t index, Port* port,
                           Error* error);

/// Fails if the plugin requires a feature or a type of port that a rig lacks.
bool subject_fits_rig(const Subject* subject, Error* error);

#endif
