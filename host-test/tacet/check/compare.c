#include "compare.h"

#include "trial.h"

#include <time.h>

static _Noreturn void fail_as_varying(void)
{
  trial_demand(DEMAND_TACET); // LV2 has nothing against noise from the clock.
  trial_cause(COMPARE_VARIES);
  trial_fail(COMPARE_VARIES);
}

/// A seed from time() would otherwise show only now and then, in any of the checks.
static void await_next_second(void)
{
  const time_t start = time(NULL);
  while (time(NULL) == start) {
    trial_sleep(0.02);
  }
}

void compare_repeats(const Subject* subject)
{
  Take first = rig_perform(subject, (Habits){0});
  await_next_second();
  Take second = rig_perform(subject, (Habits){0});
  if (!take_matches(&second, &first, 0.0F)) {
    trial_detail("it may use the clock, rand() or memory that it never set");
    fail_as_varying();
  }
  take_free(&first);
  take_free(&second);
}

float compare_takes(const Subject* subject, Take take, Take reference, float tolerance)
{
  if (!take_matches(&take, &reference, tolerance)) {
    if (subject->varies) {
      fail_as_varying();
    }
    compare_repeats(subject);
  }
  const float worst = take_expect_same(&take, &reference, tolerance);
  take_free(&reference);
  return worst;
}

void compare_habits(const Subject* subject, Habits habits)
{
  const Take reference = rig_perform(subject, (Habits){0});
  compare_takes(subject, rig_perform(subject, habits), reference, 0.0F);
}

float usual_peak(const Subject* subject)
{
  Rig* const rig = rig_open(subject, (Habits){0});
  Take take = rig_play_music(rig, USUAL_SECONDS);
  const float peak = take_peak(&take);
  take_free(&take);
  rig_free(rig);
  return peak;
}

void compare_level(Rig* rig, float usual)
{
  Take take = rig_play_music(rig, USUAL_SECONDS);
  take_expect_usual(&take, usual);
}
