// The collector's figures, from the output ports that every Tacet plugin has.

#ifndef HOST_METERS_H
#define HOST_METERS_H

#include "hosting/instance.h"

/// The heaps are the fullest in the chain; the others are sums over it.
typedef enum {
  METER_POINTER_HEAP,
  METER_ATOMIC_HEAP,
  METER_COLLECTOR_TIME,
  METER_COLLECTIONS,
  METER_LATE_COLLECTIONS,
  METER_FAILED_ALLOCATIONS,
  METER_COUNT,
} Meter;

typedef struct {
  float values[METER_COUNT];
} Reading;

typedef struct {
  const Port** ports; ///< METER_COUNT for each instance, null where it has none
  size_t count;
  bool present; ///< Some plugin has such ports
  Reading latest;
  Reading highest;
} Meters;

/// The symbol of a meter's port.
const char* meter_symbol(Meter meter);

bool meters_init(Meters* meters, Instance* const* instances, size_t count,
                 Error* error);
void meters_destroy(Meters* meters);

/// Takes a reading after a run.  Realtime safe.
void meters_read(Meters* meters);

#endif
