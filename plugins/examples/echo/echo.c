// A tape echo of up to a minute. It names no longest line and sets none aside: the line
// starts as short as the first time, and grows while the knob is turned.

#include <tacet/lv2/dsp.h>
#include <tacet/lv2/plugin.h>

#include <math.h>

#define WOW_HZ 0.7
#define WOW_SECONDS 0.004

typedef struct {
  float time, feedback, wow;
  TacetSmooth level;
  TacetTapeDelay* tape;
} Echo;

static void start(TacetKit* kit, void* instance)
{
  (void)kit;
  ((Echo*)instance)->tape = NULL; // Whatever was on it is collected
}

static void steer(TacetKit* kit, Echo* self)
{
  if (!self->tape) { // At the start, and for as long as the heap is full
    self->tape = tacet_tape_delay_new(tacet_heap(kit), tacet_rate(kit), self->time);
  }
  if (self->tape) {
    const double turns = WOW_HZ * (double)tacet_now(kit) / tacet_rate(kit);
    const double wow = self->wow / 100 * WOW_SECONDS * sin(2 * M_PI * turns);
    tacet_tape_delay_set(self->tape, self->time + wow, self->feedback / 100);
  }
}

static void process(TacetKit* kit, void* instance, const TacetBlock* block)
{
  Echo* const self = instance;
  const float* const in = block->in[0];
  float* const out = block->out[0];
  if (block->tick) {
    steer(kit, self);
  }
  if (self->tape) {
    tacet_tape_delay_process(tacet_heap(kit), self->tape, in, out, block->frames);
  }
  for (uint32_t i = 0; i < block->frames; ++i) {
    out[i] = in[i] + out[i] * (self->level.value + (float)i * self->level.step) / 100;
  }
}

static const TacetControl controls[] = {
    TACET_NEW_PORTS("events notify"),
    TACET_CONTROL(Echo, time, "Time", TACET_RANGE(0.01F, 0.25F, 60),
                  .flags = TACET_LOGARITHMIC, .unit = LV2_UNITS__s),
    TACET_CONTROL(Echo, feedback, "Feedback", TACET_RANGE(0, 40, 90),
                  .unit = LV2_UNITS__pc),
    TACET_CONTROL(Echo, wow, "Wow", TACET_RANGE(0, 0, 100), .unit = LV2_UNITS__pc),
    TACET_SMOOTH(Echo, level, "Level", TACET_RANGE(0, 50, 100), .unit = LV2_UNITS__pc),
};

static const TacetPlugin plugin = {
    .uri = "urn:example:echo",
    .name = "Echo",
    .category = LV2_CORE__DelayPlugin,
    .inputs = 1,
    .outputs = 1,
    .controls = TACET_LIST(controls),
    .size = sizeof(Echo),
    .start = start,
    .process = process,
};

TACET_EXPORT(plugin)
