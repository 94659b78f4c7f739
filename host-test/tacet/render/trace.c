#include "trace.h"

#include <math.h>
#include <string.h>

static void widen(Column* column, const Column* other)
{
  column->low = fminf(column->low, other->low);
  column->high = fmaxf(column->high, other->high);
  for (size_t m = 0; m < METER_COUNT; ++m) {
    column->most.values[m] = fmaxf(column->most.values[m], other->most.values[m]);
  }
}

static void halve(Trace* trace)
{
  for (size_t i = 0; i < TRACE_COLUMNS / 2; ++i) {
    Column pair = trace->columns[2 * i];
    widen(&pair, &trace->columns[2 * i + 1]);
    trace->columns[i] = pair;
  }
  memset(trace->columns + TRACE_COLUMNS / 2, 0, sizeof(trace->columns) / 2);
  ++trace->shift;
}

void trace_add(Trace* trace, const Bus* bus, uint32_t frames, const Reading* reading)
{
  while ((trace->frames + frames) >> trace->shift >= TRACE_COLUMNS) {
    halve(trace);
  }
  for (uint32_t i = 0; i < frames;) {
    const uint64_t index = trace->frames >> trace->shift;
    Column part = {.most = *reading};
    for (; i < frames && trace->frames >> trace->shift == index; ++i, ++trace->frames) {
      for (uint32_t c = 0; c < bus->count; ++c) {
        const float sample = bus->channels[c][i];
        part.low = sample < part.low ? sample : part.low;
        part.high = sample > part.high ? sample : part.high;
      }
    }
    widen(&trace->columns[index], &part);
  }
}

Column trace_span(const Trace* trace, uint64_t begin, uint64_t end)
{
  const uint64_t first = begin >> trace->shift;
  Column span = trace->columns[first];
  for (uint64_t i = first + 1; i < end >> trace->shift; ++i) {
    widen(&span, &trace->columns[i]);
  }
  return span;
}
