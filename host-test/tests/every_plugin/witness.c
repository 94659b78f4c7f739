// A plugin that is built against other releases of the collector. It makes garbage,
// and its output is the frequency, in kHz, that its registry gives to one note.

#include <tacet/lv2/plugin.h>
#include <tacet/lv2/tuning.h>

#define NOTE 61

typedef struct {
  TacetTuningFollower tuning;
  float* level;
} Witness;

static void process(TacetKit* kit, void* instance, const TacetBlock* block)
{
  Witness* const self = instance;
  TacetHeap* const heap = tacet_heap(kit);
  tacet_tuning_follow(&self->tuning, heap, true);

  // Each block plays what the one before left in the heap.
  const float* const level = self->level;
  self->level = tacet_alloc(heap, 1000U);
  if (self->level) {
    *self->level = (float)(tacet_tuning_frequency(&self->tuning, NOTE) / 1000.0);
  }
  for (uint32_t i = 0; i < block->frames; ++i) {
    block->out[0][i] = level ? *level : 0.0F;
  }
}

static const TacetPlugin witness = {
    .uri = "urn:tacet:test:" WITNESS,
    .name = "Witness",
    .outputs = 1,
    .size = sizeof(Witness),
    .process = process,
};

TACET_EXPORT(witness)
