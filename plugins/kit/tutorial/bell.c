// The tutorial's second step: an envelope, controls and presets.

#include <tacet/lv2/dsp.h>
#include <tacet/lv2/plugin.h>

typedef struct {
  float decay;
  float shine;
  TacetSmooth volume;
} Bell;

typedef struct {
  TacetSound sound;
  TacetOsc* hum;
  TacetOsc* overtone;
  TacetAdsr* envelope;
  float shine;
} Voice;

static bool render(TacetKit* kit, TacetSound* sound, const TacetBlock* block)
{
  const Voice* const voice = (Voice*)sound;
  if (block->tick) {
    const double hz = tacet_frequency(kit, sound->note);
    tacet_osc_set_frequency(voice->hum, hz);
    tacet_osc_set_frequency(voice->overtone, 2.76 * hz);
  }
  tacet_osc_render(voice->hum, block->out[0], block->frames);
  tacet_osc_add(voice->overtone, block->out[0], voice->shine, block->frames);
  tacet_adsr_apply(voice->envelope, block->out[0], block->frames);
  return !tacet_adsr_done(voice->envelope);
}

static void release(TacetKit* kit, TacetSound* sound)
{
  (void)kit;
  tacet_adsr_release(((Voice*)sound)->envelope);
}

static const TacetSoundType voice_type = {
    .size = sizeof(Voice), .render = render, .release = release};

static void strike(TacetKit* kit, const TacetNote* note)
{
  const Bell* const bell = tacet_instance(kit);
  TacetHeap* const heap = tacet_heap(kit);
  const double rate = tacet_rate(kit);
  const TacetAdsrShape shape = {
      .attack = 0.003F, .decay = bell->decay, .release = 0.3F};

  Voice* const voice = tacet_play(kit, &voice_type, (TacetPlay){.note = note});
  if (voice) {
    voice->hum = tacet_osc_new(heap, rate, TACET_SINE, 0);
    voice->overtone = tacet_osc_new(heap, rate, TACET_SINE, 0);
    voice->envelope = tacet_adsr_new(heap, rate, shape);
    voice->shine = bell->shine / 100;
    voice->sound.gain = 0.3F * note->velocity;
    if (!voice->hum || !voice->overtone || !voice->envelope) {
      tacet_stop(kit, &voice->sound);
    }
  }
}

static void keyboard(TacetKit* kit, TacetTask* task)
{
  TACET_BEGIN(task);
  for (;;) {
    TACET_WAIT_NOTE(kit, task);
    strike(kit, task->note);
  }
  TACET_END(task);
}

static void process(TacetKit* kit, void* self, const TacetBlock* block)
{
  (void)kit;
  const TacetSmooth percent = ((const Bell*)self)->volume;
  for (uint32_t i = 0; i < block->frames; ++i) {
    const float gain = (percent.value + percent.step * (float)i) / 100;
    block->out[0][i] *= gain;
    block->out[1][i] *= gain;
  }
}

static const TacetControl controls[] = {
    TACET_CONTROL(Bell, decay, "Decay", TACET_RANGE(0.05F, 2, 10),
                  .flags = TACET_LOGARITHMIC, .unit = LV2_UNITS__s),
    TACET_CONTROL(Bell, shine, "Shine", TACET_RANGE(0, 40, 100), .unit = LV2_UNITS__pc,
                  .comment = "The level of the overtone."),
    TACET_SMOOTH(Bell, volume, "Volume", TACET_RANGE(0, 50, 100),
                 .unit = LV2_UNITS__pc),
};

static const TacetPreset presets[] = {
    {"Wood", TACET_POINTS({"decay", 0.2F}, {"shine", 10})},
    {"Glass", TACET_POINTS({"decay", 6}, {"shine", 80})},
};

static const TacetPlugin plugin = {
    .uri = "urn:example:bell",
    .name = "Bell",
    .outputs = 2,
    .flags = TACET_MIDI_IN | TACET_PITCHED,
    .voices = {.initial = 64, .most = 256},
    .controls = TACET_LIST(controls),
    .presets = TACET_LIST(presets),
    .size = sizeof(Bell),
    .task = keyboard,
    .process = process,
};

TACET_EXPORT(plugin)
