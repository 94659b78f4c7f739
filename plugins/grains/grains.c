// A granular effect. Every grain is an object, and nothing ever frees one.

#include "cloud.h"
#include "picture.h"

#include <tacet/lv2/sample.h>

#include <lv2/parameters/parameters.h>

static bool init(TacetKit* kit, void* instance)
{
  Cloud* const self = instance;
  self->resampler = tacet_fast_resampler();
  return tape_init(&self->tape, tacet_heap(kit), tacet_rate(kit), TAPE_SECONDS);
}

static void start(TacetKit* kit, void* instance)
{
  (void)kit;
  Cloud* const self = instance;
  tape_erase(&self->tape, self->freeze == 0.0F);
  self->noise = NULL;
  self->wait = 0.0;
  self->scanned = 0.0;
}

static void process(TacetKit* kit, void* instance, const TacetBlock* block)
{
  Cloud* const self = instance;
  self->grains = (float)tacet_voice_count(kit);
  tape_record(&self->tape, block, self->freeze == 0.0F);

  for (uint32_t c = 0U; c < 2U; ++c) {
    // A cloud is as loud as its source on average, but has higher peaks
    float* const out = block->out[c];
    tacet_soft_clip(out, block->frames);
    for (uint32_t i = 0U; i < block->frames; ++i) {
      const float wet = (self->mix.value + (float)i * self->mix.step) / 100.0F;
      out[i] = wet * out[i] + (1.0F - wet) * block->in[c][i];
    }
  }
}

static const TacetControl controls[] = {
    TACET_CONTROL(Cloud, density, "Density", TACET_RANGE(1, 40, 10000),
                  .flags = TACET_LOGARITHMIC, .unit = "grains/s", .group = "Grains"),
    TACET_CONTROL(Cloud, size, "Size", TACET_RANGE(2, 100, MAX_SIZE_MS),
                  .flags = TACET_LOGARITHMIC, .unit = LV2_UNITS__ms, .group = "Grains"),
    TACET_CONTROL(Cloud, pitch, "Pitch", TACET_RANGE(-MAX_SEMITONES, 0, MAX_SEMITONES),
                  .unit = LV2_UNITS__semitone12TET, .group = "Grains"),

    TACET_CONTROL(Cloud, scatter, "Scatter", TACET_RANGE(0, 200, MAX_SCATTER_MS),
                  .unit = LV2_UNITS__ms, .group = "Chance",
                  .comment = "The stretch of sound from which grains are taken."),
    TACET_CONTROL(Cloud, jitter, "Jitter", TACET_RANGE(0, 50, 100),
                  .unit = LV2_UNITS__pc, .group = "Chance",
                  .comment = "At 0, grains start in a steady rhythm."),
    TACET_CONTROL(Cloud, detune, "Detune", TACET_RANGE(0, 0, 12),
                  .unit = LV2_UNITS__semitone12TET, .group = "Chance",
                  .comment = "How far each grain's pitch may stray either way."),
    TACET_CONTROL(Cloud, spread, "Stereo spread", TACET_RANGE(0, 50, 100),
                  .unit = LV2_UNITS__pc, .group = "Chance"),
    TACET_CONTROL(Cloud, reverse, "Reverse", TACET_RANGE(0, 0, 100),
                  .unit = LV2_UNITS__pc, .group = "Chance",
                  .comment = "The share of grains that play backwards."),
    TACET_CONTROL(Cloud, seed, "Seed", TACET_RANGE(0, 0, 999), .flags = TACET_INTEGER,
                  .group = "Chance",
                  .comment = "One seed always gives the same cloud."),

    TACET_CONTROL(Cloud, freeze, "Freeze", .flags = TACET_TOGGLE, .group = "Source",
                  .comment = "Stops recording, or stops moving through the sample."),
    TACET_CONTROL(Cloud, delay, "Input delay", TACET_RANGE(0, 0, MAX_DELAY_MS),
                  .unit = LV2_UNITS__ms, .group = "Source",
                  .comment = "Takes grains from this much further back in the input."),
    TACET_CONTROL(Cloud, use_sample, "Use sample", .initial = 1, .flags = TACET_TOGGLE,
                  .group = "Source",
                  .comment = "Takes grains from the sample, if one is loaded."),
    TACET_CONTROL(Cloud, position, "Sample position", TACET_RANGE(0, 0, 100),
                  .unit = LV2_UNITS__pc, .group = "Source"),
    TACET_CONTROL(Cloud, speed, "Sample speed", TACET_RANGE(-2, 1, 2),
                  .unit = LV2_UNITS__coef, .group = "Source",
                  .comment = "How fast the cloud moves through the sample."),

    TACET_SMOOTH(Cloud, mix, "Mix", TACET_RANGE(0, 50, 100), .unit = LV2_UNITS__pc,
                 .group = "Output", .designation = LV2_PARAMETERS__wetDryRatio,
                 .comment = "From the input alone to the grains alone."),
    TACET_METER(Cloud, grains, "Grains sounding", TACET_RANGE(0, 0, 8192),
                .group = "Output", .flags = TACET_INTEGER),
    TACET_NEW_PORTS(""),
};

static const TacetProperty properties[] = {
    TACET_PROPERTY(Cloud, sample, "Sample", .load = tacet_load_sample,
                   .extensions = TACET_SAMPLE_EXTENSIONS,
                   .comment = "A sound file to granulate in place of the input."),
};

static const TacetPreset presets[] = {
    {"Shimmer",
     TACET_POINTS({"density", 120}, {"size", 250}, {"pitch", 12}, {"scatter", 600},
                  {"detune", 0.1F}, {"spread", 90}, {"mix", 35})},
    {"Fog",
     TACET_POINTS({"density", 800}, {"size", 600}, {"scatter", 2000}, {"detune", 0.15F},
                  {"spread", 100}, {"reverse", 50}, {"mix", 70})},
    {"Droplets",
     TACET_POINTS({"density", 14}, {"size", 25}, {"pitch", 7}, {"scatter", 900},
                  {"jitter", 100}, {"detune", 12}, {"spread", 100})},
    {"Backwards",
     TACET_POINTS({"density", 4}, {"size", 500}, {"scatter", 0}, {"jitter", 0},
                  {"spread", 0}, {"reverse", 100}, {"mix", 100})},
    {"Slow sample", TACET_POINTS({"density", 200}, {"size", 180}, {"scatter", 40},
                                 {"speed", 0.125F}, {"mix", 100})},
};

static const TacetPlugin plugin = {
    .uri = "urn:tacet:grains",
    .name = "Tacet Grains",
    .comment = "Turns the input, or a sound file, into a cloud of up to thousands of "
               "overlapping grains.",
    .category = LV2_CORE__DelayPlugin,
    .project = "Tacet",
    .license = "https://spdx.org/licenses/ISC",
    .minor_version = 4,
    .inputs = 2,
    .outputs = 2,
    .flags = TACET_WINDOW,
    .voices = {.initial = 2048, .most = 8192},
    .controls = TACET_LIST(controls),
    .properties = TACET_LIST(properties),
    .presets = TACET_LIST(presets),
    .size = sizeof(Cloud),
    .init = init,
    .start = start,
    .task = cloud_task,
    .process = process,
    .draw = draw_cloud,
};

TACET_EXPORT(plugin)
