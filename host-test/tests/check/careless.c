// A plugin on the kit that passes every check, until $FLAW names a mistake to make.
// Its tests find the lines that a report must name by the remarks at their ends.

#include <tacet/lv2/plugin.h>

#include <stdlib.h>
#include <string.h>
#include <time.h>

#define KEPT_BYTES 256U
#define BURST_BYTES (8U << 20U)

typedef struct Link {
  struct Link* next;
} Link;

typedef struct {
  const char* flaw;
  Link* hoard;
  float* level;
  float** in_atomic;
  float** in_malloc;
  double start;
  bool has_burst;
} Careless;

static float* in_static;

static bool has(const Careless* self, const char* flaw)
{
  return !strcmp(self->flaw, flaw);
}

static bool init(TacetKit* kit, void* instance)
{
  Careless* const self = instance;
  const char* const flaw = getenv("FLAW");
  self->flaw = flaw ? flaw : "";
  self->in_atomic = tacet_alloc_atomic(tacet_heap(kit), sizeof(float*)); // holder
  self->in_malloc = self->in_atomic ? calloc(1U, sizeof(float*)) : NULL;
  return self->in_malloc;
}

static void cleanup(TacetKit* kit, void* instance)
{
  (void)kit;
  free(((Careless*)instance)->in_malloc);
}

static float** place_of_level(Careless* self)
{
  return has(self, "hides-in-atomic")   ? self->in_atomic
         : has(self, "hides-in-static") ? &in_static
         : has(self, "hides-in-malloc") ? self->in_malloc
         : has(self, "writes-late")     ? self->in_malloc
                                        : &self->level;
}

static void make_mistakes(Careless* self, TacetHeap* heap, float* level)
{
  volatile char* const bytes = (char*)level;
  if (has(self, "overflows")) {
    bytes[KEPT_BYTES + 16U] = 1; // overflow
  } else if (has(self, "writes-late")) {
    level[2] = 1.0F; // late write
  } else if (has(self, "unchecked")) {
    Link* volatile link = TACET_NEW(heap, Link); // unchecked
    link->next = link;                           // crash
  } else if (has(self, "hoards")) {
    Link* const link = tacet_alloc(heap, 4000U);
    if (link) {
      link->next = self->hoard;
      self->hoard = link;
    }
  }
}

/// Takes far more than is ready, once: after a while, or when the host has got ahead.
static void burst(TacetKit* kit, Careless* self)
{
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  const double clock = (double)time.tv_sec + (double)time.tv_nsec / 1e9;
  const double played = (double)tacet_now(kit) / tacet_rate(kit);
  self->start = played < 1.5 ? clock - played : self->start;
  const bool due =
      has(self, "bursts") ? played > 0.5 : played > clock - self->start + 0.5;
  char* const bytes =
      due && !self->has_burst ? tacet_alloc_atomic(tacet_heap(kit), BURST_BYTES) : NULL;
  if (bytes) {
    memset(bytes, 1, BURST_BYTES);
    self->has_burst = true;
  }
}

static void process(TacetKit* kit, void* instance, const TacetBlock* block)
{
  Careless* const self = instance;
  TacetHeap* const heap = tacet_heap(kit);
  float** const place = place_of_level(self);
  if (!*place && (*place = tacet_alloc_atomic(heap, KEPT_BYTES))) { // level
    **place = 0.25F;
  }
  if (!*place) {
    return;
  }
  make_mistakes(self, heap, *place);
  if (has(self, "bursts") || has(self, "bursts-in-exports")) {
    burst(kit, self);
  }

  // Garbage, so that memory is reused as in a real plugin.
  if (!tacet_alloc_atomic(heap, KEPT_BYTES) || !tacet_alloc(heap, 2000U)) {
    return;
  }
  const float level = has(self, "writes-late") ? 0.25F : **place; // read
  for (uint32_t i = 0; i < block->frames; ++i) {
    block->out[0][i] = (tacet_now(kit) + i) % 100U < 50U ? level : -level;
  }
}

static const TacetPlugin careless = {
    .uri = "urn:tacet:test:careless",
    .name = "Careless",
    .outputs = 1,
    .heap = {.pointer_bytes = 1U << 20U},
    .size = sizeof(Careless),
    .init = init,
    .process = process,
    .cleanup = cleanup,
};

TACET_EXPORT(careless)
