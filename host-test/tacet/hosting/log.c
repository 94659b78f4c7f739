#include "log.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void log_remember(Log* log, const char* plugin, const char* text)
{
  // The exchange only picks one writer; the release publishes what it wrote.
  if (!atomic_exchange_explicit(&log->claimed, true, memory_order_relaxed)) {
    fail(&log->first_error, "%s: %s", plugin, text);
    atomic_store_explicit(&log->failed, true, memory_order_release);
  }
}

/// Skips the "name: " that some plugins put first, since we add it to all.
static const char* without_name(const Log* log, const char* text)
{
  const size_t length = strlen(log->plugin);
  const bool named =
      !strncmp(text, log->plugin, length) && !strncmp(text + length, ": ", 2);
  return named ? text + length + 2 : text;
}

PRINTF_LIKE(3, 0)
static int log_vprintf(LV2_Log_Handle handle, LV2_URID type, const char* format,
                       va_list args)
{
  Log* const log = handle;
  if (type == log->urids->log_Trace) {
    return 0; // These may come from the audio thread, and are for debuggers
  }
  char line[sizeof(log->first_error.text)] = "";
  const int length = vsnprintf(line, sizeof(line), format, args);
  for (size_t end = strlen(line); end && line[end - 1] == '\n'; --end) {
    line[end - 1] = '\0';
  }

  const char* const text = without_name(log, line);
  const LogLevel level = type == log->urids->log_Error     ? LOG_ERROR
                         : type == log->urids->log_Warning ? LOG_WARNING
                                                           : LOG_NOTE;
  if (level == LOG_ERROR) {
    log_remember(log, log->plugin, text);
  }
  if (log->sink) {
    log->sink(log->sink_data, log->plugin, level, text);
  }
  return length;
}

PRINTF_LIKE(3, 4)
static int log_printf(LV2_Log_Handle handle, LV2_URID type, const char* format, ...)
{
  va_list args;
  va_start(args, format);
  const int length = log_vprintf(handle, type, format, args);
  va_end(args);
  return length;
}

void log_init(Log* log, const Urids* urids, const char* plugin, LogSink sink,
              void* sink_data)
{
  *log = (Log){.feature = {log, log_printf, log_vprintf},
               .urids = urids,
               .plugin = plugin,
               .sink = sink,
               .sink_data = sink_data};
}

bool log_failed(Log* log, Error* error)
{
  const bool failed = atomic_load_explicit(&log->failed, memory_order_acquire);
  if (failed) {
    *error = log->first_error;
  }
  return failed;
}
