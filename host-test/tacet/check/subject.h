// The plugin under test, and what the user has asked for it.

#ifndef TACET_CHECK_SUBJECT_H
#define TACET_CHECK_SUBJECT_H

#include "hosting/instance.h"

typedef struct {
  World* world;
  const LilvPlugin* plugin;
  const char* const* settings; ///< Each as NAME=VALUE.
  size_t setting_count;
  LogSink log; ///< May be null.
  void* log_data;
} Subject;

#endif
