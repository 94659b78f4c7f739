// A low-frequency oscillator for a modular host. It shows CV in both directions.

#include <tacet/lv2/plugin.h>

#include <math.h>

typedef struct {
  TacetSignal frequency, triangle;
  double phase;
} Lfo;

static const TacetControl controls[] = {
    TACET_NEW_PORTS("events notify"),
    TACET_CV_IN(Lfo, frequency, "Frequency", TACET_RANGE(0, 1, 100),
                .unit = LV2_UNITS__hz),
    TACET_CV_OUT(Lfo, triangle, "Triangle", TACET_RANGE(0, 0, 1)),
};

static void start(TacetKit* kit, void* instance)
{
  (void)kit;
  ((Lfo*)instance)->phase = 0;
}

static void process(TacetKit* kit, void* instance, const TacetBlock* block)
{
  Lfo* const self = instance;
  const float* const frequency = tacet_signal(kit, &self->frequency);
  float* const triangle = tacet_signal(kit, &self->triangle);
  for (uint32_t i = 0; i < block->frames; ++i) {
    triangle[i] = (float)(1 - fabs(2 * self->phase - 1));
    self->phase += (double)frequency[i] / tacet_rate(kit);
    self->phase -= floor(self->phase);
  }
}

static const TacetPlugin plugin = {
    .uri = "urn:example:lfo",
    .name = "LFO",
    .category = LV2_CORE__OscillatorPlugin,
    .controls = TACET_LIST(controls),
    .size = sizeof(Lfo),
    .start = start,
    .process = process,
};

TACET_EXPORT(plugin)
