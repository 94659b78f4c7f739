// Stops every thread of the process but the main one, as a starved machine would.

#ifndef TACET_BENCH_FREEZER_H
#define TACET_BENCH_FREEZER_H

#include <stdbool.h>
#include <sys/types.h>

typedef struct {
  pid_t tracer;
  int channel;
} Freezer;

/// Call it before making a heap: it forks, and every page that exists by then takes a
/// fault when it is next written.
bool freezer_start(Freezer* freezer);

/// Returns false if the system does not let a process trace its parent.
bool freezer_freeze(const Freezer* freezer);

/// Lets the threads go on.
void freezer_end(const Freezer* freezer);

#endif
