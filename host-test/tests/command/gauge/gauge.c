// Plain LV2 plugins for what the probe does not show.
//
// The gauge prints each position that it is told, gives its input less its side chain,
// and has controls of many units.  The loader gives 1 once its worker has answered.

#include <lv2/atom/util.h>
#include <lv2/core/lv2_util.h>
#include <lv2/state/state.h>
#include <lv2/time/time.h>
#include <lv2/urid/urid.h>
#include <lv2/worker/worker.h>

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
  EVENTS,
  IN,
  KEY,
  OUT,
  RATE,
  PORT_COUNT,
};

typedef struct {
  void* ports[PORT_COUNT];
  LV2_URID_Map* map;
  LV2_Worker_Schedule* schedule;
  float rate;
  float level;
  long now;
} Gauge;

static LV2_Handle instantiate(const LV2_Descriptor* descriptor, double rate,
                              const char* bundle, const LV2_Feature* const* features)
{
  (void)descriptor;
  (void)bundle;
  Gauge* const self = calloc(1, sizeof(Gauge));
  if (self) {
    self->map = lv2_features_data(features, LV2_URID__map);
    self->schedule = lv2_features_data(features, LV2_WORKER__schedule);
    self->rate = (float)rate;
  }
  return self;
}

static void connect_port(LV2_Handle handle, uint32_t index, void* data)
{
  if (index < PORT_COUNT) {
    ((Gauge*)handle)->ports[index] = data;
  }
}

/// The value of a key, or -1 unless it has the type that plugins expect.
static double field(const Gauge* self, const LV2_Atom_Event* event, const char* key,
                    const char* type)
{
  const LV2_Atom* atom = NULL;
  lv2_atom_object_get((const LV2_Atom_Object*)&event->body,
                      self->map->map(self->map->handle, key), &atom, 0);
  if (!atom || atom->type != self->map->map(self->map->handle, type)) {
    return -1.0;
  }
  return !strcmp(type, LV2_ATOM__Float) ? (double)((const LV2_Atom_Float*)atom)->body
         : !strcmp(type, LV2_ATOM__Int) ? (double)((const LV2_Atom_Int*)atom)->body
                                        : (double)((const LV2_Atom_Long*)atom)->body;
}

static void run_gauge(LV2_Handle handle, uint32_t frames)
{
  Gauge* const self = handle;
  const LV2_Atom_Sequence* const events = self->ports[EVENTS];
  LV2_ATOM_SEQUENCE_FOREACH(events, event)
  {
    fprintf(stderr, "at %ld: frame %.0f speed %g bar %g beat %.3f of %g/%g tempo %g\n",
            self->now + (long)event->time.frames,
            field(self, event, LV2_TIME__frame, LV2_ATOM__Long),
            field(self, event, LV2_TIME__speed, LV2_ATOM__Float),
            field(self, event, LV2_TIME__bar, LV2_ATOM__Long),
            field(self, event, LV2_TIME__barBeat, LV2_ATOM__Float),
            field(self, event, LV2_TIME__beatsPerBar, LV2_ATOM__Float),
            field(self, event, LV2_TIME__beatUnit, LV2_ATOM__Int),
            field(self, event, LV2_TIME__beatsPerMinute, LV2_ATOM__Float));
  }
  const float* const in = self->ports[IN];
  const float* const key = self->ports[KEY];
  for (uint32_t i = 0; i < frames; ++i) {
    ((float*)self->ports[OUT])[i] = in[i] - key[i];
  }
  *(float*)self->ports[RATE] = self->rate;
  self->now += frames;
}

static void run_loader(LV2_Handle handle, uint32_t frames)
{
  const Gauge* const self = handle;
  for (uint32_t i = 0; i < frames; ++i) {
    ((float*)self->ports[0])[i] = self->level;
  }
}

static LV2_Worker_Status work(LV2_Handle handle, LV2_Worker_Respond_Function respond,
                              LV2_Worker_Respond_Handle target, uint32_t size,
                              const void* data)
{
  (void)handle;
  return respond(target, size, data);
}

static LV2_Worker_Status work_response(LV2_Handle handle, uint32_t size,
                                       const void* data)
{
  memcpy(&((Gauge*)handle)->level, data, size);
  return LV2_WORKER_SUCCESS;
}

static LV2_State_Status restore(LV2_Handle handle, LV2_State_Retrieve_Function retrieve,
                                LV2_State_Handle state, uint32_t flags,
                                const LV2_Feature* const* features)
{
  (void)retrieve;
  (void)state;
  (void)flags;
  (void)features;
  const LV2_Worker_Schedule* const schedule = ((Gauge*)handle)->schedule;
  schedule->schedule_work(schedule->handle, sizeof(float), &(float){1.0f});
  return LV2_STATE_SUCCESS;
}

static const void* loader_data(const char* uri)
{
  static const LV2_Worker_Interface worker = {work, work_response, NULL};
  static const LV2_State_Interface state = {NULL, restore};
  if (!strcmp(uri, LV2_WORKER__interface)) {
    return &worker;
  }
  return strcmp(uri, LV2_STATE__interface) ? NULL : &state;
}

LV2_SYMBOL_EXPORT const LV2_Descriptor* lv2_descriptor(uint32_t index)
{
  static const LV2_Descriptor descriptors[] = {
      {"urn:tacet:test:gauge", instantiate, connect_port, NULL, run_gauge, NULL, free,
       NULL},
      {"urn:tacet:test:loader", instantiate, connect_port, NULL, run_loader, NULL, free,
       loader_data}};
  return index < sizeof(descriptors) / sizeof(descriptors[0]) ? &descriptors[index]
                                                              : NULL;
}
