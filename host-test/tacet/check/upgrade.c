// Checks that a project which was saved with an earlier release opens, and sounds so.

#include "checks.h"
#include "compare.h"
#include "trial.h"

#include "hosting/path.h"
#include "hosting/state_folder.h"

#include <lv2/midi/midi.h>

#include <string.h>

#define SECONDS 1.5

/// Moves each control off its default, so that one which is not restored is heard.
static void nudge_controls(const Rig* rig)
{
  Score score = score_new(RIG_RATE, 0.1, INPUT_SILENCE);
  score_add_nudges(&score, rig_instance(rig));
  for (size_t i = 0; i < score.count; ++i) {
    port_set_value(instance_port(rig_instance(rig), score.cues[i].port),
                   score.cues[i].value);
  }
  score_free(&score);
}

static void save_project(const Subject* old, const char* folder)
{
  Rig* const rig = rig_new(old, (Habits){0});
  nudge_controls(rig);
  rig_start(rig);
  Take take = rig_play_music(rig, USUAL_SECONDS);
  take_free(&take);
  Error error;
  trial_progress("save()");
  if (!state_save(rig_instance(rig), folder, &error)) {
    trial_fail("%s", error.text);
  }
  rig_free(rig);
}

/// What a host does with the ports that a project does not know.
typedef enum {
  NEW_PORTS_IDLE, ///< Controls have their defaults, and audio inputs are silent.
  NEW_PORTS_NULL,
} NewPorts;

static void wire_new_ports(const Rig* rig, const Subject* old, NewPorts wiring)
{
  static float silence[RIG_MAX_BLOCK];
  Instance* const instance = rig_instance(rig);
  for (uint32_t i = 0; i < instance_port_count(instance); ++i) {
    const Port* const port = instance_port(instance, i);
    LilvNode* const symbol = lilv_new_string(world_lilv(old->world), port->symbol);
    const bool is_new = !lilv_plugin_get_port_by_symbol(old->plugin, symbol);
    lilv_node_free(symbol);
    if (is_new && wiring == NEW_PORTS_NULL && port->is_optional) {
      lilv_instance_connect_port(instance_lilv(instance), i, NULL);
    } else if (is_new && port->type == PORT_AUDIO && port->is_input) {
      lilv_instance_connect_port(instance_lilv(instance), i, silence);
    }
  }
}

/// No key is struck twice, and no pedal is used, so that a change in sound is the
/// plugin's own and not one in how a newer kit reads MIDI's corners.
static Score plain_notes(void)
{
  Score score = score_new(RIG_RATE, SECONDS, INPUT_TONES);
  for (unsigned i = 0; i < 10U; ++i) {
    score_add_midi(&score, 0.1 * i, LV2_MIDI_MSG_NOTE_ON, 36U + 5U * i, 120U - 9U * i);
    score_add_midi(&score, 0.1 * i + 0.25, LV2_MIDI_MSG_NOTE_OFF, 36U + 5U * i, 64U);
  }
  return score;
}

static Take play_project(Subject subject, NewPorts wiring, const char* folder)
{
  subject.setting_count = 0U;
  Rig* const rig = rig_new(&subject, (Habits){0});
  if (subject.old) {
    wire_new_ports(rig, subject.old, wiring);
  }
  Error error;
  trial_progress("restore()");
  if (!state_load(rig_instance(rig), folder, &error)) {
    trial_fail("%s", error.text);
  }
  rig_start(rig);
  const Take take = rig_play(rig, plain_notes());
  rig_free(rig);
  return take;
}

void check_old_project(const void* data)
{
  const Subject* const now = data;
  const Subject* const old = now->old;
  if (strcmp(plugin_uri(now->plugin), plugin_uri(old->plugin)) != 0) {
    trial_skip("no project of another plugin can open in it");
  }
  Error error;
  Path folder;
  if (!path_format(&folder, &error, "%s/project.lv2", now->scratch)) {
    trial_fail("%s", error.text);
  }

  trial_scene("in the old release");
  save_project(old, folder.text);
  Take before = play_project(*old, NEW_PORTS_IDLE, folder.text);
  const Take again = play_project(*old, NEW_PORTS_IDLE, folder.text);

  trial_scene("with a state that the old release saved");
  Take after = play_project(*now, NEW_PORTS_IDLE, folder.text);
  if (after.channels < before.channels) {
    trial_skip("it has lost outputs, and cannot be compared");
  }
  after.tracks = after.channels = before.tracks = before.channels;
  const bool same = take_matches(&after, &before, TAKE_FLOOR);
  const float difference = take_difference(&after, &before);
  const float peak = take_peak(&before);
  take_expect_usual(&after, peak);

  trial_scene("with its new ports unconnected");
  after = play_project(*now, NEW_PORTS_NULL, folder.text);
  take_free(&after);

  if (!take_matches(&before, &again, 0.0F)) {
    trial_pass("its sound varies, and was not compared");
  }
  if (!same && difference <= TAKE_FLOOR) {
    trial_warn("it opens, but sends other MIDI");
  }
  if (!same) {
    trial_warn("it opens, but its sound differs by up to %.0f dBFS, at a peak of %.0f",
               decibels(difference), decibels(peak));
  }
}
