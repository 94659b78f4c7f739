// A drum kit. It shows an array of properties, factory files, and a pair of outputs for
// each sound.

#include <tacet/lv2/plugin.h>
#include <tacet/lv2/resample.h>
#include <tacet/lv2/sample.h>

#define PADS 3U

typedef struct {
  float separate;
  const TacetRef* pad[PADS];
  const TacetResampler* resampler;
} Drums;

static const uint8_t keys[PADS] = {36, 38, 42}; // As in General MIDI

static const TacetControl controls[] = {
    TACET_NEW_PORTS("notify"),
    TACET_CONTROL(Drums, separate, "Separate outputs", .flags = TACET_TOGGLE),
};

// These are pad_1, pad_2 and pad_3. The build puts their files in the bundle.
static const TacetProperty properties[] = {
    TACET_PROPERTY_ARRAY(Drums, pad, "Pad", .load = tacet_load_sample,
                         .extensions = TACET_SAMPLE_EXTENSIONS,
                         .names = TACET_STRINGS("Kick", "Snare", "Hi-hat"),
                         .initial = TACET_STRINGS("kick.wav", "snare.wav", "hat.wav")),
};

static const TacetPreset presets[] = {
    {"Tight", TACET_POINTS(TACET_FILE("pad_1", "kick.wav"))},
    {"Deep", TACET_POINTS(TACET_FILE("pad_1", "deep-kick.wav"))},
};

typedef struct {
  TacetSound sound;
  const TacetRef* sample; // Keeps it alive, even if the pad gets another
  int64_t position;
} Hit;

static bool render(TacetKit* kit, TacetSound* sound, const TacetBlock* block)
{
  const Drums* const self = tacet_instance(kit);
  Hit* const hit = (Hit*)sound;
  const TacetSample* const sample = tacet_ref_data(hit->sample);
  const int64_t step = (int64_t)(sample->rate / tacet_rate(kit) * TACET_ONE_FRAME);
  const int64_t left =
      (sample->frames * TACET_ONE_FRAME - hit->position - 1) / step + 1;
  const uint32_t frames = left < block->frames ? (uint32_t)left : block->frames;

  tacet_resample(self->resampler, sample->channels, hit->position, step, block->out,
                 frames);
  for (uint32_t i = frames; i < block->frames; ++i) {
    block->out[0][i] = block->out[1][i] = 0;
  }
  hit->position += frames * step;
  return left > block->frames;
}

static const TacetSoundType hit_type = {
    .size = sizeof(Hit), .render = render, .stereo = true};

// A drum rings on after its note-off, so the hit is not tied to the note.
static void strike(TacetKit* kit, uint32_t pad, float velocity)
{
  const Drums* const self = tacet_instance(kit);
  const TacetPlay how = {.output = self->separate > 0 ? 2U * pad : 0U};
  Hit* const hit = self->pad[pad] ? tacet_play(kit, &hit_type, how) : NULL;
  if (hit) {
    hit->sample = self->pad[pad];
    hit->sound.gain = velocity;
  }
}

static void play(TacetKit* kit, TacetTask* task)
{
  TACET_BEGIN(task);
  for (;;) {
    TACET_WAIT_NOTE(kit, task);
    for (uint32_t pad = 0; pad < PADS; ++pad) {
      if (task->note->key == keys[pad]) {
        strike(kit, pad, task->note->velocity);
      }
    }
  }
  TACET_END(task);
}

static bool init(TacetKit* kit, void* instance)
{
  (void)kit;
  ((Drums*)instance)->resampler = tacet_fast_resampler();
  return true;
}

static const TacetPlugin plugin = {
    .uri = "urn:example:drums",
    .name = "Drums",
    .outputs = 2U * PADS,
    .flags = TACET_MIDI_IN | TACET_OUTPUT_PAIRS,
    .controls = TACET_LIST(controls),
    .properties = TACET_LIST(properties),
    .presets = TACET_LIST(presets),
    .size = sizeof(Drums),
    .init = init,
    .task = play,
};

TACET_EXPORT(plugin)
