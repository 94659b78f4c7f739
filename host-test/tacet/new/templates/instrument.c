// An instrument. Each note allocates its voice, and nothing ever frees one.

#include <tacet/lv2/dsp.h>
#include <tacet/lv2/plugin.h>

// The instance. What it points to stays alive, and so does every playing sound.
typedef struct {
  float cutoff;
  float attack;
  float release;
} Instrument;

// The ports. Their Turtle is generated from this list. After a release, only append.
static const TacetControl controls[] = {
    TACET_NEW_PORTS("notify"),
    TACET_CONTROL(Instrument, cutoff, "Cutoff", TACET_RANGE(100, 2500, 16000),
                  .flags = TACET_LOGARITHMIC, .unit = LV2_UNITS__hz),
    TACET_CONTROL(Instrument, attack, "Attack", TACET_RANGE(0.001F, 0.005F, 2),
                  .flags = TACET_LOGARITHMIC, .unit = LV2_UNITS__s),
    TACET_CONTROL(Instrument, release, "Release", TACET_RANGE(0.01F, 0.2F, 5),
                  .flags = TACET_LOGARITHMIC, .unit = LV2_UNITS__s),
};

static const TacetPreset presets[] = {
    {"Pad", TACET_POINTS({"cutoff", 900}, {"attack", 0.6F}, {"release", 1.5F})},
};

typedef struct {
  TacetSound sound;
  TacetOsc* osc;
  TacetFilter* filter;
  TacetAdsr* envelope;
} Voice;

static const float resonance = 0.9F;

static bool render(TacetKit* kit, TacetSound* sound, const TacetBlock* block)
{
  const Instrument* const self = tacet_instance(kit);
  Voice* const voice = (Voice*)sound;
  float* const out = block->out[0];

  if (block->tick) {
    tacet_osc_set_frequency(voice->osc, tacet_frequency(kit, sound->note));
    tacet_filter_set(voice->filter, self->cutoff, resonance);
  }
  tacet_osc_render(voice->osc, out, block->frames);
  tacet_filter_process(voice->filter, out, out, block->frames);
  tacet_adsr_apply(voice->envelope, out, block->frames);
  return !tacet_adsr_done(voice->envelope);
}

static void release(TacetKit* kit, TacetSound* sound)
{
  (void)kit;
  tacet_adsr_release(((Voice*)sound)->envelope);
}

static const TacetSoundType voice_type = {
    .size = sizeof(Voice), .render = render, .release = release};

static void start_voice(TacetKit* kit, const TacetNote* note)
{
  const Instrument* const self = tacet_instance(kit);
  TacetHeap* const heap = tacet_heap(kit);
  const double rate = tacet_rate(kit);
  const TacetAdsrShape shape = {self->attack, 0.3F, 0.6F, self->release};

  // Any allocation gives null when the heap is full. This note is then left out.
  Voice* const voice = tacet_play(kit, &voice_type, (TacetPlay){.note = note});
  if (!voice) {
    return;
  }
  voice->sound.gain = 0.15F * note->velocity;
  voice->osc = tacet_osc_new(heap, rate, TACET_SAW, tacet_frequency(kit, note));
  voice->filter = tacet_filter_new(heap, rate, TACET_LOWPASS, self->cutoff, resonance);
  voice->envelope = tacet_adsr_new(heap, rate, shape);
  if (!voice->osc || !voice->filter || !voice->envelope) {
    tacet_stop(kit, &voice->sound);
  }
}

static void play(TacetKit* kit, TacetTask* task)
{
  TACET_BEGIN(task);
  for (;;) {
    TACET_WAIT_NOTE(kit, task);
    start_voice(kit, task->note);
  }
  TACET_END(task);
}

static const TacetPlugin plugin = {
    .uri = "urn:example:new-instrument", // Make it your own before a release.
    .name = "new-instrument",
    .comment = "A filtered sawtooth.",
    .outputs = 2,
    .flags = TACET_MIDI_IN | TACET_PITCHED | TACET_WINDOW,
    .voices = {.initial = 64, .most = 256},
    .controls = TACET_LIST(controls),
    .presets = TACET_LIST(presets),
    .size = sizeof(Instrument),
    .task = play,
};

TACET_EXPORT(plugin)
