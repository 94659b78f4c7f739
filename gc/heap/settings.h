// A heap's options, checked, with the defaults and the user's overrides applied.

#ifndef TACET_HEAP_SETTINGS_H
#define TACET_HEAP_SETTINGS_H

#include <tacet/heap.h>
#include <tacet/status.h>

#include <stdbool.h>
#include <stddef.h>

#define HEAP_NAME_BYTES 64U
#define VARIABLE_BYTES (HEAP_NAME_BYTES + 32U)

typedef struct {
  TacetHeapKind kind;
  bool debug;
  size_t refused_site; ///< The number of the site that debug mode fails, or 0.
  int audio_priority;
  bool dirty_pages;
  bool grows[2];   ///< By space, as are the next two.
  size_t bytes[2]; ///< The fixed size or the ceiling, in whole pages.
  size_t ready[2];
  double
      rehearsal; ///< The owner's: 0 for where the cost would fall, infinite for none.
  TacetLogFunc log;
  void* log_data;
  char name[HEAP_NAME_BYTES];
} Settings;

/// Logs the cause of any failure.
TacetStatus settings_read(Settings* settings, const TacetHeapOptions* options);

/// Writes the name of the environment variable that limits a space of this heap.
void settings_size_variable(const Settings* settings, TacetSpace space,
                            char variable[VARIABLE_BYTES]);

/// Sends one line to the heap's log. Not realtime.
__attribute__((format(printf, 2, 3))) void settings_log(const Settings* settings,
                                                        const char* format, ...);

static inline const char* space_name(TacetSpace space)
{
  return space == TACET_POINTER_SPACE ? "pointer" : "atomic";
}

#endif
