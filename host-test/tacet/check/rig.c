#include "rig.h"

#include "trial.h"

#include "hosting/setting.h"

#include <lv2/atom/forge.h>
#include <lv2/atom/util.h>
#include <lv2/midi/midi.h>
#include <lv2/patch/patch.h>
#include <lv2/time/time.h>

#include <stdlib.h>
#include <string.h>

#define DEFAULT_BLOCK 256U
#define SETTLING_BLOCK 64U
#define MIN_SETTLING_BLOCKS 8
#define MAX_SETTLING_BLOCKS 1000
#define PIECE_SECONDS 1.2
#define NOTES_PER_SECOND 40.0

struct Rig {
  const Subject* subject;
  Habits habits;
  Instance* instance;
  Wiring* wiring;
  const Urids* urids;
  const Port* failures; ///< The meter of failed allocations, or null.
  uint32_t seed;        ///< For block sizes.

  uint32_t frames; ///< Of the call in hand.
  bool responded;  ///< Whether the worker answered in that call.

  const Score* score;
  size_t next_cue;
  uint32_t position;
  Take take;

  Setting settings[];
};

Rig* rig_try(const Subject* subject, Habits habits, Error* error)
{
  habits.rate = habits.rate > 0.0 ? habits.rate : RIG_RATE;
  const InstanceOptions options = {.rate = habits.rate,
                                   .max_block = RIG_MAX_BLOCK,
                                   .required_only = habits.required_only,
                                   .log = subject->log,
                                   .log_data = subject->log_data};
  trial_progress("instantiate()");
  Instance* const instance =
      instance_new(subject->world, subject->plugin, &options, error);
  if (!instance) {
    return NULL;
  }

  Rig* const rig =
      trial_need(malloc(sizeof(Rig) + subject->setting_count * sizeof(Setting)));
  *rig = (Rig){.subject = subject,
               .habits = habits,
               .instance = instance,
               .wiring = wiring_new(instance, habits.wiring),
               .urids = world_urids(subject->world),
               .failures = instance_find_port(instance, "failed_allocations"),
               .seed = 0x2545F491U};
  for (size_t i = 0; i < subject->setting_count; ++i) {
    if (!setting_parse(&rig->settings[i], &instance, 1U, subject->settings[i], error)) {
      trial_fail("%s", error->text);
    }
  }
  return rig;
}

Rig* rig_new(const Subject* subject, Habits habits)
{
  Error error;
  Rig* const rig = rig_try(subject, habits, &error);
  if (!rig) {
    trial_fail("%s", error.text);
  }
  return rig;
}

void rig_free(Rig* rig)
{
  for (size_t i = 0; i < rig->subject->setting_count; ++i) {
    setting_destroy(&rig->settings[i]);
  }
  wiring_free(rig->wiring);
  trial_progress("deactivate()");
  instance_deactivate(rig->instance);
  trial_progress("cleanup(), or after it");
  instance_free(rig->instance);
  take_free(&rig->take);
  free(rig);
}

Instance* rig_instance(const Rig* rig)
{
  return rig->instance;
}

Habits* rig_habits(Rig* rig)
{
  return &rig->habits;
}

double rig_meter(const Rig* rig, const char* symbol)
{
  const Port* const port = instance_find_port(rig->instance, symbol);
  return port && port->type == PORT_CONTROL ? (double)port_value(port) : 0.0;
}

static void run_plugin(void* data)
{
  Rig* const rig = data;
  rig->responded = instance_run(rig->instance, rig->frames);
}

/// Runs the plugin and then its worker, and returns whether the worker is still busy.
static bool cycle(Rig* rig, uint32_t frames)
{
  wiring_before_run(rig->wiring, frames);
  rig->frames = frames;
  trial_progress("run()");
  if (rig->habits.call) {
    rig->habits.call(run_plugin, rig);
  } else {
    run_plugin(rig);
  }
  wiring_after_run(rig->wiring, frames);
  if (!rig->habits.starves && rig->failures && port_value(rig->failures) > 0.0F) {
    trial_cause(RIG_FULL_HEAP);
  }

  trial_progress("work()");
  return instance_work(rig->instance) || rig->responded;
}

static void write_inputs(Rig* rig, const Score* score, uint32_t frames)
{
  const Port* port = NULL;
  for (uint32_t rank = 0; (port = audio_port(rig->instance, true, rank)); ++rank) {
    score_input(score, rank, rig->position, frames, port->buffer);
  }
}

static void apply_settings(const Rig* rig)
{
  for (size_t i = 0; i < rig->subject->setting_count; ++i) {
    if (!setting_apply(&rig->settings[i])) {
      trial_fail("no room in the plugin's port for %s", rig->subject->settings[i]);
    }
  }
}

/// Tells each port that follows a transport that one rolls, at 120 beats a minute.
static void start_transport(const Rig* rig)
{
  World* const world = rig->subject->world;
  uint64_t buffer[32];
  LV2_Atom_Forge forge;
  LV2_Atom_Forge_Frame frame;
  lv2_atom_forge_init(&forge, world_map(world));
  lv2_atom_forge_set_buffer(&forge, (uint8_t*)buffer, sizeof(buffer));
  lv2_atom_forge_object(&forge, &frame, 0U, world_urid(world, LV2_TIME__Position));
  static const char* const counts[] = {LV2_TIME__frame, LV2_TIME__bar};
  for (size_t i = 0; i < sizeof(counts) / sizeof(counts[0]); ++i) {
    lv2_atom_forge_key(&forge, world_urid(world, counts[i]));
    lv2_atom_forge_long(&forge, 0);
  }
  static const struct {
    const char* key;
    float value;
  } numbers[] = {{LV2_TIME__speed, 1.0F},
                 {LV2_TIME__barBeat, 0.0F},
                 {LV2_TIME__beatsPerBar, 4.0F},
                 {LV2_TIME__beatsPerMinute, 120.0F}};
  for (size_t i = 0; i < sizeof(numbers) / sizeof(numbers[0]); ++i) {
    lv2_atom_forge_key(&forge, world_urid(world, numbers[i].key));
    lv2_atom_forge_float(&forge, numbers[i].value);
  }
  lv2_atom_forge_key(&forge, world_urid(world, LV2_TIME__beatUnit));
  lv2_atom_forge_int(&forge, 4);
  lv2_atom_forge_pop(&forge, &frame);

  LV2_Atom position;
  memcpy(&position, buffer, sizeof(position));
  for (uint32_t i = 0; i < instance_port_count(rig->instance); ++i) {
    Port* const port = instance_port(rig->instance, i);
    if (port->type == PORT_ATOM && port->is_input &&
        lilv_port_supports_event(rig->subject->plugin, port->lilv,
                                 world_node(world, LV2_TIME__Position))) {
      port_append_event(port, 0, position.type, position.size, buffer + 1);
    }
  }
}

void rig_start(Rig* rig)
{
  trial_progress("activate()");
  instance_activate(rig->instance);
  apply_settings(rig);
  start_transport(rig);

  const Score silence = score_new(rig->habits.rate, 0.0, INPUT_SILENCE);
  bool busy = false;
  for (int i = 0; i < MAX_SETTLING_BLOCKS && (busy || i < MIN_SETTLING_BLOCKS); ++i) {
    write_inputs(rig, &silence, SETTLING_BLOCK);
    busy = cycle(rig, SETTLING_BLOCK);
  }

  // Without its optional features or memory, a plugin may well be unable to load a
  // file.
  Error error;
  if (!rig->habits.required_only && !rig->habits.starves &&
      instance_failed(rig->instance, &error)) {
    trial_fail("%s", error.text);
  }
}

Rig* rig_open(const Subject* subject, Habits habits)
{
  Rig* const rig = rig_new(subject, habits);
  rig_start(rig);
  return rig;
}

static void ask_for_parameters(const Rig* rig)
{
  World* const world = rig->subject->world;
  Port* const port = instance_patch_port(rig->instance);
  const LV2_Atom_Object_Body get = {0U, world_urid(world, LV2_PATCH__Get)};
  if (port) {
    port_append_event(port, 0, world_urid(world, LV2_ATOM__Object), sizeof(get), &get);
  }
}

/// Carries out the next `frames` of cues, or stops short where a block must begin.
/// Returns the length of the block.
static uint32_t follow_cues(Rig* rig, uint32_t frames)
{
  const Score* const score = rig->score;
  for (size_t i = rig->next_cue;
       i < score->count && score->cues[i].frame - rig->position < frames; ++i) {
    const Cue* const cue = &score->cues[i];
    if (cue->kind != CUE_MIDI && cue->frame > rig->position) {
      frames = cue->frame - rig->position;
    } else if (cue->kind == CUE_CONTROL) {
      port_set_value(instance_port(rig->instance, cue->port), cue->value);
    } else if (cue->kind == CUE_SETTINGS) {
      apply_settings(rig);
      ask_for_parameters(rig);
    }
  }

  Port* const midi = instance_midi_port(rig->instance, true);
  for (; rig->next_cue < score->count; ++rig->next_cue) {
    const Cue* const cue = &score->cues[rig->next_cue];
    if (cue->frame - rig->position >= frames) {
      break;
    }
    if (cue->kind == CUE_MIDI && midi) {
      port_append_event(midi, cue->frame - rig->position, rig->urids->midi_MidiEvent,
                        sizeof(cue->midi), cue->midi);
    }
  }
  return frames;
}

static uint64_t digest(uint64_t hash, uint64_t value)
{
  return (hash ^ value) * 0x100000001B3U + 1U;
}

static uint64_t digest_message(uint64_t hash, const uint8_t* bytes, uint32_t size)
{
  // MIDI has two ways to say a note-off, and a thru may keep the one that it got.
  const unsigned command = size == 3U ? bytes[0] & 0xF0U : 0U;
  if (command == LV2_MIDI_MSG_NOTE_OFF ||
      (command == LV2_MIDI_MSG_NOTE_ON && !bytes[2])) {
    return digest(digest(hash, LV2_MIDI_MSG_NOTE_OFF | (bytes[0] & 0x0FU)), bytes[1]);
  }
  for (uint32_t i = 0; i < size; ++i) {
    hash = digest(hash, bytes[i]);
  }
  return hash;
}

static void record_events(Rig* rig, const Port* port)
{
  const LV2_Atom_Sequence* const sequence = port->buffer;
  if (sequence->atom.type != rig->urids->atom_Sequence) {
    return; // Left as the host offered it, which hosts read as empty.
  }
  if (sequence->atom.size > port->size - sizeof(LV2_Atom)) {
    trial_fail("the events in '%s' overrun its buffer", port->symbol);
  }
  LV2_ATOM_SEQUENCE_FOREACH(sequence, event)
  {
    if (event->body.type == rig->urids->midi_MidiEvent) {
      const uint64_t time = rig->position + (uint64_t)event->time.frames;
      rig->take.midi = digest_message(digest(rig->take.midi, time),
                                      (const uint8_t*)(event + 1), event->body.size);
    }
  }
}

static void record(Rig* rig, uint32_t frames)
{
  float* audio = rig->take.samples + rig->position;
  float* cv = audio + (size_t)rig->take.channels * rig->take.frames;
  for (uint32_t i = 0; i < instance_port_count(rig->instance); ++i) {
    const Port* const port = instance_port(rig->instance, i);
    if (!port->is_input && (port->type == PORT_AUDIO || port->type == PORT_CV)) {
      float** const track = port->type == PORT_AUDIO ? &audio : &cv;
      memcpy(*track, port->buffer, frames * sizeof(float));
      *track += rig->take.frames;
    } else if (!port->is_input && port->type == PORT_ATOM) {
      record_events(rig, port);
    }
  }
}

static uint32_t next_block_size(Rig* rig)
{
  uint32_t frames = rig->habits.block ? rig->habits.block : DEFAULT_BLOCK;
  if (frames == RIG_ANY_BLOCK) {
    frames = 1U + random_below(&rig->seed, 4U << random_below(&rig->seed, 10U));
  }
  const uint32_t left = rig->score->frames - rig->position;
  return frames < left ? frames : left;
}

void rig_cue(Rig* rig, const Score* score)
{
  rig->score = score;
  rig->next_cue = 0U;
  rig->position = 0U;
  uint32_t cv_outputs = 0;
  for (uint32_t i = 0; i < instance_port_count(rig->instance); ++i) {
    const Port* const port = instance_port(rig->instance, i);
    cv_outputs += port->type == PORT_CV && !port->is_input;
  }
  rig->take =
      take_new(score->frames, audio_port_count(rig->instance, false), cv_outputs);
}

bool rig_step(Rig* rig, Take* take)
{
  if (rig->position == rig->score->frames) {
    *take = rig->take;
    rig->take = (Take){0};
    rig->score = NULL;
    return false;
  }

  if (rig->habits.empty_runs) {
    cycle(rig, 0U);
  }
  const uint32_t frames = follow_cues(rig, next_block_size(rig));
  if (rig->habits.meddle) {
    rig->habits.meddle(rig->instance, frames);
  }
  write_inputs(rig, rig->score, frames);
  cycle(rig, frames);
  record(rig, frames);
  rig->position += frames;

  if (rig->habits.paced) {
    trial_sleep(frames / rig->habits.rate);
  }
  return true;
}

Take rig_play(Rig* rig, Score score)
{
  Take take;
  rig_cue(rig, &score);
  while (rig_step(rig, &take)) {
  }
  score_free(&score);
  return take;
}

static Score music(const Rig* rig, double seconds)
{
  Score score = score_new(rig->habits.rate, seconds, INPUT_TONES);
  score_add_music(&score, NOTES_PER_SECOND, 1U);
  return score;
}

Score rig_piece(const Rig* rig)
{
  Score score = music(rig, PIECE_SECONDS);
  score_add_knobs(&score, rig->instance, PIECE_SECONDS / 2.0);
  return score;
}

Take rig_play_music(Rig* rig, double seconds)
{
  return rig_play(rig, music(rig, seconds));
}

Take rig_perform(const Subject* subject, Habits habits)
{
  Rig* const rig = rig_open(subject, habits);
  const Take take = rig_play(rig, rig_piece(rig));
  rig_free(rig);
  return take;
}
