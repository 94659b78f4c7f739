// Checks of what hosts do with ports, and put in them.

#include "checks.h"
#include "rig.h"
#include "trial.h"

#include <lv2/core/lv2.h>

static void skip_without_audio_input(const Subject* subject)
{
  Rig* const rig = rig_new(subject, (Habits){0});
  if (!audio_port_count(rig_instance(rig), true)) {
    trial_skip("it has no audio input");
  }
  rig_free(rig);
}

static bool is_in_place_broken(const Subject* subject)
{
  LilvNode* const feature =
      lilv_new_uri(world_lilv(subject->world), LV2_CORE__inPlaceBroken);
  const bool broken = lilv_plugin_has_feature(subject->plugin, feature);
  lilv_node_free(feature);
  return broken;
}

void check_in_place(const void* subject)
{
  skip_without_audio_input(subject);
  if (is_in_place_broken(subject)) {
    trial_skip("it declares lv2:inPlaceBroken");
  }
  rig_expect_no_effect(subject, (Habits){.wiring = WIRING_IN_PLACE});
  trial_scene("with the channels crossed");
  rig_expect_no_effect(subject, (Habits){.wiring = WIRING_CROSSED});
}

void check_old_output(const void* subject)
{
  rig_expect_no_effect(subject, (Habits){.wiring = WIRING_DIRTY});
}

void check_reconnect(const void* subject)
{
  rig_expect_no_effect(subject, (Habits){.wiring = WIRING_MOVING});
}

static bool is_meter(const Port* port)
{
  return port->type == PORT_CONTROL && !port->is_input;
}

/// Plays the piece with optional ports null: the meters alone, or all of them.
static Take perform_unconnected(const Subject* subject, bool meters_only)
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
  const Take take = rig_play(rig, rig_piece(rig));
  rig_free(rig);
  return take;
}

void check_optional_ports(const void* subject)
{
  Take take = perform_unconnected(subject, true);
  Take reference = rig_perform(subject, (Habits){0});
  take_expect_same(&take, &reference, 0.0F);
  take_free(&reference);

  take = perform_unconnected(subject, false);
  take_expect_sane(&take);
}

static void expect_recovery(Rig* rig)
{
  trial_scene("once all is well again");
  Take take = rig_play_music(rig, 0.5);
  take_expect_sound(&take);
  rig_free(rig);
}

void check_wild_controls(const void* subject)
{
  Rig* const rig = rig_open(subject, (Habits){0});
  Score score = score_new(RIG_RATE, 3.0, INPUT_TONES);
  score_add_wild_knobs(&score, rig_instance(rig));
  Take take = rig_play(rig, score);
  take_expect_sane(&take);
  expect_recovery(rig);
}

void check_nan_input(const void* subject)
{
  skip_without_audio_input(subject);
  Rig* const rig = rig_open(subject, (Habits){0});
  Score score = score_new(RIG_RATE, 0.5, INPUT_POISON);
  score_add_music(&score, 10.0, 1U);
  Take take = rig_play(rig, score);
  take_free(&take); // Passing it on is allowed. Keeping it is not.
  take = rig_play_music(rig, 0.5);
  take_free(&take);
  expect_recovery(rig);
}
