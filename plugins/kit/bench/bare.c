#include "bare.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
  float* ports[2];
} Bare;

static LV2_Handle instantiate(const LV2_Descriptor* descriptor, double rate,
                              const char* path, const LV2_Feature* const* features)
{
  (void)descriptor;
  (void)rate;
  (void)path;
  (void)features;
  return calloc(1U, sizeof(Bare));
}

static void connect_port(LV2_Handle handle, uint32_t port, void* data)
{
  ((Bare*)handle)->ports[port] = data;
}

static void run(LV2_Handle handle, uint32_t frames)
{
  const Bare* const bare = handle;
  memmove(bare->ports[1], bare->ports[0], frames * sizeof(float));
}

const LV2_Descriptor bare_descriptor = {.URI = "urn:tacet:bench:bare",
                                        .instantiate = instantiate,
                                        .connect_port = connect_port,
                                        .run = run,
                                        .cleanup = free};
