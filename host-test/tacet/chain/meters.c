#include "meters.h"

#include <math.h>
#include <stdlib.h>

const char* meter_symbol(Meter meter)
{
  static const char* const symbols[METER_COUNT] = {
      "pointer_heap", "atomic_heap",      "collector_time",
      "collections",  "late_collections", "failed_allocations"};
  return symbols[meter];
}

bool meters_init(Meters* meters, Instance* const* instances, size_t count, Error* error)
{
  *meters = (Meters){.count = count * METER_COUNT};
  if (!(meters->ports = calloc(meters->count, sizeof(Port*)))) {
    return fail_memory(error);
  }
  for (size_t i = 0; i < meters->count; ++i) {
    const Port* const port =
        instance_find_port(instances[i / METER_COUNT], meter_symbol(i % METER_COUNT));
    if (port && port->type == PORT_CONTROL && !port->is_input) {
      meters->ports[i] = port;
      meters->present = true;
    }
  }
  return true;
}

void meters_destroy(Meters* meters)
{
  free(meters->ports);
  *meters = (Meters){0};
}

void meters_read(Meters* meters)
{
  meters->latest = (Reading){0};
  for (size_t i = 0; i < meters->count; ++i) {
    const float value = meters->ports[i] ? port_value(meters->ports[i]) : 0.0f;
    const size_t meter = i % METER_COUNT;
    float* const latest = &meters->latest.values[meter];
    if (value > 0.0f && isfinite(value)) {
      *latest = meter <= METER_ATOMIC_HEAP ? fmaxf(*latest, value) : *latest + value;
      meters->highest.values[meter] = fmaxf(meters->highest.values[meter], *latest);
    }
  }
}
