#include "runtime/scheduler.h"

#include <math.h>

/// Rates are measured over this long, and an active heap is looked at as often.
#define WINDOW_NS 20e6

/// No heap that is due waits longer, though it would never run out.
#define MAX_WAIT_NS 1e9

/// Routine cycles, which find what dies without allocation, share this much of a core
/// among all heaps. Where nothing has been allocated they share far less, for a time.
#define ROUTINE_DUTY 0.01
#define IDLE_DUTY 0.0002
#define MAX_IDLE_NS 30e9

/// After a cycle is dropped. A host that runs flat out is better off collecting alone.
#define REST_NS 1000000U
#define FLAT_OUT_REST_NS 10000000U

static double smaller(double a, double b)
{
  return a < b ? a : b;
}

static double larger(double a, double b)
{
  return a > b ? a : b;
}

static uint64_t total_taken(const Reading* reading)
{
  return reading->gauges[0].taken + reading->gauges[1].taken;
}

/// Returns the faster of the last window's rate and the present one's.
static double rate_of(Schedule* schedule, const Reading* reading, unsigned gauge,
                      double elapsed_ns)
{
  const uint64_t taken = reading->gauges[gauge].taken;
  const double rate =
      (double)(taken - schedule->at_window[gauge]) / larger(elapsed_ns, MIN_SLEEP_NS);
  if (elapsed_ns >= WINDOW_NS) {
    schedule->rates[gauge] = rate;
    schedule->at_window[gauge] = taken;
  }
  return larger(rate, schedule->rates[gauge]);
}

static bool routine_is_due(const Schedule* schedule, const Reading* reading,
                           size_t n_heaps)
{
  const double waited_ns = (double)(reading->routine_ms - schedule->served_ms) * 1e6;
  const double duty =
      total_taken(reading) != schedule->at_cycle || waited_ns >= MAX_IDLE_NS
          ? ROUTINE_DUTY
          : IDLE_DUTY;
  return waited_ns > 0.0 &&
         waited_ns * duty >= (double)schedule->cost_ns * (double)n_heaps;
}

Urgency scheduler_judge(Schedule* schedule, const Reading* reading, size_t n_heaps,
                        uint64_t now_ns)
{
  const double elapsed_ns = (double)(now_ns - schedule->window_ns);
  const double rest_ns = (double)schedule->rest_until_ns - (double)now_ns;
  Urgency urgency = {routine_is_due(schedule, reading, n_heaps), (double)INFINITY,
                     reading->shrinking ? WINDOW_NS / 4.0 : MAX_SLEEP_NS};
  for (unsigned g = 0U; g < N_GAUGES; ++g) {
    const double rate = rate_of(schedule, reading, g, elapsed_ns);
    double left = reading->gauges[g].to_due;
    if (g < N_ACCOUNTS) {
      urgency.due = urgency.due || left <= 0.0;
      // One that is due already waits for its turn, or for its owner to apply a
      // verdict.
      left = larger(left, (reading->gauges[g].to_out - left) / 32.0);
    }
    if (rate > 0.0) {
      const double sleep_ns = larger(left / rate, g == LOG_GAUGE ? 0.0 : rest_ns);
      urgency.sleep_ns = smaller(urgency.sleep_ns, smaller(sleep_ns, WINDOW_NS));
    }
    if (rate > 0.0 && g < N_ACCOUNTS && !reading->flat_out) {
      urgency.deadline_ns =
          smaller(urgency.deadline_ns, reading->gauges[g].to_out / rate);
    }
  }
  if (elapsed_ns >= WINDOW_NS) {
    schedule->window_ns = now_ns;
  }

  if (urgency.due && reading->can_start && rest_ns > 0.0) {
    urgency.sleep_ns = smaller(urgency.sleep_ns, rest_ns);
  }
  urgency.due =
      reading->in_cycle || (urgency.due && reading->can_start && rest_ns <= 0.0);
  if (!urgency.due) {
    schedule->served_ns = now_ns;
  }
  // An overdue heap has no more claim than one that is just running out.
  urgency.deadline_ns = smaller(larger(urgency.deadline_ns, 0.0),
                                MAX_WAIT_NS - (double)(now_ns - schedule->served_ns));
  urgency.sleep_ns = larger(urgency.sleep_ns, MIN_SLEEP_NS);
  return urgency;
}

void scheduler_note_step(Schedule* schedule, const Reading* reading, CycleResult result,
                         uint64_t cycle_ns, uint64_t now_ns)
{
  schedule->served_ns = now_ns;
  if (!reading->in_cycle) {
    schedule->asked_ms = reading->routine_ms;
    schedule->asked_taken = total_taken(reading);
  }
  if (result == CYCLE_POSTED) {
    schedule->served_ms = schedule->asked_ms;
    schedule->at_cycle = schedule->asked_taken;
    schedule->cost_ns = cycle_ns;
  } else if (result == CYCLE_DROPPED) {
    schedule->rest_until_ns = now_ns + (reading->flat_out ? FLAT_OUT_REST_NS : REST_NS);
  }
}
