// Checks that the sound is the same however the host divides and times its calls.

#include "checks.h"
#include "interpose.h"
#include "rig.h"
#include "trial.h"

#include <math.h>
#include <pthread.h>
#include <time.h>

#define PAUSE_MINUTES 10

void check_sound(const void* subject)
{
  Rig* const rig = rig_open(subject, (Habits){0});
  if (instance_patch_port(rig_instance(rig))) {
    trial_scene("if it needs a file, give one with --set");
  }
  Take take = rig_play_music(rig, 2.0);
  const float peak = take_expect_sound(&take);

  trial_scene("its heap is too small");
  const double failed = rig_meter(rig, "failed_allocations");
  if (failed > 0.0) {
    trial_fail("%.0f allocations failed", failed);
  }
  rig_free(rig);
  if (take.channels) {
    trial_pass("peak %.1f dBFS", decibels(peak));
  }
}

void check_repeat(const void* subject)
{
  rig_expect_no_effect(subject, (Habits){0});
}

void check_speed(const void* subject)
{
  rig_expect_no_effect(subject, (Habits){.paced = true});
}

void check_block_size(const void* subject)
{
  static const uint32_t sizes[] = {1U, 61U, RIG_MAX_BLOCK, RIG_ANY_BLOCK};
  Take reference = rig_perform(subject, (Habits){0});
  float worst = 0.0F;
  for (size_t i = 0; i < sizeof(sizes) / sizeof(sizes[0]); ++i) {
    if (sizes[i] == RIG_ANY_BLOCK) {
      trial_scene("with a new block size on every call");
    } else {
      trial_scene("in blocks of %u", sizes[i]);
    }
    Take take = rig_perform(subject, (Habits){.block = sizes[i]});
    worst = fmaxf(worst, take_expect_same(&take, &reference, TAKE_FLOOR));
  }
  take_free(&reference);
  if (worst > 0.0F) {
    trial_pass("within %.0f dBFS", decibels(worst));
  }
}

void check_empty_runs(const void* subject)
{
  Take reference = rig_perform(subject, (Habits){0});
  Take take = rig_perform(subject, (Habits){.empty_runs = true});
  take_expect_same(&take, &reference, TAKE_FLOOR);
  take_free(&reference);
}

typedef struct {
  void (*func)(void* data);
  void* data;
} Call;

static void* make_call(void* data)
{
  const Call* const call = data;
  call->func(call->data);
  return NULL;
}

static void call_on_new_thread(void (*func)(void* data), void* data)
{
  Call call = {func, data};
  pthread_t thread;
  if (pthread_create(&thread, NULL, make_call, &call)) {
    trial_fail("cannot start a thread");
  }
  pthread_join(thread, NULL);
}

void check_threads(const void* subject)
{
  rig_expect_no_effect(subject, (Habits){.call = call_on_new_thread});
}

/// How far ahead this thread's clocks are. Other threads keep the true time, since they
/// may hand it to the kernel as a deadline.
static _Thread_local time_t seconds_skipped;

static int skipping_clock_gettime(clockid_t clock, struct timespec* time)
{
  const int status = clock_gettime(clock, time);
  time->tv_sec += seconds_skipped;
  return status;
}

static void call_with_pause(void (*func)(void* data), void* data)
{
  static unsigned calls;
  const unsigned calls_before_pause = 60U;
  if (++calls == calls_before_pause) {
    trial_sleep(0.25);
  }
  seconds_skipped = calls >= calls_before_pause ? PAUSE_MINUTES * 60 : 0;
  func(data);
  seconds_skipped = 0;
}

void check_pause(const void* subject)
{
  static const Substitute clock = SUBSTITUTE(skipping, clock_gettime);
  Take reference = rig_perform(subject, (Habits){0});
  Rig* const rig = rig_open(subject, (Habits){.call = call_with_pause});
  interpose(INTERPOSE_LIBRARIES, &clock, 1U);
  Take take = rig_play(rig, rig_piece(rig));
  take_expect_same(&take, &reference, 0.0F);
  take_free(&reference);
  rig_free(rig);
}

void check_rates(const void* subject)
{
  static const double rates[] = {8000.0, 22050.0, 44100.0, 96000.0, 384000.0};
  for (size_t i = 0; i < sizeof(rates) / sizeof(rates[0]); ++i) {
    trial_scene("at %.0f Hz", rates[i]);
    Take take = rig_perform(subject, (Habits){.rate = rates[i]});
    take_expect_sound(&take);
  }
}
