// The LV2 descriptor: an instance from instantiate() to cleanup().

#include "host_features.h"
#include "instance.h"
#include "state.h"

#include <tacet/embed.h>

#include <lv2/options/options.h>
#include <lv2/patch/patch.h>

#include <math.h>
#include <stdlib.h>
#include <string.h>

/// For the small objects of a plugin that only says how much audio must be ready.
#define READY_BESIDE_AUDIO ((size_t)256U << 10U)

#define ALIGNMENT 64U

/// Unlike calloc(), this touches every page, so that the audio thread need not.
static void* allocate(size_t size)
{
  const size_t rounded = (earlier(size, SIZE_MAX / 2U) / ALIGNMENT + 1U) * ALIGNMENT;
  void* const memory = aligned_alloc(ALIGNMENT, rounded);
  return memory ? memset(memory, 0, rounded) : NULL;
}

static void map_uris(TacetKit* kit, LV2_URID_Map* map)
{
  tacet_events_init(kit, map);
  kit->urids = (Urids){
      .midi_event = map->map(map->handle, LV2_MIDI__MidiEvent),
      .patch_get = map->map(map->handle, LV2_PATCH__Get),
      .patch_set = map->map(map->handle, LV2_PATCH__Set),
      .patch_property = map->map(map->handle, LV2_PATCH__property),
      .patch_value = map->map(map->handle, LV2_PATCH__value),
      .state_changed = map->map(map->handle, LV2_STATE__StateChanged),
  };
}

static int32_t audio_priority(const TacetKit* kit, const LV2_Feature* const* features)
{
  const LV2_URID_Map* const map = find_feature(features, LV2_URID__map);
  const LV2_Options_Option* option = find_feature(features, LV2_OPTIONS__options);
  const LV2_URID key = map ? map->map(map->handle, ARDOUR_PRIORITY) : 0U;
  for (; option && option->key; ++option) {
    if (option->key == key && option->type == kit->events.forge.Int &&
        option->size == sizeof(int32_t) && option->value) {
      const int32_t priority = *(const int32_t*)option->value;
      return priority > 0 ? priority : 0;
    }
  }
  return 0;
}

static size_t with_audio(const TacetKit* kit, size_t bytes, double seconds)
{
  const size_t audio_bytes = frames_in(kit, seconds) * sizeof(float);
  return earlier(bytes, SIZE_MAX - audio_bytes) + audio_bytes;
}

/// Returns 0, for the collector's default, unless the plugin asks for more.
static size_t atomic_ready(const TacetKit* kit)
{
  const size_t bytes = kit->plugin->heap.atomic_ready;
  const double seconds = kit->plugin->heap.ready_seconds;
  return seconds > 0.0 ? with_audio(kit, bytes ? bytes : READY_BESIDE_AUDIO, seconds)
                       : bytes;
}

static TacetStatus make_heap(TacetKit* kit, const LV2_Feature* const* features)
{
  const TacetPlugin* const plugin = kit->plugin;
  const TacetHeapOptions options = {
      .struct_size = sizeof(options),
      .name = kit->log.name,
      .pointer_bytes = plugin->heap.pointer_bytes,
      .atomic_bytes =
          with_audio(kit, plugin->heap.atomic_bytes, plugin->heap.atomic_seconds),
      .log = tacet_log_from_heap,
      .log_data = &kit->log,
      .kind = plugin->heap.kind,
      .audio_priority = audio_priority(kit, features),
      .pointer_ready = plugin->heap.pointer_ready,
      .atomic_ready = atomic_ready(kit),
  };

  TacetStatus status = tacet_heap_new(&options, &kit->heap);
  if (!status) {
    status = tacet_add_root(kit->heap, &kit->roots, sizeof(kit->roots));
  }
  if (!status && plugin->size) {
    status = tacet_add_root(kit->heap, kit->self, plugin->size);
  }
  return status;
}

/// Maps in the plugin, libm and libc. A failure only risks a page fault later.
static void prepare_code(const TacetKit* kit)
{
  typedef void (*Function)(void);
  const Function functions[] = {(Function)tacet_run_instance, (Function)fmod,
                                (Function)strspn};
  for (size_t i = 0; i < sizeof(functions) / sizeof(functions[0]); ++i) {
    const void* address = NULL;
    memcpy((void*)&address, (const void*)&functions[i], sizeof(address));
    (void)tacet_prepare_module(kit->heap, address);
  }
}

static void init_inside(void* data)
{
  TacetKit* const kit = data;
  tacet_channels_reset(kit);
  tacet_transport_reset(kit);
  kit->initialised = tacet_master_stage_init(kit) &&
                     (!kit->plugin->init || kit->plugin->init(kit, kit->self));
}

/// Returns null, or else why the instance cannot be made.
static const char* set_up(TacetKit* kit, const char* bundle,
                          const LV2_Feature* const* features)
{
  const TacetPlugin* const plugin = kit->plugin;
  LV2_URID_Map* const map = find_feature(features, LV2_URID__map);
  if (!map && kit->layout.needs_map) {
    return "the host lacks the feature " LV2_URID__map;
  }
  if (!(kit->rate >= MIN_RATE && kit->rate <= MAX_RATE)) {
    return "the sample rate is not between 1 and 1536 kHz";
  }

  kit->self = allocate(plugin->size);
  kit->controls.all = allocate(kit->layout.counts[PORT_CONTROL] * sizeof(Control));
  kit->properties.all = allocate(kit->layout.n_properties * sizeof(Property));
  kit->bypass.history = kit->self ? allocate(tacet_bypass_init(kit)) : NULL;
  if (!kit->bypass.history || !kit->controls.all || !kit->properties.all) {
    return tacet_strerror(TACET_NO_MEMORY);
  }
  tacet_properties_init(kit, map, bundle);
  if (map) {
    map_uris(kit, map);
    tacet_watch_init(&kit->watch, map);
  }

  const TacetStatus status = make_heap(kit, features);
  if (status) {
    return tacet_strerror(status);
  }
  prepare_code(kit);
  tacet_mixer_init(kit);
  tacet_controls_init(kit, map);
  tacet_run(kit->heap, 0.0, init_inside, kit);
  tacet_log_flush(&kit->log);
  return kit->initialised ? NULL : "the plugin's own set-up failed";
}

static void cleanup(LV2_Handle instance)
{
  TacetKit* const kit = instance;
  if (kit->initialised && kit->plugin->cleanup) {
    kit->plugin->cleanup(kit, kit->self);
  }
  tacet_properties_clear(kit);
  tacet_log_flush(&kit->log);
  tacet_heap_free(kit->heap);
  pthread_mutex_destroy(&kit->properties.lock);
  free(kit->properties.all);
  free(kit->controls.all);
  free(kit->bypass.history);
  free(kit->self);
  free(kit);
}

static LV2_Handle instantiate(const LV2_Descriptor* descriptor, double rate,
                              const char* bundle, const LV2_Feature* const* features)
{
  const TacetPlugin* const plugin = ((const Descriptor*)descriptor)->plugin;
  TacetKit* const kit = allocate(sizeof(TacetKit));
  if (!kit || pthread_mutex_init(&kit->properties.lock, NULL)) {
    free(kit);
    return NULL;
  }

  kit->plugin = plugin;
  kit->layout = tacet_layout(plugin);
  kit->rate = rate;
  kit->seconds_per_frame = 1.0 / fmax(rate, MIN_RATE);
  kit->worker = find_feature(features, LV2_WORKER__schedule);
  tacet_log_init(&kit->log, plugin->uri, find_feature(features, LV2_URID__map),
                 find_feature(features, LV2_LOG__log));

  Problem problem;
  const char* const cause =
      tacet_validate(plugin, &problem) ? set_up(kit, bundle, features) : problem.text;
  if (cause) {
    tacet_log_now(&kit->log, TACET_LOG_ERROR, "cannot start: %s", cause);
    cleanup(kit);
    return NULL;
  }
  tacet_properties_load_initial(kit);
  if (!kit->worker && kit->layout.has_files && kit->urids.patch_set) {
    tacet_log_now(&kit->log, TACET_LOG_NOTE,
                  "the host has no worker, so a file that is chosen while playing "
                  "loads only when the project is saved or the plugin is reactivated");
  }
  return kit;
}

static void connect_port(LV2_Handle instance, uint32_t index, void* buffer)
{
  TacetKit* const kit = instance;
  const Port port = tacet_layout_port(&kit->layout, index);
  switch (port.kind) {
  case PORT_AUDIO_IN:
    kit->audio.host_in[port.number] = buffer;
    break;
  case PORT_AUDIO_OUT:
    kit->audio.host_out[port.number] = buffer;
    break;
  case PORT_EVENTS:
    kit->events.in = buffer;
    break;
  case PORT_NOTIFY:
    kit->events.out = buffer;
    break;
  case PORT_CONTROL:
  case PORT_STATISTIC:
  case PORT_SIGNAL:
    tacet_controls_connect(kit, port, buffer);
    break;
  case PORT_KIND_COUNT:
    break;
  }
}

/// The plugin's `start` waits for run(), since the ports may not be connected yet.
static void activate_inside(void* data)
{
  TacetKit* const kit = data;
  tacet_tasks_clear(kit);
  tacet_sounds_clear(kit);
  tacet_channels_reset(kit);
  tacet_transport_reset(kit);
  kit->now = 0U;
  kit->started = false;
  tacet_controls_reset(kit);
}

static void activate(LV2_Handle instance)
{
  TacetKit* const kit = instance;
  tacet_bypass_reset(kit);
  tacet_run(kit->heap, 0.0, activate_inside, kit);
  tacet_prepare(kit->heap);
}

/// Catches up if the host has no worker. One that is loading is not waited for.
static void deactivate(LV2_Handle instance)
{
  TacetKit* const kit = instance;
  if (!kit->worker) {
    tacet_jobs_run(kit);
  }
}

static const void* stateless_extension(const char* uri)
{
  return strcmp(uri, LV2_WORKER__interface) ? NULL : &tacet_worker_interface;
}

static const void* stateful_extension(const char* uri)
{
  static const LV2_State_Interface state = {tacet_state_save, tacet_state_restore};
  return strcmp(uri, LV2_STATE__interface) ? stateless_extension(uri) : &state;
}

Descriptor tacet_descriptor(const TacetPlugin* plugin)
{
  const LV2_Descriptor lv2 = {
      .URI = plugin->uri,
      .instantiate = instantiate,
      .connect_port = connect_port,
      .activate = activate,
      .run = tacet_run_instance,
      .deactivate = deactivate,
      .cleanup = cleanup,
      .extension_data =
          tacet_layout(plugin).has_state ? stateful_extension : stateless_extension,
  };
  return (Descriptor){lv2, plugin};
}
