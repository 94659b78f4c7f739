// Checks of what hosts do with ports, and put in them.

#include "checks.h"
#include "compare.h"
#include "trial.h"

#include <lv2/core/lv2.h>

#include <math.h>

#define RECOVERY_TRIES 20

static void skip_without_audio_input(const Subject* subject)
{
  Rig* const rig = rig_new(subject, (Habits){0});
  if (!audio_port_count(rig_instance(rig), true)) {
    trial_skip("it has no audio input");
  }
  rig_free(rig);
}

void check_in_place(const void* subject)
{
  skip_without_audio_input(subject);
  if (subject_has_feature(subject, LV2_CORE__inPlaceBroken)) {
    trial_skip("it declares lv2:inPlaceBroken");
  }
  compare_habits(subject, (Habits){.wiring = WIRING_IN_PLACE});
  trial_scene("with the channels crossed");
  compare_habits(subject, (Habits){.wiring = WIRING_CROSSED});
}

void check_old_output(const void* subject)
{
  compare_habits(subject, (Habits){.wiring = WIRING_DIRTY});
}

void check_reconnect(const void* subject)
{
  compare_habits(subject, (Habits){.wiring = WIRING_MOVING});
}

static bool is_meter(const Port* port)
{
  return port->type == PORT_CONTROL && !port->is_input;
}

/// Opens the plugin with optional ports null: the meters alone, or all of them.
static Rig* open_unconnected(const Subject* subject, bool meters_only)
{
  Rig* const rig = rig_new(subject, (Habits){0});
  Instance* const instance = rig_instance(rig);
  bool any = false;
  for (uint32_t i = 0; i < instance_port_count(instance); ++i) {
    const Port* const port = instance_port(instance, i);
    any = any || port->is_optional;
    if (port->is_optional && (is_meter(port) || !meters_only)) {
      lilv_instance_connect_port(instance_lilv(instance), i, NULL);
    }
  }
  if (!any) {
    trial_skip("it has no optional port");
  }
  rig_start(rig);
  return rig;
}

void check_optional_ports(const void* subject)
{
  Rig* rig = open_unconnected(subject, false);
  Take take = rig_play_music(rig, USUAL_SECONDS);
  take_expect_bounded(&take, usual_peak(subject));
  take = rig_play(rig, rig_piece(rig));
  take_free(&take);
  rig_free(rig);

  trial_scene("with its meters unconnected");
  rig = open_unconnected(subject, true);
  take = rig_play(rig, rig_piece(rig));
  rig_free(rig);
  compare_takes(subject, take, rig_perform(subject, (Habits){0}), 0.0F);
}

/// Gives a tail time to fall from any height, which a NaN in a feedback loop never
/// does.
static void expect_recovery(Rig* rig, float usual)
{
  trial_scene("even 10 s after all is well again");
  for (int i = 1; i < RECOVERY_TRIES; ++i) {
    Take take = rig_play_music(rig, USUAL_SECONDS);
    const float peak = take_peak(&take);
    take_free(&take);
    if (peak <= take_ceiling(usual) && (peak >= TAKE_FLOOR || usual < TAKE_FLOOR)) {
      return;
    }
  }
  compare_level(rig, usual);
}

static float play_wild(Rig* rig, bool tamed)
{
  Score score = score_new(RIG_RATE, 3.0, INPUT_TONES);
  score_add_wild_knobs(&score, rig_instance(rig));
  if (tamed) {
    score_tame_knobs(&score, rig_instance(rig));
  }
  Take take = rig_play(rig, score);
  const float peak = take_peak(&take);
  take_free(&take);
  return peak;
}

/// LV2 has a plugin accept any value, which rules out a crash but not a NaN.
void check_wild_controls(const void* subject)
{
  const float usual = usual_peak(subject);
  Rig* rig = rig_open(subject, (Habits){0});
  trial_scene("with controls at the ends of their ranges");
  const float loudest = play_wild(rig, true);
  rig_free(rig);

  trial_scene("with controls out of range");
  rig = rig_open(subject, (Habits){0});
  const float peak = play_wild(rig, false);
  trial_demand(DEMAND_TACET);
  if (isinf(peak) && isfinite(loudest)) {
    trial_fail("the output is not finite");
  }
  if (peak > take_ceiling(loudest) && isfinite(loudest)) {
    trial_fail("the output reaches %+.0f dBFS", decibels(peak));
  }
  expect_recovery(rig, fmaxf(usual, usual < TAKE_FLOOR ? 0.0F : loudest));
  rig_free(rig);
}

void check_nan_input(const void* subject)
{
  skip_without_audio_input(subject);
  const float usual = usual_peak(subject);
  Rig* const rig = rig_open(subject, (Habits){0});
  Score score = score_new(RIG_RATE, 0.5, INPUT_POISON);
  score_add_music(&score, 10.0, 1U);
  Take take = rig_play(rig, score);
  take_free(&take); // Passing it on is allowed. Keeping it is not.

  trial_demand(DEMAND_TACET);
  trial_scene("half a second after the last NaN");
  take = rig_play_music(rig, 0.5);
  take_free(&take);
  compare_level(rig, usual);
  rig_free(rig);
}
