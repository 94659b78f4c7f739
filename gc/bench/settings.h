// The command line of a measurement: NAME=VALUE for any field below.

#ifndef TACET_BENCH_SETTINGS_H
#define TACET_BENCH_SETTINGS_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
  const char* workload;
  const char* variant;
  const char* timed;    ///< "blocks", "collections", or "copies" of `live_bytes`.
  size_t live_bytes;    ///< For each instance, as are the next two.
  size_t pointer_bytes; ///< 0 sets no size, here and in the next.
  size_t atomic_bytes;
  size_t fixed_size; ///< 1 to hold a heap that would grow to `pointer_bytes`.
  size_t instances;
  size_t paced;      ///< 1 for a sound card's pace, or 0 to leave no gaps.
  size_t frozen;     ///< 1 to stop all other threads once the live data is built.
  size_t skip;       ///< Untimed blocks without gaps, which age the heap.
  size_t settle;     ///< Untimed blocks after those, at the pace of the timed ones.
  size_t blocks;     ///< Timed blocks.
  size_t max_blocks; ///< Go on up to this many until a collector has finished a cycle.
} Settings;

/// Fills in `settings`, or prints what is wrong and returns false.
bool settings_parse(Settings* settings, int argc, char** argv);

#endif
