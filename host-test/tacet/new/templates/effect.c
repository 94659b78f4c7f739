// An echo. Each new time allocates new delay lines, and nothing frees the old ones.

#include <tacet/lv2/dsp.h>
#include <tacet/lv2/plugin.h>

#define CHANNELS 2U

typedef struct {
  TacetSound sound;
  TacetDelay* lines[CHANNELS];
  float send; // The level into the lines, which fades in
} Echo;

// The instance. What it points to stays alive, and so does every playing sound.
typedef struct {
  float time;
  TacetSmooth mix;

  Echo* echo;
  float echo_time; // What `echo` was made for
} Effect;

// The ports. Their Turtle is generated from this list. After a release, only append.
static const TacetControl controls[] = {
    TACET_NEW_PORTS("events notify"),
    TACET_CONTROL(Effect, time, "Time", TACET_RANGE(0.01F, 0.25F, 1),
                  .flags = TACET_LOGARITHMIC, .unit = LV2_UNITS__s),
    TACET_SMOOTH(Effect, mix, "Mix", TACET_RANGE(0, 0.3F, 1)),
};

static const TacetPreset presets[] = {
    {"Slapback", TACET_POINTS({"time", 0.09F}, {"mix", 0.4F})},
};

static const float feedback = 0.4F;

static bool render(TacetKit* kit, TacetSound* sound, const TacetBlock* block)
{
  Echo* const echo = (Echo*)sound;
  const float step = (float)(200 / tacet_rate(kit));
  for (uint32_t i = 0; i < block->frames; ++i) {
    echo->send = echo->send + step < 1 ? echo->send + step : 1;
    for (uint32_t c = 0; c < CHANNELS; ++c) {
      block->out[c][i] = block->in[c][i] * echo->send;
    }
  }
  for (uint32_t c = 0; c < CHANNELS; ++c) {
    tacet_delay_process(echo->lines[c], block->out[c], block->out[c], block->frames);
  }
  return true;
}

static const TacetSoundType echo_type = {
    .size = sizeof(Echo), .render = render, .stereo = true};

static Echo* start_echo(TacetKit* kit, float seconds)
{
  const uint32_t length = (uint32_t)(seconds * tacet_rate(kit));

  // Any allocation gives null when the heap is full. There is then no echo for now.
  Echo* const echo = tacet_play(kit, &echo_type, (TacetPlay){0});
  for (uint32_t c = 0; echo && c < CHANNELS; ++c) {
    echo->lines[c] = tacet_comb_new(tacet_heap(kit), length, feedback);
    if (!echo->lines[c]) {
      tacet_stop(kit, &echo->sound);
      return NULL;
    }
  }
  return echo;
}

static void follow_time(TacetKit* kit, TacetTask* task)
{
  Effect* const self = tacet_instance(kit);
  TACET_BEGIN(task);
  self->echo = NULL;
  for (;;) {
    if (!self->echo || self->time != self->echo_time) {
      tacet_stop(kit, (TacetSound*)self->echo);
      self->echo = start_echo(kit, self->time);
      self->echo_time = self->time;
    }
    TACET_WAIT(kit, task, 0.1);
  }
  TACET_END(task);
}

// The output holds the sounds already, and gets the dry signal here.
static void process(TacetKit* kit, void* instance, const TacetBlock* block)
{
  (void)kit;
  const Effect* const self = instance;
  for (uint32_t c = 0; c < CHANNELS; ++c) {
    for (uint32_t i = 0; i < block->frames; ++i) {
      const float mix = self->mix.value + (float)i * self->mix.step;
      block->out[c][i] = mix * block->out[c][i] + (1 - mix) * block->in[c][i];
    }
  }
}

static const TacetPlugin plugin = {
    .uri = "urn:example:new-effect", // Make it your own before a release.
    .name = "new-effect",
    .comment = "A stereo echo.",
    .category = LV2_CORE__DelayPlugin,
    .inputs = CHANNELS,
    .outputs = CHANNELS,
    .flags = TACET_WINDOW,
    .controls = TACET_LIST(controls),
    .presets = TACET_LIST(presets),
    .heap = {.ready_seconds = 2}, // Both lines at their longest, in one block
    .size = sizeof(Effect),
    .task = follow_time,
    .process = process,
};

TACET_EXPORT(plugin)
