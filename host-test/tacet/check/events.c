// Checks of what hosts send as events.

#include "checks.h"
#include "compare.h"
#include "trial.h"

#include <lv2/atom/atom.h>
#include <lv2/midi/midi.h>
#include <lv2/patch/patch.h>

#include <math.h>

#define KEY 60U
#define LONGEST_TAIL_SECONDS 30

static void append_midi(Instance* instance, int64_t frame, uint32_t size,
                        uint8_t status, uint8_t first)
{
  Port* const port = instance_midi_port(instance, true);
  const uint8_t bytes[] = {status, first, 100U, 0U};
  if (port) {
    port_append_event(port, frame,
                      world_urids(instance_world(instance))->midi_MidiEvent, size,
                      bytes);
  }
}

static void send_at_edges(Instance* instance, uint32_t frames)
{
  append_midi(instance, 0, 3U, LV2_MIDI_MSG_NOTE_ON, KEY);
  append_midi(instance, frames - 1U, 3U, LV2_MIDI_MSG_NOTE_OFF, KEY);
}

static void send_past_the_end(Instance* instance, uint32_t frames)
{
  append_midi(instance, 0, 3U, LV2_MIDI_MSG_NOTE_ON, KEY);
  append_midi(instance, frames, 3U, LV2_MIDI_MSG_NOTE_OFF, KEY);
}

static void send_out_of_order(Instance* instance, uint32_t frames)
{
  append_midi(instance, frames * 3U / 4U, 3U, LV2_MIDI_MSG_NOTE_ON, KEY);
  append_midi(instance, frames / 4U, 3U, LV2_MIDI_MSG_NOTE_OFF, KEY);
  append_midi(instance, -1, 3U, LV2_MIDI_MSG_NOTE_OFF, KEY);
  append_midi(instance, INT64_C(1) << 40U, 3U, LV2_MIDI_MSG_NOTE_OFF, KEY);
}

static void send_truncated(Instance* instance, uint32_t frames)
{
  for (unsigned status = 0x80U; status <= 0xF0U; status += 0x10U) {
    for (uint32_t size = 0; size < 3U; ++size) {
      append_midi(instance, frames - 1U, size, (uint8_t)status, KEY);
    }
  }
  append_midi(instance, frames - 1U, 3U, LV2_MIDI_MSG_NOTE_ON, 0xFFU);
  append_midi(instance, frames - 1U, 3U, KEY, KEY);

  // A patch:Set, cut off at every length, whose one property claims more than it has.
  World* const world = instance_world(instance);
  const struct {
    LV2_Atom_Object_Body object;
    LV2_Atom_Property_Body property;
  } set = {{0U, world_urid(world, LV2_PATCH__Set)},
           {world_urid(world, LV2_PATCH__value),
            0U,
            {1U << 30U, world_urids(world)->atom_Path}}};
  Port* const port = instance_patch_port(instance);
  for (uint32_t size = 0; port && size <= sizeof(set); size += 4U) {
    port_append_event(port, frames - 1U, world_urid(world, LV2_ATOM__Object), size,
                      &set);
  }
}

void check_odd_events(const void* subject)
{
  static const struct {
    void (*meddle)(Instance* instance, uint32_t frames);
    const char* scene;
  } oddities[] = {{send_at_edges, "at the edges of the block"},
                  {send_past_the_end, "just past the block"},
                  {send_out_of_order, "out of order"},
                  {send_truncated, "truncated"}};

  const float usual = usual_peak(subject);
  Rig* const rig = rig_open(subject, (Habits){.wiring = WIRING_FENCED});
  const Instance* const instance = rig_instance(rig);
  if (!instance_midi_port(instance, true) && !instance_patch_port(instance)) {
    trial_skip("it takes no events");
  }
  for (size_t i = 0; i < sizeof(oddities) / sizeof(oddities[0]); ++i) {
    trial_scene("with events %s", oddities[i].scene);
    trial_demand(i ? DEMAND_TACET : DEMAND_LV2); // Hosts do these, but must not.
    rig_habits(rig)->meddle = oddities[i].meddle;
    Take take = rig_play(rig, score_new(RIG_RATE, 0.1, INPUT_TONES));
    take_expect_bounded(&take, usual);
  }

  trial_scene("once all is well again");
  rig_habits(rig)->meddle = NULL;
  compare_level(rig, usual);
  rig_free(rig);
}

/// Opens the plugin, and returns a score in which it starts a note.
static Rig* open_instrument(const Subject* subject, Score* score)
{
  Rig* const rig = rig_open(subject, (Habits){0});
  if (!instance_midi_port(rig_instance(rig), true) ||
      audio_port_count(rig_instance(rig), true)) {
    trial_skip("it is no instrument");
  }
  *score = score_new(RIG_RATE, 0.5, INPUT_SILENCE);
  score_add_midi(score, 0.0, LV2_MIDI_MSG_NOTE_ON, KEY, 100U);
  return rig;
}

static Take play_note_ended_by(const Subject* subject, unsigned status,
                               unsigned velocity)
{
  Score score;
  Rig* const rig = open_instrument(subject, &score);
  score_add_midi(&score, 0.1, status, KEY, velocity);
  const Take take = rig_play(rig, score);
  rig_free(rig);
  return take;
}

void check_velocity_zero(const void* subject)
{
  const Take reference = play_note_ended_by(subject, LV2_MIDI_MSG_NOTE_OFF, 64U);
  trial_demand(DEMAND_TACET); // LV2 has the host turn it into a note-off.
  const Take take = play_note_ended_by(subject, LV2_MIDI_MSG_NOTE_ON, 0U);
  compare_takes(subject, take, reference, 0.0F);
}

/// Plays a score, and returns the peak that is left once a tail has had its time.
static float peak_left_after(Rig* rig, Score score)
{
  Take take = rig_play(rig, score);
  if (!take.channels) {
    trial_skip("it has no audio output");
  }
  float peak = take_expect_bounded(&take, INFINITY);
  for (int second = 0; second < LONGEST_TAIL_SECONDS && peak > TAKE_FADED; ++second) {
    take = rig_play(rig, score_new(RIG_RATE, 1.0, INPUT_SILENCE));
    peak = take_expect_bounded(&take, INFINITY);
  }
  rig_free(rig);
  return peak;
}

static void expect_to_fade(const Subject* subject, Rig* rig, Score score)
{
  const float peak = peak_left_after(rig, score);
  if (peak <= TAKE_FADED) {
    return;
  }
  rig = open_instrument(subject, &score);
  score_add_midi(&score, 0.1, LV2_MIDI_MSG_NOTE_OFF, KEY, 64U);
  if (peak_left_after(rig, score) > TAKE_FADED) {
    trial_skip("it also sounds on after an ordinary note-off");
  }
  // MIDI lets a receiver wait for a second note-off, and pass over all-notes-off.
  trial_demand(DEMAND_TACET);
  trial_fail("a note is stuck: %.0f dBFS after %d s", decibels(peak),
             LONGEST_TAIL_SECONDS);
}

void check_double_note(const void* subject)
{
  Score score;
  Rig* const rig = open_instrument(subject, &score);
  score_add_midi(&score, 0.1, LV2_MIDI_MSG_NOTE_ON, KEY, 100U);
  score_add_midi(&score, 0.2, LV2_MIDI_MSG_NOTE_OFF, KEY, 64U);
  expect_to_fade(subject, rig, score);
}

void check_all_notes_off(const void* subject)
{
  Score score;
  Rig* const rig = open_instrument(subject, &score);
  for (unsigned channel = 0; channel < 16U; ++channel) {
    score_add_midi(&score, 0.1, LV2_MIDI_MSG_NOTE_ON | channel, KEY + channel, 100U);
    score_add_midi(&score, 0.2, LV2_MIDI_MSG_CONTROLLER | channel,
                   LV2_MIDI_CTL_ALL_NOTES_OFF, 0U);
  }
  expect_to_fade(subject, rig, score);
}
