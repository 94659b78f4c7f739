// A benchmark: the collector thread's share of a core while nothing allocates.

#include "cast.h"

#include <stdlib.h>
#include <time.h>

#define SECONDS 10.0
#define BLOCK 256U
#define TARGET_PERCENT 0.1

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
static double measure(Rig** rigs, unsigned count, double seconds)
{
  const double start = read_clock(CLOCK_MONOTONIC);
  const double used = collector_seconds();
  while (read_clock(CLOCK_MONOTONIC) < start + seconds) {
    for (unsigned i = 0; i < count; ++i) {
      instance_run(rig_instance(rigs[i]), BLOCK);
    }
    trial_sleep(BLOCK / RIG_RATE);
  }
  return 100.0 * (collector_seconds() - used) / (read_clock(CLOCK_MONOTONIC) - start);
}

static void idle(const void* label)
{
  Rig* rigs[128];
  const unsigned count = (unsigned)strtoul(label, NULL, 10);
  const Subject subject = cast_member("dtmf");
  for (unsigned i = 0; i < count; ++i) {
    rigs[i] = rig_open(&subject, (Habits){0});
    Take take = rig_play_music(rigs[i], 0.5);
    take_expect_sound(&take);
  }

  measure(rigs, count, 2.0); // The notes end, and the collector backs off.
  const double running = measure(rigs, count, SECONDS);
  const double bypassed = measure(rigs, 0U, SECONDS);
  const bool met = running < TARGET_PERCENT && bypassed < TARGET_PERCENT;
  (met ? trial_pass
       : trial_fail)("%.4f%% of a core running, %.4f%% bypassed (target %g%%)", running,
                     bypassed, TARGET_PERCENT);
}

int main(void)
{
  const bool one = cast_trial(idle, "1 idle instance");
  const bool many = cast_trial(idle, "128 idle instances");
  return one && many ? EXIT_SUCCESS : EXIT_FAILURE;
}
