// Checks that a plugin leaves the host's process and threads as it found them.

#include "checks.h"
#include "rig.h"
#include "trial.h"

#include <fenv.h>
#include <float.h>
#include <sched.h>
#include <signal.h>
#include <string.h>
#include <sys/resource.h>

#if defined(__SSE2__)
#  include <xmmintrin.h>

static void flush_denormals(void)
{
  _mm_setcsr(_mm_getcsr() | 0x8040U);
}
#elif defined(__aarch64__)
static void flush_denormals(void)
{
  uint64_t control = 0;
  __asm__ volatile("mrs %0, fpcr" : "=r"(control));
  __asm__ volatile("msr fpcr, %0" : : "r"(control | 1U << 24U));
}
#else
static void flush_denormals(void)
{
}
#endif

/// Fails the trial if something has changed since it was noted.
static void (*inspect)(void);

static void call_and_inspect(void (*func)(void* data), void* data)
{
  func(data);
  inspect();
}

static void inspect_throughout(const Subject* subject, void (*inspector)(void))
{
  inspect = inspector;
  trial_scene("in loading or instantiate()");
  Rig* const rig = rig_new(subject, (Habits){.call = call_and_inspect});
  inspect();

  trial_scene("in activate(), run() or work()");
  rig_start(rig);
  Take take = rig_play(rig, rig_piece(rig));
  take_free(&take);

  trial_scene("in deactivate() or cleanup()");
  rig_free(rig);
  inspect();
}

/// The floating-point mode, judged by what arithmetic does, on any processor.
typedef struct {
  uint32_t results[4];
  int traps;
} FloatMode;

static FloatMode float_mode(void)
{
  volatile float least = FLT_MIN;
  volatile float denormal = FLT_TRUE_MIN;
  volatile float one = 1.0F;
  const float results[] = {least / 2.0F, denormal * 0x1p100F, one / 3.0F, -one / 3.0F};
  FloatMode mode = {.traps = fegetexcept()};
  memcpy(mode.results, results, sizeof(results));
  return mode;
}

static FloatMode noted_mode;

static void inspect_float_mode(void)
{
  const FloatMode mode = float_mode();
  if (memcmp(&mode, &noted_mode, sizeof(mode)) != 0) {
    trial_detail("linking with -ffast-math or -Ofast does that, before GCC 13");
    trial_fail("changed the host's rounding, traps or treatment of denormals");
  }
}

void check_float_mode(const void* subject)
{
  noted_mode = float_mode();
  inspect_throughout(subject, inspect_float_mode);

  flush_denormals();
  noted_mode = float_mode();
  inspect_throughout(subject, inspect_float_mode);
}

typedef struct {
  void (*handlers[NSIG])(int);
  bool blocked[NSIG];
} Signals;

static Signals signals(void)
{
  Signals state = {{NULL}, {false}};
  sigset_t mask;
  pthread_sigmask(SIG_BLOCK, NULL, &mask);
  for (int signal = 1; signal < NSIG; ++signal) {
    struct sigaction action;
    if (!sigaction(signal, NULL, &action)) {
      state.handlers[signal] = action.sa_handler;
      state.blocked[signal] = sigismember(&mask, signal) == 1;
    }
  }
  return state;
}

static Signals noted_signals;

static void inspect_signals(void)
{
  const Signals now = signals();
  for (int signal = 1; signal < NSIG; ++signal) {
    if (now.handlers[signal] != noted_signals.handlers[signal]) {
      trial_fail("set a handler for signal %d, \"%s\"", signal, strsignal(signal));
    }
    if (now.blocked[signal] != noted_signals.blocked[signal]) {
      trial_fail("changed the mask of signal %d, \"%s\"", signal, strsignal(signal));
    }
  }
}

void check_signals(const void* subject)
{
  noted_signals = signals();
  inspect_throughout(subject, inspect_signals);
}

typedef struct {
  cpu_set_t affinity;
  struct sched_param realtime;
  int policy;
  int nice;
} Scheduling;

static Scheduling scheduling(void)
{
  Scheduling state = {.policy = sched_getscheduler(0),
                      .nice = getpriority(PRIO_PROCESS, 0)};
  sched_getaffinity(0, sizeof(state.affinity), &state.affinity);
  sched_getparam(0, &state.realtime);
  return state;
}

static Scheduling noted_scheduling;

static void inspect_scheduling(void)
{
  const Scheduling now = scheduling();
  const Scheduling* const noted = &noted_scheduling;
  if (!CPU_EQUAL(&now.affinity, &noted->affinity)) {
    trial_fail("changed the affinity of a host thread");
  }
  if (now.policy != noted->policy || now.nice != noted->nice ||
      now.realtime.sched_priority != noted->realtime.sched_priority) {
    trial_fail("changed the priority of a host thread");
  }
}

void check_scheduling(const void* subject)
{
  noted_scheduling = scheduling();
  inspect_throughout(subject, inspect_scheduling);
}
