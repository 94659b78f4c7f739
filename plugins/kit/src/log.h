// Messages to the host's log, from any thread.

#ifndef TACET_KIT_LOG_H
#define TACET_KIT_LOG_H

#include <tacet/lv2/kit.h>

#include <lv2/log/logger.h>

#include <stdarg.h>
#include <stdatomic.h>

#define LOG_QUEUE_LENGTH 16U

typedef struct {
  TacetSeverity severity;
  char text[201];
} LogLine;

typedef struct {
  LV2_Log_Logger logger;
  char name[64]; ///< Of the plugin, for messages and for the heap.

  // A queue from the audio thread to whoever holds the jobs' lock
  atomic_uint written;
  atomic_uint read;
  atomic_uint dropped;
  LogLine lines[LOG_QUEUE_LENGTH];
} Log;

/// `map` and `host_log` may be null. Lines then go to stderr. [blocking]
void tacet_log_init(Log* log, const char* uri, LV2_URID_Map* map,
                    LV2_Log_Log* host_log);

/// Logs a line after the plugin's name. [any] [blocking]
__attribute__((format(printf, 3, 4))) void
tacet_log_now(Log* log, TacetSeverity severity, const char* format, ...);

__attribute__((format(printf, 3, 0))) void
tacet_log_now_v(Log* log, TacetSeverity severity, const char* format, va_list values);

/// A TacetLogFunc, whose data is the Log.
void tacet_log_from_heap(void* log, const char* message);

/// Logs what the audio thread has queued. [job]
void tacet_log_flush(Log* log);

#endif
