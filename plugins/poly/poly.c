// A subtractive synthesizer. Each note allocates a voice, and each voice its
// oscillators, filter and envelopes. There is no table of voices and nothing is freed.

#include "../house_controls.h"

#include <tacet/lv2/dsp.h>
#include <tacet/lv2/plugin.h>

#include <math.h>

#define VOICE_GAIN 0.145F
#define MIDDLE_C_HZ 261.63F
#define GLIDE_SECONDS 0.03
#define TIMBRE_SECONDS 0.005
#define TIMBRE_OCTAVES 3.0F

typedef struct {
  float wave, wave2, level2, interval, detune;
  float cutoff;
  TacetSmooth resonance, tracking, sweep;
  float filter_attack, filter_decay, filter_sustain;
  float attack, decay, sustain, release, dynamics;
  float vibrato, vibrato_rate;
  float spread;
  TacetMasterStage master;

  float ratio2;         // Of the second oscillator's frequency to the first's
  float timbre_pace;    // How far a voice follows its timbre in a tick
  TacetRamp brightness; // The cutoff in octaves, where a glide sounds even
} Poly;

typedef struct {
  TacetSound sound;
  TacetOsc* osc;
  TacetOsc* osc2;
  TacetFilter* filter;
  TacetAdsr* filter_envelope;
  TacetAdsr* envelope;
  TacetRamp level2;
  float strength;      // From the velocity
  float timbre;        // From MPE, smoothed
  float vibrato_phase; // In turns
  bool doubled;        // The second oscillator is heard
} Voice;

static uint32_t glide_frames(const TacetKit* kit)
{
  return (uint32_t)(GLIDE_SECONDS * tacet_rate(kit));
}

// A voice -----------------------------------------------------------------------------

static float vibrato(TacetKit* kit, const Poly* poly, Voice* voice, uint32_t frames)
{
  const float cents = poly->vibrato + tacet_modulation(kit, voice->sound.note);
  if (cents <= 0) {
    return 1;
  }

  const float phase = voice->vibrato_phase;
  const float next = phase + poly->vibrato_rate * (float)(frames / tacet_rate(kit));
  voice->vibrato_phase = next < 1 ? next : next - 1;
  return exp2f(cents / 1200 * sinf(2 * (float)M_PI * phase));
}

// Once a tick, the voice catches up with the controls, the bend and the tuning.
static void steer(TacetKit* kit, const Poly* poly, Voice* voice, uint32_t frames)
{
  const float hz = tacet_frequency(kit, voice->sound.note);
  const float sung = hz * vibrato(kit, poly, voice, frames);
  tacet_osc_set_frequency(voice->osc, sung);
  tacet_osc_set_frequency(voice->osc2, sung * poly->ratio2);

  tacet_ramp_to(&voice->level2, poly->level2 / 100, glide_frames(kit));
  voice->doubled = poly->level2 > 0 || voice->level2.remaining > 0;

  const float timbre = tacet_timbre(kit, voice->sound.note);
  voice->timbre += (timbre - voice->timbre) * poly->timbre_pace;

  const float swept = tacet_adsr_level(voice->filter_envelope) * voice->strength;
  const float octaves = tacet_ramp_value(&poly->brightness) +
                        poly->sweep.value * swept + TIMBRE_OCTAVES * voice->timbre +
                        poly->tracking.value / 100 * log2f(hz / MIDDLE_C_HZ);
  const float resonance = poly->resonance.value / 100;
  tacet_filter_set(voice->filter, exp2f(octaves),
                   0.7071F + 15 * resonance * resonance * resonance);

  const float crowding = (1 + resonance) * (1 + poly->level2 / 200);
  voice->sound.gain = VOICE_GAIN * voice->strength / crowding;
  voice->sound.pan = poly->spread / 100 * (float)(voice->sound.note->key - 60) / 36;
}

static bool render(TacetKit* kit, TacetSound* sound, const TacetBlock* block)
{
  Voice* const voice = (Voice*)sound;
  float* const out = block->out[0];
  if (block->tick) {
    steer(kit, tacet_instance(kit), voice, block->to_tick);
  }

  tacet_osc_render(voice->osc, out, block->frames);
  if (voice->doubled) {
    float second[TACET_TICK];
    tacet_osc_render(voice->osc2, second, block->frames);
    tacet_ramp_mix(&voice->level2, second, out, block->frames);
  }
  tacet_filter_process(voice->filter, out, out, block->frames);
  tacet_adsr_skip(voice->filter_envelope, block->frames);
  tacet_adsr_apply(voice->envelope, out, block->frames);
  return !tacet_adsr_done(voice->envelope);
}

static void release(TacetKit* kit, TacetSound* sound)
{
  (void)kit;
  tacet_adsr_release(((Voice*)sound)->envelope);
  tacet_adsr_release(((Voice*)sound)->filter_envelope);
}

static const TacetSoundType voice_type = {
    .size = sizeof(Voice), .render = render, .release = release};

// The keyboard ------------------------------------------------------------------------

static void start_voice(TacetKit* kit, const Poly* poly, const TacetNote* note)
{
  Voice* const voice = tacet_play(kit, &voice_type, (TacetPlay){.note = note});
  if (!voice) {
    return;
  }

  TacetHeap* const heap = tacet_heap(kit);
  const double rate = tacet_rate(kit);
  const TacetAdsrShape loudness = {poly->attack, poly->decay, poly->sustain / 100,
                                   poly->release};
  const TacetAdsrShape sweep = {poly->filter_attack, poly->filter_decay,
                                poly->filter_sustain / 100, 2 * poly->release};
  voice->osc = tacet_osc_new(heap, rate, (TacetWave)poly->wave, 0);
  voice->osc2 = tacet_osc_new(heap, rate, (TacetWave)poly->wave2, 0);
  voice->filter = tacet_filter_new(heap, rate, TACET_LOWPASS, poly->cutoff, 1);
  voice->filter_envelope = tacet_adsr_new(heap, rate, sweep);
  voice->envelope = tacet_adsr_new(heap, rate, loudness);
  if (!voice->osc || !voice->osc2 || !voice->filter || !voice->filter_envelope ||
      !voice->envelope) {
    tacet_stop(kit, &voice->sound); // What was allocated is simply left behind
    return;
  }

  voice->timbre = tacet_timbre(kit, note);
  voice->strength = powf(note->velocity, poly->dynamics / 50);
  tacet_ramp_to(&voice->level2, poly->level2 / 100, 0);
  steer(kit, poly, voice, 0);
}

static void play(TacetKit* kit, TacetTask* task)
{
  TACET_BEGIN(task);
  for (;;) {
    TACET_WAIT_NOTE(kit, task);
    start_voice(kit, tacet_instance(kit), task->note);
  }
  TACET_END(task);
}

// The plugin --------------------------------------------------------------------------

static void start(TacetKit* kit, void* self)
{
  Poly* const poly = self;
  poly->timbre_pace =
      1 - expf(-(float)(TACET_TICK / (TIMBRE_SECONDS * tacet_rate(kit))));
  tacet_ramp_to(&poly->brightness, log2f(poly->cutoff), 0);
}

static void changed(TacetKit* kit, void* self)
{
  Poly* const poly = self;
  tacet_ramp_to(&poly->brightness, log2f(poly->cutoff), glide_frames(kit));
  poly->ratio2 = exp2f(poly->interval / 12 + poly->detune / 1200);
}

static void process(TacetKit* kit, void* self, const TacetBlock* block)
{
  (void)kit;
  tacet_ramp_skip(&((Poly*)self)->brightness, block->frames);
}

static const TacetPoint waves[] = {
    {"Sine", TACET_SINE},
    {"Triangle", TACET_TRIANGLE},
    {"Saw", TACET_SAW},
    {"Square", TACET_SQUARE},
    {NULL, 0},
};

static const TacetControl controls[] = {
    TACET_CONTROL(Poly, wave, "Wave", .initial = TACET_SAW, .flags = TACET_CHOICE,
                  .points = waves, .group = "Oscillators",
                  .comment = "The first oscillator's waveform, from the next note on."),
    TACET_CONTROL(Poly, wave2, "Second wave", .initial = TACET_SAW,
                  .flags = TACET_CHOICE, .points = waves, .group = "Oscillators",
                  .comment =
                      "The second oscillator's waveform, from the next note on."),
    TACET_CONTROL(Poly, level2, "Second level", PERCENT(0), .group = "Oscillators",
                  .comment = "The second oscillator's level beside the first."),
    TACET_CONTROL(Poly, interval, "Second interval", TACET_RANGE(-24, 0, 24),
                  .flags = TACET_INTEGER, .unit = LV2_UNITS__semitone12TET,
                  .group = "Oscillators",
                  .comment = "How far the second oscillator is above the first."),
    TACET_CONTROL(Poly, detune, "Second detune", TACET_RANGE(-50, 7, 50),
                  .unit = LV2_UNITS__cent, .group = "Oscillators",
                  .comment = "A few cents make the oscillators beat."),

    TACET_CONTROL(Poly, cutoff, "Cutoff", TACET_RANGE(20, 1500, 20000),
                  .flags = TACET_LOGARITHMIC, .unit = LV2_UNITS__hz, .group = "Filter",
                  .comment = "Where the low-pass rests, for middle C."),
    TACET_SMOOTH(Poly, resonance, "Resonance", PERCENT(20), .group = "Filter",
                 .comment = "The height of the peak at the cutoff."),
    TACET_SMOOTH(Poly, tracking, "Key tracking", PERCENT(50), .group = "Filter",
                 .comment = "How closely the cutoff follows the pitch."),
    TACET_SMOOTH(Poly, sweep, "Sweep", TACET_RANGE(-6, 2, 6), .unit = LV2_UNITS__oct,
                 .group = "Filter",
                 .comment = "How far the filter's envelope moves the cutoff."),
    TACET_CONTROL(Poly, filter_attack, "Sweep attack", SECONDS(0.001F, 0.002F, 10),
                  .group = "Filter", .comment = "The time to the top of the sweep."),
    TACET_CONTROL(Poly, filter_decay, "Sweep decay", SECONDS(0.005F, 0.8F, 20),
                  .group = "Filter", .comment = "The time from there to its sustain."),
    TACET_CONTROL(Poly, filter_sustain, "Sweep sustain", PERCENT(20), .group = "Filter",
                  .comment = "How much of the sweep stays while the key is held."),

    TACET_CONTROL(Poly, attack, "Attack", SECONDS(0.001F, 0.005F, 10),
                  .group = "Envelope", .comment = "The time to full level."),
    TACET_CONTROL(Poly, decay, "Decay", SECONDS(0.005F, 0.8F, 20), .group = "Envelope",
                  .comment = "The time from full level to the sustain."),
    TACET_CONTROL(Poly, sustain, "Sustain", PERCENT(65), .group = "Envelope",
                  .comment = "The level while the key is held."),
    TACET_CONTROL(Poly, release, "Release", SECONDS(0.005F, 0.25F, 20),
                  .group = "Envelope", .comment = "The time from key-up to silence."),
    TACET_CONTROL(Poly, dynamics, "Dynamics", PERCENT(70), .group = "Envelope",
                  .comment = "How much velocity changes level and sweep."),

    TACET_CONTROL(Poly, vibrato, "Vibrato", TACET_RANGE(0, 0, 100),
                  .unit = LV2_UNITS__cent, .group = "Vibrato",
                  .comment = "The modulation wheel adds up to 50 cents to this."),
    TACET_CONTROL(Poly, vibrato_rate, "Vibrato rate", TACET_RANGE(0.1F, 5.5F, 12),
                  .flags = TACET_LOGARITHMIC, .unit = LV2_UNITS__hz, .group = "Vibrato",
                  .comment = "The speed of the vibrato."),

    TACET_CONTROL(Poly, spread, "Spread", PERCENT(50), .group = "Output",
                  .comment = "How far low notes go left and high notes right."),
    TACET_MASTER_STAGE(Poly, master),
    TACET_NEW_PORTS(""),
};

static const TacetPreset presets[] = {
    {"Warm pad",
     TACET_POINTS({"level2", 90}, {"detune", 9}, {"cutoff", 700}, {"sweep", 1.5F},
                  {"filter_attack", 1.5F}, {"filter_decay", 6}, {"filter_sustain", 50},
                  {"attack", 0.6F}, {"sustain", 90}, {"release", 2.5F},
                  {"dynamics", 40}, {"reverb", 45}, {"reverb_time", 4})},
    {"Brass", TACET_POINTS({"level2", 80}, {"cutoff", 600}, {"sweep", 3},
                           {"filter_attack", 0.06F}, {"filter_decay", 1.2F},
                           {"filter_sustain", 55}, {"attack", 0.03F}, {"sustain", 85})},
    {"Round bass",
     TACET_POINTS({"wave2", TACET_SQUARE}, {"level2", 70}, {"interval", -12},
                  {"detune", 0}, {"cutoff", 350}, {"resonance", 50}, {"sweep", 3.5F},
                  {"filter_decay", 0.5F}, {"filter_sustain", 5}, {"release", 0.08F},
                  {"spread", 0}, {"reverb", 0}, {"volume", 6})},
    {"Glass keys",
     TACET_POINTS({"wave", TACET_TRIANGLE}, {"wave2", TACET_SINE}, {"level2", 45},
                  {"interval", 19}, {"detune", 2}, {"cutoff", 900}, {"tracking", 100},
                  {"attack", 0.002F}, {"decay", 6}, {"sustain", 0}, {"release", 0.6F},
                  {"reverb", 35}, {"reverb_time", 2.5F}, {"volume", 2})},
    {"Square lead", TACET_POINTS({"wave", TACET_SQUARE}, {"cutoff", 3500},
                                 {"resonance", 40}, {"sweep", 1}, {"sustain", 85},
                                 {"release", 0.1F}, {"vibrato", 12}, {"spread", 0})},
};

static const TacetPlugin plugin = {
    .uri = "urn:tacet:poly",
    .name = "Tacet Poly",
    .comment = "A polyphonic synthesizer with two band-limited oscillators, a resonant "
               "filter, two envelopes and reverb.",
    .project = "Tacet",
    .license = "https://spdx.org/licenses/ISC",
    .minor_version = 4,
    .outputs = 2,
    .flags = TACET_MIDI_IN | TACET_PITCHED | TACET_WINDOW,
    .voices = {.initial = 128, .most = 1024},
    .controls = TACET_LIST(controls),
    .presets = TACET_LIST(presets),
    .size = sizeof(Poly),
    .start = start,
    .changed = changed,
    .task = play,
    .process = process,
};

TACET_EXPORT(plugin)
