// A swarm of FM insects. Each key spawns a task, which hatches insects for as long as
// the key is held. An insect lives out its life and is then collected.

#include "../house_controls.h"

#include <tacet/lv2/dsp.h>
#include <tacet/lv2/plugin.h>

#include <math.h>

#define SWARM_GAIN 0.14F

typedef struct {
  float density, life, scatter, release;
  float wingbeat, buzz, rasp, ratio;
  float spread;
  TacetMasterStage master;

  TacetNoise* chance;
} Swarm;

// An insect ---------------------------------------------------------------------------

// The wings shake the pitch, and a modulator that is shaken with it roughens the tone.
typedef struct {
  TacetSound sound;
  TacetOsc* wings;
  TacetOsc* modulator;
  TacetOsc* carrier;
  TacetEnvelope* flutter;
  TacetEnvelope* loudness;
  TacetAdsr* gate;
  float detune; // Of its pitch to the note's
  float ratio;  // Of the modulator's frequency to its pitch
  float rasp;   // The index, with the timbre at rest
  float limit;  // The greatest index that does not alias
  float index;
  float hz;
} Insect;

static const TacetBreakpoint flutter[] = {{0, 1}, {0.25F, 0.7F}, {0.75F, 0.8F}, {1, 1}};
static const TacetBreakpoint loudness[] = {{0, 0}, {0.2F, 1}, {0.7F, 0.7F}, {1, 0}};

static bool render(TacetKit* kit, TacetSound* sound, const TacetBlock* block)
{
  Insect* const insect = (Insect*)sound;
  if (block->tick) {
    insect->hz = tacet_frequency(kit, sound->note) * insect->detune;
    tacet_osc_set_frequency(insect->carrier, insect->hz);
    tacet_osc_set_frequency(insect->modulator, insect->hz * insect->ratio);

    const float timbre = 1 + tacet_timbre(kit, sound->note);
    insect->index = fminf(insect->rasp * timbre * timbre, insect->limit);
  }

  const uint32_t frames = block->frames;
  float* const out = block->out[0];
  float shake[TACET_TICK];
  tacet_osc_render(insect->wings, shake, frames);
  tacet_envelope_apply(insect->flutter, shake, frames);
  tacet_scale(shake, insect->hz * insect->ratio, frames);

  tacet_osc_render_fm(insect->modulator, shake, out, frames);
  tacet_scale(out, insect->index * insect->hz * insect->ratio, frames);
  tacet_mix(shake, 1 / insect->ratio, out, frames);

  tacet_osc_render_fm(insect->carrier, out, out, frames);
  tacet_envelope_apply(insect->loudness, out, frames);
  tacet_adsr_apply(insect->gate, out, frames);
  return !tacet_envelope_done(insect->loudness) && !tacet_adsr_done(insect->gate);
}

static void release(TacetKit* kit, TacetSound* sound)
{
  (void)kit;
  tacet_adsr_release(((Insect*)sound)->gate);
}

static const TacetSoundType insect_type = {
    .size = sizeof(Insect), .render = render, .release = release};

static float vary(const Swarm* swarm, float amount)
{
  return tacet_noise_between(swarm->chance, -amount, amount);
}

// The nth sideband is at most (index / 2)^n / n!. High insects get a smaller index, so
// that the first one to alias is 70 dB down.
static float safe_index(float hz, float ratio, double rate)
{
  const float n = fminf(ceilf(((float)rate / 2 - hz) / (hz * ratio)), 30);
  return n < 1 ? 0 : 2 * powf(3e-4F * tgammaf(n + 1), 1 / n);
}

static void hatch(TacetKit* kit, const Swarm* swarm, const TacetNote* note,
                  double delay)
{
  Insect* const insect =
      tacet_play(kit, &insect_type, (TacetPlay){.note = note, .delay = delay});
  if (!insect) {
    return;
  }

  TacetHeap* const heap = tacet_heap(kit);
  const double rate = tacet_rate(kit);
  const float life = swarm->life * (1 + vary(swarm, 0.5F));
  const float wingbeat = swarm->wingbeat * (1 + vary(swarm, 0.4F));
  insect->wings = tacet_osc_new(heap, rate, TACET_SINE, wingbeat);
  insect->modulator = tacet_osc_new(heap, rate, TACET_SINE, 0);
  insect->carrier = tacet_osc_new(heap, rate, TACET_SINE, 0);
  insect->flutter = tacet_envelope_new(heap, rate, flutter, 4, life, swarm->buzz / 400);
  insect->loudness = tacet_envelope_new(heap, rate, loudness, 4, life, 1);
  insect->gate = tacet_adsr_new(heap, rate, (TacetAdsrShape){0, 0, 1, swarm->release});
  if (!insect->wings || !insect->modulator || !insect->carrier || !insect->flutter ||
      !insect->loudness || !insect->gate) {
    tacet_stop(kit, &insect->sound);
    return;
  }

  insect->detune = exp2f(vary(swarm, swarm->scatter) / 1200);
  insect->hz = tacet_frequency(kit, note) * insect->detune;
  insect->ratio = swarm->ratio;
  insect->rasp = swarm->rasp / 30 * (1 + vary(swarm, 0.6F));
  insect->limit = safe_index(insect->hz, insect->ratio, rate);

  // Unrelated tones add up in power, so this keeps a swarm of any size equally loud.
  const float crowd = fmaxf(swarm->density * swarm->life, 1);
  insect->sound.gain = SWARM_GAIN * note->velocity / sqrtf(crowd);
  insect->sound.pan = vary(swarm, swarm->spread / 100);
}

// The keyboard ------------------------------------------------------------------------

typedef struct {
  TacetTask task;
  double next; // The frame in which the next insect hatches
} Nest;

// Waking only on ticks, and delaying each insect to its frame, keeps blocks whole.
static void breed(TacetKit* kit, TacetTask* task)
{
  Nest* const nest = (Nest*)task;
  const Swarm* const swarm = tacet_instance(kit);
  const double rate = tacet_rate(kit);
  const double now = (double)tacet_now(kit);
  TACET_BEGIN(task);
  nest->next = now;
  while (task->note->held) {
    nest->next = fmin(nest->next, now + 2 * rate / swarm->density); // It may have risen
    while (nest->next < now + TACET_TICK) {
      hatch(kit, swarm, task->note, (nest->next - now) / rate);
      nest->next += rate / swarm->density * (1 + vary(swarm, 0.9F));
    }
    TACET_WAIT_TICK(kit, task);
  }
  TACET_END(task);
}

static void play(TacetKit* kit, TacetTask* task)
{
  TACET_BEGIN(task);
  for (;;) {
    TACET_WAIT_NOTE(kit, task);
    tacet_spawn(kit, breed, sizeof(Nest));
  }
  TACET_END(task);
}

// The plugin --------------------------------------------------------------------------

static bool init(TacetKit* kit, void* self)
{
  Swarm* const swarm = self;
  swarm->chance = tacet_noise_new(tacet_heap(kit), 0);
  return swarm->chance != NULL;
}

static void start(TacetKit* kit, void* self)
{
  (void)kit;
  tacet_noise_seed(((Swarm*)self)->chance, 0);
}

static const TacetControl controls[] = {
    TACET_CONTROL(Swarm, density, "Density", TACET_RANGE(1, 24, 200),
                  .flags = TACET_LOGARITHMIC, .unit = "insects/s", .group = "Swarm",
                  .comment = "How fast each held key hatches insects."),
    TACET_CONTROL(Swarm, life, "Life", SECONDS(0.03F, 0.6F, 5), .group = "Swarm",
                  .comment = "How long an insect lives on average."),
    TACET_CONTROL(Swarm, scatter, "Scatter", TACET_RANGE(0, 20, 1200),
                  .unit = LV2_UNITS__cent, .group = "Swarm",
                  .comment = "How far insects stray from the key's pitch."),
    TACET_CONTROL(Swarm, release, "Release", SECONDS(0.01F, 1, 20), .group = "Swarm",
                  .comment = "The longest that insects outlive the key."),

    TACET_CONTROL(Swarm, wingbeat, "Wingbeat", TACET_RANGE(2, 55, 400),
                  .flags = TACET_LOGARITHMIC, .unit = LV2_UNITS__hz, .group = "Insect",
                  .comment = "How fast the wings shake the pitch."),
    TACET_CONTROL(Swarm, buzz, "Buzz", PERCENT(20), .group = "Insect",
                  .comment = "How far the wings shake the pitch."),
    TACET_CONTROL(Swarm, rasp, "Rasp", PERCENT(35), .group = "Insect",
                  .comment = "The strength of the overtones."),
    TACET_CONTROL(Swarm, ratio, "Ratio", TACET_RANGE(0.25F, 2, 8),
                  .flags = TACET_LOGARITHMIC, .unit = LV2_UNITS__coef,
                  .group = "Insect",
                  .comment = "Whole numbers sound harmonic, others metallic."),

    TACET_CONTROL(Swarm, spread, "Spread", PERCENT(80), .group = "Output",
                  .comment = "How far insects fly to the left and right."),
    TACET_MASTER_STAGE(Swarm, master),
    TACET_NEW_PORTS(""),
};

static const TacetPreset presets[] = {
    {"Hive", TACET_POINTS({"density", 50}, {"life", 0.8F}, {"scatter", 70},
                          {"wingbeat", 14}, {"buzz", 12}, {"rasp", 90}, {"ratio", 1})},
    {"Crickets", TACET_POINTS({"density", 9}, {"life", 0.18F}, {"scatter", 150},
                              {"wingbeat", 45}, {"buzz", 70}, {"rasp", 10},
                              {"ratio", 0.5F}, {"spread", 100}, {"reverb", 30})},
    {"Choir", TACET_POINTS({"density", 10}, {"life", 1.6F}, {"scatter", 10},
                           {"release", 3}, {"wingbeat", 5.5F}, {"buzz", 3},
                           {"rasp", 22}, {"reverb", 50}, {"reverb_time", 4})},
    {"Fireflies", TACET_POINTS({"density", 18}, {"life", 0.09F}, {"scatter", 1200},
                               {"buzz", 0}, {"rasp", 20}, {"ratio", 3.5F},
                               {"spread", 100}, {"reverb", 60}, {"reverb_time", 5})},
};

static const TacetPlugin plugin = {
    .uri = "urn:tacet:swarm",
    .name = "Tacet Swarm",
    .comment = "A held key keeps hatching FM insects around its pitch.",
    .project = "Tacet",
    .license = "https://spdx.org/licenses/ISC",
    .minor_version = 4,
    .outputs = 2,
    .flags = TACET_MIDI_IN | TACET_PITCHED | TACET_WINDOW,
    .voices = {.initial = 256, .most = 1024},
    .controls = TACET_LIST(controls),
    .presets = TACET_LIST(presets),
    .size = sizeof(Swarm),
    .init = init,
    .start = start,
    .task = play,
};

TACET_EXPORT(plugin)
