// Checks the audio thread's conduct through all that a host can ask of it.

#include "checks.h"
#include "rig.h"
#include "trial.h"
#include "watch.h"

#include <lv2/atom/atom.h>
#include <lv2/midi/midi.h>

#define MIN_FLAT_OUT_SECONDS 2U
#define MAX_FLAT_OUT_SECONDS 30U
#define WANTED_COLLECTIONS 3.0

/// Of the first call that had any.
static long first_faults;

static void watch_and_play_on(void (*func)(void* data), void* data)
{
  const long faults = watch_count_faults(func, data);
  first_faults = first_faults ? first_faults : faults;
}

static void watch_strictly(void (*func)(void* data), void* data)
{
  const long faults = watch_count_faults(func, data);
  if (faults) {
    trial_detail("if its heap grew too fast, raise pointer_ready or atomic_ready");
  }
  watch_expect_no_faults(faults);
}

static void play(Rig* rig, Score score)
{
  Take take = rig_play(rig, score);
  take_free(&take);
}

/// Has a plugin of the kit draw its picture, as it does for an open window.
static void open_window(Rig* rig, const Subject* subject)
{
  World* const world = subject->world;
  Port* const port = instance_patch_port(rig_instance(rig));
  const LV2_Atom_Object_Body watch = {0U, world_urid(world, "urn:tacet:window#Watch")};
  if (port && subject->uses_tacet) {
    port_append_event(port, 0, world_urid(world, LV2_ATOM__Object), sizeof(watch),
                      &watch);
  }
}

/// Over a second in both kinds of time, so that it takes in a rehearsal.
static void play_live(Rig* rig)
{
  trial_scene("playing live, with controls and parameters changing");
  Score score = rig_piece(rig);
  score_add(&score, (Cue){.kind = CUE_SETTINGS, .frame = score.frames / 4U});
  rig_habits(rig)->paced = true;
  play(rig, score);
  rig_habits(rig)->paced = false;
}

/// Whether the plugin shows a heap in use that has not been through enough collections.
static bool awaits_collections(const Rig* rig, double before)
{
  return rig_meter(rig, "pointer_heap") + rig_meter(rig, "atomic_heap") > 1.0 &&
         rig_meter(rig, "collections") < before + WANTED_COLLECTIONS;
}

static Score dense_music(unsigned seed)
{
  Score score = score_new(RIG_RATE, 1.0, INPUT_TONES);
  score_add_music(&score, 200.0, seed);
  score_add_midi(&score, 1.0, LV2_MIDI_MSG_CONTROLLER, LV2_MIDI_CTL_ALL_NOTES_OFF, 0U);
  return score;
}

static void play_flat_out(Rig* rig)
{
  trial_scene("rendering flat out");
  const double before = rig_meter(rig, "collections");
  for (unsigned second = 0;
       second < MIN_FLAT_OUT_SECONDS ||
       (second < MAX_FLAT_OUT_SECONDS && awaits_collections(rig, before));
       ++second) {
    rig_habits(rig)->block = second ? RIG_MAX_BLOCK : RIG_ANY_BLOCK;
    play(rig, dense_music(second));
  }
}

static void play_abused(Rig* rig)
{
  trial_scene("with controls out of range and NaN in the input");
  Score score = score_new(RIG_RATE, 0.5, INPUT_POISON);
  score_add_wild_knobs(&score, rig_instance(rig));
  rig_habits(rig)->empty_runs = true;
  play(rig, score);
}

/// A heap that grows is kept ready for real time, and an export may outrun that. So
/// what took a page fault flat out is played again, live, to a fresh instance.
static void expect_no_faults_live(const Subject* subject)
{
  Rig* const rig = rig_new(subject, (Habits){.block = 128U, .call = watch_strictly});
  rig_start(rig);
  rig_habits(rig)->paced = true;
  trial_scene("playing 200 notes a second, live");
  for (unsigned second = 0; second < MIN_FLAT_OUT_SECONDS; ++second) {
    play(rig, dense_music(second));
  }
  if (!subject->fragile) {
    play_abused(rig);
  }
}

void check_realtime(const void* data)
{
  // LV2 leaves page faults to the host, so for others they must hide nothing worse.
  const Subject* const subject = data;
  const Habits habits = {
      .block = 128U, .call = subject->uses_tacet ? watch_strictly : watch_and_play_on};
  if (!subject_has_feature(subject, LV2_CORE__hardRTCapable)) {
    trial_demand(DEMAND_TACET);
  }

  watch_prepare();
  Rig* const rig = rig_new(subject, habits);
  watch_start();
  trial_scene("in its first blocks");
  rig_start(rig);

  open_window(rig, subject);
  play_live(rig);
  rig_habits(rig)->call = watch_and_play_on;
  play_flat_out(rig);
  if (!subject->fragile) {
    play_abused(rig);
  }

  trial_scene("after being activated again");
  instance_deactivate(rig_instance(rig));
  rig_start(rig);
  play(rig, rig_piece(rig));

  if (!subject->uses_tacet) {
    trial_scene("unless the host locks all memory");
    trial_demand(DEMAND_TACET);
    watch_expect_no_faults(first_faults);
    return;
  }
  if (first_faults) {
    expect_no_faults_live(subject);
  }
  trial_pass("%.0f collections%s", rig_meter(rig, "collections"),
             first_faults ? ", and page faults only when flat out" : "");
}
