#include "health.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#define LATE_SECONDS 10.0 ///< How long a late collection is news.

Figure health_figure(const char* symbol)
{
  static const char* const symbols[HEALTH_COUNT] = {
      "pointer_heap", "atomic_heap",      "collector_time",
      "collections",  "late_collections", "failed_allocations",
  };
  Figure figure = POINTER_HEAP;
  while (figure < HEALTH_COUNT && strcmp(symbol, symbols[figure]) != 0) {
    ++figure;
  }
  return figure;
}

void health_set(Health* health, Figure figure, float value, double now)
{
  value = fminf(fmaxf(value, 0.0F), figure <= ATOMIC_HEAP ? 100.0F : 1e8F);

  // A count that was there when the window opened may come from an export
  if (figure == LATE_COLLECTIONS && health->known[figure] &&
      value > health->figures[figure]) {
    health->late_until = now + LATE_SECONDS;
  } else if (figure == COLLECTOR_TIME) {
    health->worst_time = fmaxf(health->worst_time, value);
  }
  health->figures[figure] = value;
  health->known[figure] = true;
}

void health_acknowledge(Health* health)
{
  health->acknowledged = health->figures[FAILED_ALLOCATIONS];
  health->late_until = 0.0;
}

HealthReport health_report(Health* health, double now)
{
  const float* const figures = health->figures;
  HealthReport report = {.condition = STRAINED,
                         .percent = {(int)lroundf(figures[POINTER_HEAP]),
                                     (int)lroundf(figures[ATOMIC_HEAP])}};
  const long collections = lroundf(figures[COLLECTIONS]);
  (void)snprintf(report.figures, sizeof(report.figures), "%ld collection%s · %ld µs",
                 collections, collections == 1 ? "" : "s", lroundf(health->worst_time));
  health->worst_time = figures[COLLECTOR_TIME];

  const long failed = lroundf(figures[FAILED_ALLOCATIONS] - health->acknowledged);
  if (failed > 0) {
    report.condition = FAILING;
    (void)snprintf(report.words, sizeof(report.words), "Memory ran out %ld time%s",
                   failed, failed == 1 ? "" : "s");
  } else if (now < health->late_until) {
    (void)snprintf(report.words, sizeof(report.words), "The collector is running late");
  } else { // A heap that grows may well be nearly full, and that is no news
    report.condition = WELL;
  }
  return report;
}

const char* health_advice(Condition condition)
{
  static const char* const advice[] = {
      [WELL] = "How full the heaps are, which grow by themselves, how often they were "
               "collected, and what that cost a recent block.",
      [STRAINED] = "Nothing was lost so far. Fewer voices, or less load on the "
                   "machine, will help.",
      [FAILING] = "Some notes or audio found no room. Fewer voices will help. Click "
                  "here to clear this.",
  };
  return advice[condition];
}
