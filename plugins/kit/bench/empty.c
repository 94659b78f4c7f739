// The bare plugin's work, inside the kit.

#include <tacet/lv2/plugin.h>

#include <string.h>

static void process(TacetKit* kit, void* self, const TacetBlock* block)
{
  (void)kit;
  (void)self;
  memcpy(block->out[0], block->in[0], block->frames * sizeof(float));
}

static const TacetPlugin empty = {
    .uri = "urn:tacet:bench:empty",
    .name = "Empty",
    .inputs = 1,
    .outputs = 1,
    .process = process,
};

TACET_EXPORT(empty)
