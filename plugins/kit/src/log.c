#include "instance.h"

#include <stdio.h>
#include <string.h>

void tacet_log_init(Log* log, const char* uri, LV2_URID_Map* map, LV2_Log_Log* host_log)
{
  lv2_log_logger_init(&log->logger, map, map ? host_log : NULL);

  // The last part of the URI that is not empty
  const char* name = "plugin";
  for (const char* rest = uri ? uri : ""; *rest; rest += strspn(rest, ":/")) {
    name = rest;
    rest += strcspn(rest, ":/");
  }
  (void)snprintf(log->name, sizeof(log->name), "%.*s", (int)strcspn(name, ":/"), name);
}

void tacet_log_now_v(Log* log, TacetSeverity severity, const char* format,
                     va_list values)
{
  char text[sizeof(Path) + 1024];
  (void)vsnprintf(text, sizeof(text), format, values);
  if (severity == TACET_LOG_ERROR) {
    lv2_log_error(&log->logger, "%s: %s\n", log->name, text);
  } else if (severity == TACET_LOG_WARNING) {
    lv2_log_warning(&log->logger, "%s: %s\n", log->name, text);
  } else {
    lv2_log_note(&log->logger, "%s: %s\n", log->name, text);
  }
}

void tacet_log_now(Log* log, TacetSeverity severity, const char* format, ...)
{
  va_list values;
  va_start(values, format);
  tacet_log_now_v(log, severity, format, values);
  va_end(values);
}

void tacet_log_from_heap(void* log, const char* message)
{
  LV2_Log_Logger* const logger = &((Log*)log)->logger;
  if (strstr(message, TACET_MEMORY_BUG)) {
    lv2_log_error(logger, "%s\n", message);
  } else {
    lv2_log_warning(logger, "%s\n", message);
  }
}

// Each side releases its own index and acquires the other's, which hands the lines
// over. `dropped` is only a count, and is relaxed.

void tacet_log(TacetKit* kit, TacetSeverity severity, const char* message)
{
  Log* const log = &kit->log;
  const unsigned written = atomic_load_explicit(&log->written, memory_order_relaxed);
  kit->wants_worker = true;
  if (written - atomic_load_explicit(&log->read, memory_order_acquire) ==
      LOG_QUEUE_LENGTH) {
    atomic_fetch_add_explicit(&log->dropped, 1U, memory_order_relaxed);
    return;
  }

  LogLine* const line = &log->lines[written % LOG_QUEUE_LENGTH];
  const size_t length = strnlen(message, sizeof(line->text) - 1U);
  line->severity = severity;
  memcpy(line->text, message, length);
  line->text[length] = '\0';
  atomic_store_explicit(&log->written, written + 1U, memory_order_release);
}

void tacet_log_flush(Log* log)
{
  const unsigned written = atomic_load_explicit(&log->written, memory_order_acquire);
  for (unsigned read = atomic_load_explicit(&log->read, memory_order_relaxed);
       read != written; ++read) {
    const LogLine* const line = &log->lines[read % LOG_QUEUE_LENGTH];
    tacet_log_now(log, line->severity, "%s", line->text);
    atomic_store_explicit(&log->read, read + 1U, memory_order_release);
  }

  const unsigned dropped =
      atomic_exchange_explicit(&log->dropped, 0U, memory_order_relaxed);
  if (dropped) {
    tacet_log_now(log, TACET_LOG_WARNING, "%u more messages were dropped", dropped);
  }
}
