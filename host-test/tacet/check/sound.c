// Checks that the sound is the same however the host divides and times its calls.

#include "checks.h"
#include "compare.h"
#include "interpose.h"
#include "trial.h"

#include <math.h>
#include <pthread.h>
#include <time.h>

#define PAUSE_MINUTES 10

void check_sound(const void* subject)
{
  Rig* const rig = rig_open(subject, (Habits){0});
  const bool takes_files = instance_patch_port(rig_instance(rig));
  Take take = rig_play_music(rig, 2.0);
  const float peak = take_expect_bounded(&take, INFINITY);
  const double failed = rig_meter(rig, "failed_allocations");
  if (failed > 0.0) {
    trial_fail("%.0f allocations failed", failed);
  }
  rig_free(rig);

  if (take.channels && peak < TAKE_FLOOR) {
    trial_demand(DEMAND_TACET); // It may wait for something that it was not given.
    trial_fail("the output is silent; if it needs %s, give that with --set",
               takes_files ? "a file or a setting" : "a setting");
  }
  if (take.channels) {
    trial_pass("peak %.1f dBFS", decibels(peak));
  }
}

static float peak_of_piece(const Subject* subject, double rate)
{
  Take take = rig_perform(subject, (Habits){.rate = rate});
  const float peak = take_peak(&take);
  take_free(&take);
  return peak;
}

void check_controls(const void* subject)
{
  const float peak = peak_of_piece(subject, RIG_RATE);
  if (isinf(peak)) {
    trial_fail("the output is not finite, with every control within its range");
  }
  if (peak > take_ceiling(0.0F)) {
    trial_pass("as loud as %+.0f dBFS", decibels(peak));
  }
}

void check_repeat(const void* subject)
{
  compare_repeats(subject);
}

void check_speed(const void* subject)
{
  compare_habits(subject, (Habits){.paced = true});
}

/// Plays music with the controls still, once any glide from their first values is over.
static Take perform_still(const Subject* subject, Habits habits)
{
  Rig* const rig = rig_open(subject, (Habits){0});
  Take take = rig_play(rig, score_new(RIG_RATE, 0.5, INPUT_SILENCE));
  take_free(&take);
  *rig_habits(rig) = habits;
  take = rig_play_music(rig, USUAL_SECONDS);
  rig_free(rig);
  return take;
}

/// LV2 lets a plugin work a block at a time, and most smooth their controls at that
/// pace. So only a crash breaks its rules, and the same sound is Tacet's promise.
static float compare_divisions(const Subject* subject, Habits habits, bool moving)
{
  Take (*const perform)(const Subject*, Habits) = moving ? rig_perform : perform_still;
  const Take reference = perform(subject, (Habits){.rate = RIG_RATE});
  habits.rate = RIG_RATE;
  const Take take = perform(subject, habits);
  trial_demand(DEMAND_TACET);
  const float worst = compare_takes(subject, take, reference, TAKE_FLOOR);
  trial_demand(DEMAND_LV2);
  return worst;
}

void check_block_size(const void* subject)
{
  static const uint32_t sizes[] = {1U, 61U, RIG_MAX_BLOCK, RIG_ANY_BLOCK};
  float worst = 0.0F;
  for (int moving = 0; moving < 2; ++moving) {
    const char* const remark = moving ? ", while controls move" : "";
    for (size_t i = 0; i < sizeof(sizes) / sizeof(sizes[0]); ++i) {
      if (sizes[i] == RIG_ANY_BLOCK) {
        trial_scene("with a new block size on every call%s", remark);
      } else {
        trial_scene("in blocks of %u%s", sizes[i], remark);
      }
      const Habits habits = {.block = sizes[i]};
      worst = fmaxf(worst, compare_divisions(subject, habits, moving));
    }
  }
  if (worst > 0.0F) {
    trial_pass("within %.0f dBFS", decibels(worst));
  }
}

void check_empty_runs(const void* subject)
{
  compare_divisions(subject, (Habits){.empty_runs = true}, false);
  trial_scene("while controls move");
  compare_divisions(subject, (Habits){.empty_runs = true}, true);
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
  compare_habits(subject, (Habits){.call = call_on_new_thread});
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
  const Take reference = rig_perform(subject, (Habits){0});
  Rig* const rig = rig_open(subject, (Habits){.call = call_with_pause});
  interpose(INTERPOSE_LIBRARIES, &clock, 1U);
  const Take take = rig_play(rig, rig_piece(rig));
  rig_free(rig);
  compare_takes(subject, take, reference, 0.0F);
}

void check_rates(const void* subject)
{
  static const double rates[] = {44100.0, 96000.0, 22050.0, 8000.0, 384000.0};
  const size_t common_rates = 2U;
  const float usual = usual_peak(subject);
  const bool survives_controls = isfinite(peak_of_piece(subject, RIG_RATE));

  for (size_t i = 0; i < sizeof(rates) / sizeof(rates[0]); ++i) {
    trial_scene("at %.0f Hz", rates[i]);
    trial_demand(i < common_rates ? DEMAND_LV2 : DEMAND_TACET);
    Rig* const rig = rig_open(subject, (Habits){.rate = rates[i]});
    compare_level(rig, usual);
    rig_free(rig);

    trial_scene("at %.0f Hz, while controls move", rates[i]);
    if (survives_controls && isinf(peak_of_piece(subject, rates[i]))) {
      trial_fail("the output is not finite");
    }
  }
}
