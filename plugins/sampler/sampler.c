// Plays a sound file across the keyboard.
//
// Each voice copies the reference to the sample that it started with. So a new file
// cannot disturb it, and the collector lets the old one go with its last voice.

#include "picture.h"
#include "playhead.h"
#include "sample_file.h"

#include <tacet/lv2/dsp.h>
#include <tacet/lv2/plugin.h>
#include <tacet/lv2/tuning.h>

#include <lv2/parameters/parameters.h>

#include <math.h>

enum {
  GATE,
  ONE_SHOT
};

#define DEFAULT_ROOT 60

typedef struct {
  const TacetRef* sample;
  const TacetRef* reads_root; ///< See sample_file.h.
  const TacetResampler* resampler;
  Scratch* scratch;
  Loop planned_loop; ///< Worked out by the first note after a change.
  bool said_no_sample;

  float root, tune, file_root;
  float trigger, attack, decay, sustain, release;
  float loop, loop_start, loop_end, loop_fade;
  float velocity;
  TacetSmooth gain;
} Sampler;

typedef struct {
  TacetSound sound;
  const TacetRef* sample;
  TacetAdsr* envelope;
  Playhead head;
  double marked_root; ///< The note that its file says it holds, or 0.
  bool one_shot;
} Voice;

/// Returns how many of the sample's frames pass in each frame of `note`.
static double speed_of(TacetKit* kit, const TacetSample* sample, double marked_root,
                       const TacetNote* note)
{
  const Sampler* const self = tacet_instance(kit);
  const bool is_marked =
      marked_root > 0.0 && self->file_root > 0.0F && self->root == DEFAULT_ROOT;
  const double root = (is_marked ? marked_root : self->root) - self->tune / 100.0;

  // Rounded as a note's frequency is, so that the root plays unchanged
  const float root_frequency = (float)tacet_equal_temperament(root);
  return (double)tacet_frequency(kit, note) / root_frequency * sample->rate /
         tacet_rate(kit);
}

static bool render(TacetKit* kit, TacetSound* sound, const TacetBlock* block)
{
  const Sampler* const self = tacet_instance(kit);
  Voice* const voice = (Voice*)sound;
  const TacetMarkedSample* const file = tacet_ref_data(voice->sample);
  const TacetSample* const sample = &file->sample;
  if (block->tick) {
    const double speed =
        fmin(speed_of(kit, sample, voice->marked_root, sound->note), TACET_MAX_SPEED);
    voice->head.step = llround(fmax(speed * (double)TACET_ONE_FRAME, 1.0));
  }

  const bool has_more =
      playhead_render(&voice->head, sample, self->resampler, self->scratch, block);

  float levels[TACET_TICK];
  tacet_adsr_render(voice->envelope, levels, block->frames);
  tacet_multiply(block->out[0], levels, block->frames);
  tacet_multiply(block->out[1], levels, block->frames);
  return has_more && !tacet_adsr_done(voice->envelope);
}

static void release(TacetKit* kit, TacetSound* sound)
{
  (void)kit;
  const Voice* const voice = (Voice*)sound;
  if (!voice->one_shot) {
    tacet_adsr_release(voice->envelope);
  }
}

static const TacetSoundType voice_type = {
    .size = sizeof(Voice), .render = render, .release = release, .stereo = true};

static void start_voice(TacetKit* kit, Sampler* self, const TacetNote* note)
{
  const TacetMarkedSample* const file = tacet_ref_data(self->sample);
  if (!file) {
    if (!self->said_no_sample) {
      tacet_log(kit, TACET_LOG_WARNING,
                "notes are silent, since it has no file: choose one as `sample`");
    }
    self->said_no_sample = true;
    return;
  }
  self->said_no_sample = false;

  const double marked_root = self->reads_root ? file->root : 0.0;
  if (speed_of(kit, &file->sample, marked_root, note) > TACET_MAX_SPEED) {
    return;
  }

  const TacetAdsrShape shape = {self->attack, self->decay, self->sustain / 100.0F,
                                self->release};
  TacetAdsr* const envelope = tacet_adsr_new(tacet_heap(kit), tacet_rate(kit), shape);
  Voice* const voice =
      envelope ? tacet_play(kit, &voice_type, (TacetPlay){.note = note}) : NULL;
  if (!voice) {
    return;
  }

  if (self->loop > 0.0F && !self->planned_loop.end) {
    self->planned_loop = loop_between(file, self->loop_start / 100.0,
                                      self->loop_end / 100.0, self->loop_fade / 1000.0);
  }

  voice->head.loop = self->planned_loop;
  voice->marked_root = marked_root;
  voice->sample = self->sample;
  voice->envelope = envelope;
  voice->one_shot = self->trigger == ONE_SHOT && !voice->head.loop.end;
  voice->sound.gain = powf(note->velocity, self->velocity / 50.0F);
}

static void play_notes(TacetKit* kit, TacetTask* task)
{
  TACET_BEGIN(task);
  for (;;) {
    TACET_WAIT_NOTE(kit, task);
    start_voice(kit, tacet_instance(kit), task->note);
  }
  TACET_END(task);
}

static bool init(TacetKit* kit, void* instance)
{
  Sampler* const self = instance;
  self->resampler = tacet_fine_resampler();
  self->scratch = tacet_alloc_atomic(tacet_heap(kit), sizeof(Scratch));
  return self->scratch;
}

static void changed(TacetKit* kit, void* instance)
{
  (void)kit;
  Sampler* const self = instance;
  self->planned_loop = (Loop){0};
}

static void process(TacetKit* kit, void* instance, const TacetBlock* block)
{
  (void)kit;
  const Sampler* const self = instance;
  for (uint32_t i = 0U; i < block->frames; ++i) {
    const float gain = tacet_db_to_gain(self->gain.value + (float)i * self->gain.step);
    block->out[0][i] *= gain;
    block->out[1][i] *= gain;
  }
}

static void draw(TacetKit* kit, void* instance, TacetPicture* picture)
{
  const Sampler* const self = instance;
  const TacetSample* const sample = tacet_ref_data(self->sample);
  const float end = self->loop > 0.0F ? self->loop_end : self->loop_start;
  draw_file(picture, sample, self->loop_start / 100.0F, end / 100.0F);

  const TacetSound* sound = tacet_next_voice(kit, NULL);
  for (uint32_t i = 0U; sound && i < DRAWN_VOICES; ++i) {
    const Voice* const voice = (const Voice*)sound;
    if (tacet_ref_data(voice->sample) == sample) {
      draw_playhead(picture, sample, &voice->head);
    }
    sound = tacet_next_voice(kit, sound);
  }
}

static const TacetControl controls[] = {
    TACET_CONTROL(Sampler, root, "Root note", TACET_RANGE(0, DEFAULT_ROOT, 127),
                  .flags = TACET_INTEGER, .unit = LV2_UNITS__midiNote, .group = "Pitch",
                  .comment = "The note that the file holds. At 60, a note that is "
                             "marked in the file counts instead."),
    TACET_CONTROL(Sampler, tune, "Fine tune", TACET_RANGE(-100, 0, 100),
                  .unit = LV2_UNITS__cent, .group = "Pitch"),

    TACET_CONTROL(Sampler, trigger, "Trigger", .flags = TACET_CHOICE,
                  .points = TACET_POINTS({"Gate", GATE}, {"One shot", ONE_SHOT}),
                  .group = "Envelope",
                  .comment = "A one shot ignores the key's release, unless it loops."),
    TACET_CONTROL(Sampler, attack, "Attack", TACET_RANGE(0.0001F, 0.001F, 10),
                  .flags = TACET_LOGARITHMIC, .unit = LV2_UNITS__s, .group = "Envelope",
                  .designation = LV2_PARAMETERS__attack),
    TACET_CONTROL(Sampler, decay, "Decay", TACET_RANGE(0.005F, 0.5F, 20),
                  .flags = TACET_LOGARITHMIC, .unit = LV2_UNITS__s, .group = "Envelope",
                  .designation = LV2_PARAMETERS__decay),
    TACET_CONTROL(Sampler, sustain, "Sustain", TACET_RANGE(0, 100, 100),
                  .unit = LV2_UNITS__pc, .group = "Envelope",
                  .designation = LV2_PARAMETERS__sustain),
    TACET_CONTROL(Sampler, release, "Release", TACET_RANGE(0.005F, 0.1F, 20),
                  .flags = TACET_LOGARITHMIC, .unit = LV2_UNITS__s, .group = "Envelope",
                  .designation = LV2_PARAMETERS__release),

    TACET_CONTROL(Sampler, loop, "Loop", .flags = TACET_TOGGLE, .group = "Loop",
                  .comment = "Repeats the loop marked in the file, or else all of it."),
    TACET_CONTROL(Sampler, loop_start, "Loop start", TACET_RANGE(0, 0, 100),
                  .unit = LV2_UNITS__pc, .group = "Loop"),
    TACET_CONTROL(Sampler, loop_end, "Loop end", TACET_RANGE(0, 100, 100),
                  .unit = LV2_UNITS__pc, .group = "Loop"),
    TACET_CONTROL(Sampler, loop_fade, "Loop crossfade", TACET_RANGE(0, 10, 1000),
                  .unit = LV2_UNITS__ms, .group = "Loop",
                  .comment = "Up to 10 ms only removes a click from the seam. More "
                             "blends the loop's ends."),

    TACET_CONTROL(Sampler, velocity, "Velocity sensitivity", TACET_RANGE(0, 100, 100),
                  .unit = LV2_UNITS__pc, .group = "Level"),
    TACET_SMOOTH(Sampler, gain, "Gain", TACET_RANGE(-60, -6, 12), .unit = LV2_UNITS__db,
                 .group = "Level", .designation = LV2_PARAMETERS__gain),

    TACET_NEW_PORTS(""),
    TACET_CONTROL(Sampler, file_root, "Root from file", TACET_RANGE(0, 1, 1),
                  .flags = TACET_TOGGLE, .group = "Pitch",
                  .comment =
                      "Off ignores the note and fine tuning marked in the file."),
    TACET_NEW_PORTS(""),
};

static const TacetProperty properties[] = {
    TACET_PROPERTY(Sampler, sample, "Sample", .load = load_sample_file,
                   .extensions = TACET_SAMPLE_EXTENSIONS,
                   .comment = "A mono or stereo sound file, at any rate."),
    TACET_PROPERTY(Sampler, reads_root, "Reads the root note", .save = save_reads_root,
                   .restore = restore_reads_root),
};

static const TacetPreset presets[] = {
    {"Drum", TACET_POINTS({"trigger", ONE_SHOT}, {"attack", 0.0001F})},
    {"Keys", TACET_POINTS({"decay", 4}, {"sustain", 0}, {"release", 0.3F})},
    {"Pad",
     TACET_POINTS({"attack", 0.8F}, {"release", 2}, {"loop", 1}, {"loop_start", 30},
                  {"loop_end", 80}, {"loop_fade", 300}, {"velocity", 40})},
    {"Exact loop", TACET_POINTS({"loop", 1}, {"loop_fade", 0}, {"release", 0.02F})},
};

static const TacetPlugin plugin = {
    .uri = "urn:tacet:sampler",
    .name = "Tacet Sampler",
    .comment =
        "Plays a sound file across the keyboard. All instances that use one file "
        "share one copy of it.",
    .project = "Tacet",
    .license = "https://spdx.org/licenses/ISC",
    .minor_version = 4,
    .outputs = 2,
    .flags = TACET_MIDI_IN | TACET_PITCHED | TACET_WINDOW,
    .voices = {.initial = 64, .most = 256},
    .controls = TACET_LIST(controls),
    .properties = TACET_LIST(properties),
    .presets = TACET_LIST(presets),
    .size = sizeof(Sampler),
    .init = init,
    .changed = changed,
    .task = play_notes,
    .process = process,
    .draw = draw,
};

TACET_EXPORT(plugin)
