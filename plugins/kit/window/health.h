// Turns the collector's meters into what the strip at the foot of the window says.

#ifndef TACET_WINDOW_HEALTH_H
#define TACET_WINDOW_HEALTH_H

#include <stdbool.h>

typedef enum {
  POINTER_HEAP,
  ATOMIC_HEAP,
  COLLECTOR_TIME,
  COLLECTIONS,
  LATE_COLLECTIONS,
  FAILED_ALLOCATIONS,
  HEALTH_COUNT,
} Figure;

typedef enum {
  WELL,
  STRAINED,
  FAILING,
} Condition;

/// Starts zeroed.
typedef struct {
  float figures[HEALTH_COUNT];
  bool known[HEALTH_COUNT];
  float worst_time;   ///< Since the latest report.
  float acknowledged; ///< Failed allocations that the user has seen.
  double late_until;
} Health;

/// Has no padding and zeroes after its text, so that two compare as bytes.
typedef struct {
  Condition condition;
  int percent[2]; ///< Of each heap.
  char figures[64];
  char words[64];
} HealthReport;

/// Returns HEALTH_COUNT for a port that is none of the collector's.
Figure health_figure(const char* symbol);

void health_set(Health* health, Figure figure, float value, double now);

/// Stops reporting the allocations that have failed so far.
void health_acknowledge(Health* health);

HealthReport health_report(Health* health, double now);

/// Returns a sentence or two on what the strip means, and what to do.
const char* health_advice(Condition condition);

#endif
