// A record of a run, of any length, in a fixed number of columns for plotting.

#ifndef HOST_TRACE_H
#define HOST_TRACE_H

#include "chain/bus.h"
#include "chain/meters.h"

#define TRACE_COLUMNS 16384U // Far more than are drawn, so that they regroup evenly

/// The extremes over some stretch of time.
typedef struct {
  float low;
  float high;
  Reading most;
} Column;

/// Empty when zeroed.
typedef struct {
  Column columns[TRACE_COLUMNS];
  unsigned shift; ///< Each column covers 2^shift frames
  uint64_t frames;
} Trace;

/// Adds a block, and the reading that was taken after it.
void trace_add(Trace* trace, const Bus* bus, uint32_t frames, const Reading* reading);

/// The extremes from frame `begin` to `end`, to the nearest columns.
Column trace_span(const Trace* trace, uint64_t begin, uint64_t end);

#endif
