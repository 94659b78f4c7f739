// An envelope follower for a modular host. It shows CV in both directions.

#include <tacet/lv2/plugin.h>

#include <math.h>

typedef struct {
  TacetSignal depth, envelope;
  float level;
} Follower;

static const TacetControl controls[] = {
    TACET_NEW_PORTS("events notify"),
    TACET_CV_IN(Follower, depth, "Depth", TACET_RANGE(0, 1, 1)),
    TACET_CV_OUT(Follower, envelope, "Envelope", TACET_RANGE(0, 0, 1)),
};

static void start(TacetKit* kit, void* instance)
{
  (void)kit;
  ((Follower*)instance)->level = 0;
}

// The sound passes through at the envelope's depth, so that it can be heard as well.
static void process(TacetKit* kit, void* instance, const TacetBlock* block)
{
  Follower* const self = instance;
  const float* const depth = tacet_signal(kit, &self->depth);
  float* const envelope = tacet_signal(kit, &self->envelope);
  const float decay = 1 - 10 / (float)tacet_rate(kit);
  for (uint32_t i = 0; i < block->frames; ++i) {
    self->level = fmaxf(fminf(fabsf(block->in[0][i]), 1), self->level * decay);
    envelope[i] = self->level * depth[i];
    block->out[0][i] = block->in[0][i] * depth[i];
  }
}

static const TacetPlugin plugin = {
    .uri = "urn:example:follower",
    .name = "Follower",
    .category = LV2_CORE__EnvelopePlugin,
    .inputs = 1,
    .outputs = 1,
    .controls = TACET_LIST(controls),
    .size = sizeof(Follower),
    .start = start,
    .process = process,
};

TACET_EXPORT(plugin)
