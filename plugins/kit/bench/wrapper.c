// Times run() of an empty kit plugin, with all its ports connected, beside a bare one.

#include "bare.h"

#include <lilv/lilv.h>
#include <lv2/urid/urid.h>

#include <stdalign.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define RATE 48000.0
#define FRAMES 64U
#define MAX_PORTS 32U
#define MAX_URIS 256U

/// A call is too short to time. Few batches of this size hold a rehearsal.
#define BATCH_CALLS 200U
#define BATCHES 20000U

typedef struct {
  const LV2_Descriptor* descriptor;
  LV2_Handle handle;
  alignas(64) float out[FRAMES];
  double call_ns[BATCHES];
} Subject;

static alignas(64) float input[FRAMES];
static float controls[MAX_PORTS];
static char* uris[MAX_URIS];
static Subject bare;
static Subject wrapped;

static LV2_URID map_uri(LV2_URID_Map_Handle handle, const char* uri)
{
  (void)handle;
  for (uint32_t i = 0U; i < MAX_URIS; ++i) {
    if (!uris[i] && !(uris[i] = strdup(uri))) {
      break;
    }
    if (!strcmp(uris[i], uri)) {
      return i + 1U;
    }
  }
  return 0U;
}

static const LilvPlugin* find_plugin(LilvWorld* world, const char* build)
{
  char path[4096];
  (void)snprintf(path, sizeof(path), "%s/test-lv2/tacet-bench-empty.lv2/", build);
  LilvNode* const bundle = lilv_new_file_uri(world, NULL, path);
  lilv_world_load_bundle(world, bundle);
  lilv_node_free(bundle);

  const LilvPlugins* const plugins = lilv_world_get_all_plugins(world);
  return lilv_plugins_size(plugins)
             ? lilv_plugins_get(plugins, lilv_plugins_begin(plugins))
             : NULL;
}

static LilvInstance* start_wrapped(const LilvPlugin* plugin)
{
  static LV2_URID_Map map = {NULL, map_uri};
  static const LV2_Feature map_feature = {LV2_URID__map, &map};
  static const LV2_Feature* const features[] = {&map_feature, NULL};

  const uint32_t ports = lilv_plugin_get_num_ports(plugin);
  LilvInstance* const instance =
      ports <= MAX_PORTS ? lilv_plugin_instantiate(plugin, RATE, features) : NULL;
  if (!instance) {
    return NULL;
  }

  lilv_plugin_get_port_ranges_float(plugin, NULL, NULL, controls);
  for (uint32_t i = 0U; i < ports; ++i) {
    const LilvPort* const port = lilv_plugin_get_port_by_index(plugin, i);
    const char* const symbol = lilv_node_as_string(lilv_port_get_symbol(plugin, port));
    lilv_instance_connect_port(instance, i,
                               !strcmp(symbol, "in")    ? input
                               : !strcmp(symbol, "out") ? wrapped.out
                                                        : &controls[i]);
  }
  lilv_instance_activate(instance);
  wrapped.descriptor = lilv_instance_get_descriptor(instance);
  wrapped.handle = lilv_instance_get_handle(instance);
  return instance;
}

static bool start_bare(void)
{
  bare.descriptor = &bare_descriptor;
  bare.handle = bare_descriptor.instantiate(&bare_descriptor, RATE, "", NULL);
  if (bare.handle) {
    bare_descriptor.connect_port(bare.handle, 0U, input);
    bare_descriptor.connect_port(bare.handle, 1U, bare.out);
  }
  return bare.handle != NULL;
}

static double time_batch(const Subject* subject)
{
  struct timespec start;
  struct timespec end;
  clock_gettime(CLOCK_MONOTONIC, &start);
  for (unsigned i = 0U; i < BATCH_CALLS; ++i) {
    subject->descriptor->run(subject->handle, FRAMES);
  }
  clock_gettime(CLOCK_MONOTONIC, &end);
  return ((double)(end.tv_sec - start.tv_sec) * 1e9 +
          (double)(end.tv_nsec - start.tv_nsec)) /
         BATCH_CALLS;
}

static int compare(const void* a, const void* b)
{
  const double difference = *(const double*)a - *(const double*)b;
  return (difference > 0.0) - (difference < 0.0);
}

static double median(double* values, size_t count)
{
  qsort(values, count, sizeof(double), compare);
  return values[count / 2U];
}

/// Prints the measures, and returns whether both plugins copied their input.
static bool measure(size_t batches)
{
  for (unsigned i = 0U; i < FRAMES; ++i) {
    input[i] = (float)(i + 1U) / FRAMES;
  }

  double total = 0.0;
  for (size_t i = 0U; i < batches; ++i) {
    bare.call_ns[i] = time_batch(&bare);
    wrapped.call_ns[i] = time_batch(&wrapped);
    total += wrapped.call_ns[i];
  }

  const double ours = median(wrapped.call_ns, batches);
  const double theirs = median(bare.call_ns, batches);
  printf("{\"measure\": \"wrapper: median call of an empty plugin / a bare one's\", "
         "\"value\": %g, \"at_most\": 10, \"detail\": \"%.3g ns against %.3g ns; "
         "mean with rehearsals %.3g ns\"}\n",
         ours / theirs, ours, theirs, total / (double)batches);

  bool copied = true;
  for (unsigned i = 0U; i < FRAMES; ++i) {
    copied = copied && bare.out[i] == input[i] && wrapped.out[i] == input[i];
  }
  return copied;
}

int main(int argc, char** argv)
{
  const bool smoke = argc > 1 && !strcmp(argv[1], "--smoke");
  const char* const build = getenv("TACET_BUILD");
  LilvWorld* const world = lilv_world_new();
  const LilvPlugin* const plugin = world && build ? find_plugin(world, build) : NULL;
  LilvInstance* const instance = plugin ? start_wrapped(plugin) : NULL;

  const char* error = "Cannot start the empty plugin in $TACET_BUILD/test-lv2";
  if (instance && start_bare()) {
    error = measure(smoke ? 10U : BATCHES) ? NULL : "A plugin did not copy its input";
    bare_descriptor.cleanup(bare.handle);
    lilv_instance_deactivate(instance);
  }
  if (error) {
    (void)fprintf(stderr, "%s\n", error);
  }

  lilv_instance_free(instance);
  lilv_world_free(world);
  for (unsigned i = 0U; i < MAX_URIS; ++i) {
    free(uris[i]);
  }
  return error ? 1 : 0;
}
