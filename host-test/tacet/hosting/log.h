// LV2's log, for one instance.

#ifndef HOST_LOG_H
#define HOST_LOG_H

#include "world.h"

#include <lv2/log/log.h>

#include <stdatomic.h>

typedef enum {
  LOG_ERROR,
  LOG_WARNING,
  LOG_NOTE,
} LogLevel;

/// Takes one message, without its newline, on whichever thread the plugin logs.
typedef void (*LogSink)(void* data, const char* plugin, LogLevel level,
                        const char* text);

typedef struct {
  LV2_Log_Log feature;
  const Urids* urids;
  const char* plugin;
  LogSink sink; ///< Or null
  void* sink_data;
  atomic_bool claimed; ///< Some thread is writing `first_error`, or has
  atomic_bool failed;  ///< `first_error` is complete
  Error first_error;
} Log;

void log_init(Log* log, const Urids* urids, const char* plugin, LogSink sink,
              void* sink_data);

/// Keeps an error if it is the first.  The log may be merely zeroed.  Any thread.
void log_remember(Log* log, const char* plugin, const char* text);

/// Whether an error was logged; if so, fails with the first.  Any thread.
bool log_failed(Log* log, Error* error);

#endif
