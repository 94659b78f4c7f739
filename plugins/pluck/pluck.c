// Plucked strings. Each note allocates a delay line as long as its own period, which
// is the pattern that fragments a pool allocator and that a collector takes in stride.

#include "../house_controls.h"

#include <tacet/lv2/dsp.h>
#include <tacet/lv2/plugin.h>

#include <math.h>

#define STRING_GAIN 0.15F
#define MIDDLE_C_HZ 261.63F
#define ATTACK_SECONDS 0.001F
#define INAUDIBLE 1e-5F

typedef struct {
  float decay, damping, release;
  float brightness, position, dynamics;
  float spread;
  TacetMasterStage master;

  uint32_t strokes; // Seeds each stroke, so that no two are quite alike
} Pluck;

typedef struct {
  TacetSound sound;
  TacetPluck* string;
  TacetAdsr* damper;
  float damping; // With the timbre at rest
} Voice;

// A string ----------------------------------------------------------------------------

// An MPE note's timbre goes from a hand on the string to no damping at all.
static float damping_of(TacetKit* kit, const Voice* voice)
{
  const float timbre = tacet_timbre(kit, voice->sound.note);
  return voice->damping - timbre * (timbre > 0 ? voice->damping : 1 - voice->damping);
}

static bool render(TacetKit* kit, TacetSound* sound, const TacetBlock* block)
{
  Voice* const voice = (Voice*)sound;
  if (block->tick) {
    if (tacet_pluck_level(voice->string) < INAUDIBLE) {
      tacet_stop(kit, sound);
    }

    // A bend or a new tuning may need a longer string. The old one is just dropped.
    const float hz = tacet_frequency(kit, sound->note);
    voice->string = tacet_pluck_retune(tacet_heap(kit), voice->string, hz);
    voice->string =
        tacet_pluck_damp(tacet_heap(kit), voice->string, damping_of(kit, voice));
  }

  tacet_pluck_render(voice->string, block->out[0], block->frames);
  tacet_adsr_apply(voice->damper, block->out[0], block->frames);
  return !tacet_adsr_done(voice->damper);
}

static void release(TacetKit* kit, TacetSound* sound)
{
  (void)kit;
  tacet_adsr_release(((Voice*)sound)->damper);
}

static const TacetSoundType voice_type = {
    .size = sizeof(Voice), .render = render, .release = release};

// The keyboard ------------------------------------------------------------------------

static void strike(TacetKit* kit, Pluck* pluck, const TacetNote* note)
{
  Voice* const voice = tacet_play(kit, &voice_type, (TacetPlay){.note = note});
  if (!voice) {
    return;
  }

  const float hz = tacet_frequency(kit, note);
  const float strength = powf(note->velocity, pluck->dynamics / 50);
  const float pick = pluck->brightness / 100 + 0.5F * tacet_timbre(kit, note);
  voice->damping = pluck->damping / 100;
  const TacetPluckShape string = {
      .hz = hz,
      .decay = pluck->decay * cbrtf(MIDDLE_C_HZ / hz), // Long strings ring longer
      .damping = damping_of(kit, voice),
      .brightness = pick * (0.5F + 0.5F * strength),
      .position = pluck->position / 100,
      .seed = pluck->strokes++,
  };
  const TacetAdsrShape damper = {ATTACK_SECONDS, 0, 1, pluck->release};

  voice->string = tacet_pluck_new(tacet_heap(kit), tacet_rate(kit), string);
  voice->damper = tacet_adsr_new(tacet_heap(kit), tacet_rate(kit), damper);
  voice->sound.gain = STRING_GAIN * strength;
  voice->sound.pan = pluck->spread / 100 * (float)(note->key - 60) / 36;
  if (!voice->string || !voice->damper) {
    tacet_stop(kit, &voice->sound);
  }
}

static void play(TacetKit* kit, TacetTask* task)
{
  TACET_BEGIN(task);
  for (;;) {
    TACET_WAIT_NOTE(kit, task);
    strike(kit, tacet_instance(kit), task->note);
  }
  TACET_END(task);
}

// The plugin --------------------------------------------------------------------------

static void start(TacetKit* kit, void* self)
{
  (void)kit;
  ((Pluck*)self)->strokes = 0;
}

static const TacetControl controls[] = {
    TACET_CONTROL(Pluck, decay, "Decay", SECONDS(0.1F, 4, 30), .group = "String",
                  .comment = "The time in which middle C falls by 60 dB."),
    TACET_CONTROL(Pluck, damping, "Damping", PERCENT(35), .group = "String",
                  .comment = "How much sooner the overtones die: from steel to gut."),
    TACET_CONTROL(Pluck, release, "Release", SECONDS(0.01F, 0.3F, 30),
                  .group = "String", .comment = "The time from key-up to silence."),

    TACET_CONTROL(Pluck, brightness, "Brightness", PERCENT(65), .group = "Pick",
                  .comment = "From a thumb to a hard pick."),
    TACET_CONTROL(Pluck, position, "Position", TACET_RANGE(2, 18, 50),
                  .unit = LV2_UNITS__pc, .group = "Pick",
                  .comment = "From thin at the bridge to hollow in the middle."),
    TACET_CONTROL(Pluck, dynamics, "Dynamics", PERCENT(70), .group = "Pick",
                  .comment = "How much velocity changes level and brightness."),

    TACET_CONTROL(Pluck, spread, "Spread", PERCENT(50), .group = "Output",
                  .comment = "How far low notes go left and high notes right."),
    TACET_MASTER_STAGE(Pluck, master),
    TACET_NEW_PORTS(""),
};

static const TacetPreset presets[] = {
    {"Nylon guitar", TACET_POINTS({"decay", 3}, {"damping", 60}, {"brightness", 45},
                                  {"position", 24}, {"spread", 20}, {"reverb", 15})},
    {"Harp", TACET_POINTS({"decay", 6}, {"damping", 55}, {"release", 12},
                          {"brightness", 35}, {"position", 42}, {"spread", 80},
                          {"reverb", 35}, {"reverb_time", 2.8F}, {"volume", -3})},
    {"Harpsichord",
     TACET_POINTS({"decay", 7}, {"damping", 15}, {"release", 0.12F},
                  {"brightness", 100}, {"position", 7}, {"dynamics", 10})},
    {"Muted", TACET_POINTS({"decay", 0.4F}, {"damping", 90}, {"release", 0.08F},
                           {"brightness", 50}, {"reverb", 8}, {"volume", 3})},
};

static const TacetPlugin plugin = {
    .uri = "urn:tacet:pluck",
    .name = "Tacet Pluck",
    .comment = "Plucked strings from a physical model, from harp to harpsichord.",
    .project = "Tacet",
    .license = "https://spdx.org/licenses/ISC",
    .minor_version = 4,
    .outputs = 2,
    .flags = TACET_MIDI_IN | TACET_PITCHED | TACET_WINDOW,
    .voices = {.initial = 64, .most = 128},
    .controls = TACET_LIST(controls),
    .presets = TACET_LIST(presets),
    .heap = {.ready_seconds = 2}, // A chord of fifty of the lowest strings
    .size = sizeof(Pluck),
    .start = start,
    .task = play,
};

TACET_EXPORT(plugin)
