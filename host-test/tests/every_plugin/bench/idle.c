// The collector thread's share of a core while nothing allocates.

#include "../cast.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define BLOCK 256U
#define MAX_INSTANCES 128U
#define PATIENCE_SECONDS 60.0

static double seconds;

static double read_clock(clockid_t clock)
{
  struct timespec time;
  clock_gettime(clock, &time);
  return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

/// The collector's is the only thread but this one.
static double collector_seconds(void)
{
  const double own = read_clock(CLOCK_THREAD_CPUTIME_ID);
  return read_clock(CLOCK_PROCESS_CPUTIME_ID) - own;
}

/// Returns the collector's percentage while `count` rigs play silence, live.
static double measure(Rig** rigs, unsigned count, double length)
{
  const double start = read_clock(CLOCK_MONOTONIC);
  const double used = collector_seconds();
  while (read_clock(CLOCK_MONOTONIC) < start + length) {
    for (unsigned i = 0; i < count; ++i) {
      instance_run(rig_instance(rigs[i]), BLOCK);
    }
    trial_sleep(BLOCK / RIG_RATE);
  }
  return 100.0 * (collector_seconds() - used) / (read_clock(CLOCK_MONOTONIC) - start);
}

static void idle(const void* data)
{
  Rig* rigs[MAX_INSTANCES];
  const unsigned count = *(const unsigned*)data;
  const Subject subject = cast_member("dtmf");
  for (unsigned i = 0; i < count; ++i) {
    rigs[i] = rig_open(&subject, (Habits){0});
    Take take = rig_play_music(rigs[i], 0.5);
    take_expect_sound(&take);
  }

  measure(rigs, count, seconds / 1.5); // The notes end, and the collector backs off.
  const double running = measure(rigs, count, seconds);
  const double bypassed = measure(rigs, 0U, seconds);
  trial_pass("{\"measure\": \"idle: the collector thread's CPU, %u at once\", "
             "\"value\": %g, \"unit\": \"%%\", \"at_most\": 0.1, "
             "\"detail\": \"%.3f%% in silence, %.3f%% bypassed\"}",
             count, fmax(running, bypassed), running, bypassed);
}

static bool report(unsigned count)
{
  const Verdict verdict = trial_run(idle, &count, PATIENCE_SECONDS);
  const bool passed = verdict.outcome == OUTCOME_PASSED;
  (void)fprintf(passed ? stdout : stderr, "%s\n", verdict.text);
  return !fflush(stdout) && passed;
}

int main(int argc, char** argv)
{
  const bool smoke = argc > 1 && !strcmp(argv[1], "--smoke");
  seconds = smoke ? 0.02 : 3.0;
  return report(1U) && report(smoke ? 2U : MAX_INSTANCES) ? EXIT_SUCCESS : EXIT_FAILURE;
}
