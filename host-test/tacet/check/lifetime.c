// Checks of an instance's life: its state, its activation and its host.

#include "checks.h"
#include "compare.h"
#include "process.h"
#include "trial.h"

#include "hosting/state.h"

#include <lv2/midi/midi.h>
#include <lv2/state/state.h>

#include <math.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>

#define CALLS_PER_SAVE 16U

static LilvState* capture(const Rig* rig)
{
  Error error;
  trial_progress("save()");
  LilvState* const state = state_capture(rig_instance(rig), &error);
  if (!state) {
    trial_fail("%s", error.text);
  }
  return state;
}

static Rig* open_with_state(const Subject* subject, Habits habits)
{
  Rig* const rig = rig_open(subject, habits);
  if (!lilv_instance_get_extension_data(instance_lilv(rig_instance(rig)),
                                        LV2_STATE__interface)) {
    trial_skip("it has no state beyond its controls");
  }
  return rig;
}

static void restore(const Rig* rig, const LilvState* state)
{
  trial_progress("restore()");
  state_restore(rig_instance(rig), state);
  trial_progress("work()");
  instance_work(rig_instance(rig));
}

static void expect_state(const Rig* rig, const LilvState* expected)
{
  LilvState* const state = capture(rig);
  if (!lilv_state_equals(state, expected)) {
    trial_fail("it saves another state than it was given");
  }
  lilv_state_free(state);
}

void check_restore(const void* subject)
{
  const float usual = usual_peak(subject);
  Rig* rig = open_with_state(subject, (Habits){0});
  Take take = rig_play(rig, rig_piece(rig));
  take_free(&take);
  LilvState* const state = capture(rig);
  rig_free(rig);

  Subject unset = *(const Subject*)subject;
  unset.setting_count = 0U;

  trial_scene("restored, with no run() after it");
  rig = rig_new(&unset, (Habits){0});
  restore(rig, state);
  expect_state(rig, state);
  rig_free(rig);

  trial_scene("restored before activate()");
  rig = rig_new(&unset, (Habits){0});
  restore(rig, state);
  rig_start(rig);
  compare_level(rig, usual);

  trial_scene("restored twice while active, and then freed");
  restore(rig, state);
  restore(rig, state);
  rig_free(rig);
  lilv_state_free(state);
}

static struct {
  const Rig* rig;
  sem_t wanted;
  sem_t begun;
  atomic_bool finished; ///< Relaxed: `wanted` orders it.
} saver;

static void* save_on_demand(void* unused)
{
  while (!sem_wait(&saver.wanted) &&
         !atomic_load_explicit(&saver.finished, memory_order_relaxed)) {
    sem_post(&saver.begun);
    lilv_state_free(capture(saver.rig));
  }
  return unused;
}

/// Waits for a save to begin now and then, so that they overlap on any machine.
static void call_during_save(void (*func)(void* data), void* data)
{
  static unsigned calls;
  if (calls++ % CALLS_PER_SAVE == 0U) {
    sem_post(&saver.wanted);
    sem_wait(&saver.begun);
  }
  func(data);
}

void check_live_save(const void* subject)
{
  Rig* const rig = open_with_state(subject, (Habits){0});
  saver.rig = rig;
  pthread_t thread;
  if (sem_init(&saver.wanted, 0, 0U) || sem_init(&saver.begun, 0, 0U) ||
      pthread_create(&thread, NULL, save_on_demand, NULL)) {
    trial_fail("cannot start a thread");
  }

  rig_habits(rig)->call = call_during_save;
  const Take take = rig_play(rig, rig_piece(rig));
  atomic_store_explicit(&saver.finished, true, memory_order_relaxed);
  sem_post(&saver.wanted);
  pthread_join(thread, NULL);
  rig_free(rig);
  compare_takes(subject, take, rig_perform(subject, (Habits){0}), 0.0F);
}

static float idle_peak(Rig* rig)
{
  Take take = rig_play(rig, score_new(RIG_RATE, 0.3, INPUT_SILENCE));
  return take_expect_bounded(&take, INFINITY);
}

void check_reactivate(const void* subject)
{
  const float usual = usual_peak(subject);
  Rig* const rig = rig_open(subject, (Habits){0});
  const float fresh = idle_peak(rig);

  Score score = score_new(RIG_RATE, 0.3, INPUT_TONES);
  score_add_midi(&score, 0.0, LV2_MIDI_MSG_NOTE_ON, 60U, 100U);
  Take take = rig_play(rig, score);
  take_free(&take);

  trial_progress("deactivate()");
  instance_deactivate(rig_instance(rig));
  trial_progress("activate()");
  instance_activate(rig_instance(rig));

  // One that sounds by itself may do so again, and need not repeat itself.
  const float again = idle_peak(rig);
  if (again > 4.0F * fresh + TAKE_FLOOR) {
    trial_demand(again > TAKE_FADED ? DEMAND_LV2 : DEMAND_TACET);
    trial_fail("the old sound goes on, at %.0f dBFS", decibels(again));
  }
  compare_level(rig, usual);
  rig_free(rig);
}

void check_never_active(const void* subject)
{
  Rig* const rig = rig_new(subject, (Habits){0});
  lilv_state_free(capture(rig));
  rig_free(rig);
}

void check_bare_host(const void* data)
{
  const Subject* const subject = data;
  const float usual = usual_peak(subject);
  Rig* const rig = rig_open(subject, (Habits){.required_only = true});
  Take take = rig_play_music(rig, USUAL_SECONDS);
  if (subject->setting_count ||
      subject_has_feature(subject, LV2_STATE__loadDefaultState)) {
    take_expect_bounded(&take, usual); // It may have had no worker to load its files.
  } else {
    take_expect_usual(&take, usual);
  }
  take = rig_play(rig, rig_piece(rig));
  take_free(&take);
  rig_free(rig);
}

void check_no_rights(const void* subject)
{
  static const size_t lockable_mebibytes[] = {8U, 0U};
  Take references[2];
  for (size_t i = 0; i < 2U; ++i) {
    references[i] = rig_perform(subject, (Habits){0});
  }
  for (size_t i = 0; i < 2U; ++i) {
    trial_scene("with %zu MiB of lockable memory", lockable_mebibytes[i]);
    process_drop_rights(lockable_mebibytes[i] << 20U);
    compare_takes(subject, rig_perform(subject, (Habits){0}), references[i], 0.0F);
  }
}
