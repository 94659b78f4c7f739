// A plain LV2 plugin whose output shows exactly what its host did, and when.
//
// Each sample is the delayed sum of the input, `offset`, `cv`, `level`, the number
// in `file`, and the key of any note that starts there, in thousandths.

#include <lv2/atom/util.h>
#include <lv2/core/lv2_util.h>
#include <lv2/log/log.h>
#include <lv2/midi/midi.h>
#include <lv2/patch/patch.h>
#include <lv2/state/state.h>
#include <lv2/worker/worker.h>

#include <limits.h>
#include <math.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define URI "urn:tacet:test:probe"
#define LINE_SIZE 1024U

enum {
  EVENTS_IN,
  EVENTS_OUT,
  IN,
  OUT,
  CV,
  OFFSET,
  DELAY,
  FAULT,
  KNOCK,
  FREE_WHEEL,
  LATENCY,
  KNOCKS,
  HELD,
  SHORTEST_RUN,
  PORT_COUNT,
};

enum {
  FAULT_NAN = 1,
  FAULT_CHATTER,
  FAULT_DIE,
  FAULT_LATE,    ///< Reports its latency only after some blocks
  FAULT_PARTING, ///< Logs an error in cleanup()
};

typedef struct {
  void* ports[PORT_COUNT];
  LV2_URID_Map* map;
  LV2_Log_Log* log;
  LV2_Worker_Schedule* schedule;
  char path[PATH_MAX];
  float file_value;
  float level;
  float line[LINE_SIZE];
  uint32_t now;
  uint32_t shortest_run;
  int fault;
  int knocks;
  int held; ///< Keys and pedals that are down
} Probe;

typedef struct {
  float value;
  char path[PATH_MAX];
} Loaded;

static LV2_URID urid(const Probe* self, const char* uri)
{
  return self->map->map(self->map->handle, uri);
}

static float* port(const Probe* self, int index)
{
  return self->ports[index];
}

static LV2_Handle instantiate(const LV2_Descriptor* descriptor, double rate,
                              const char* bundle, const LV2_Feature* const* features)
{
  (void)descriptor;
  (void)rate;
  (void)bundle;
  Probe* const self = calloc(1, sizeof(Probe));
  if (self) {
    self->map = lv2_features_data(features, LV2_URID__map);
    self->log = lv2_features_data(features, LV2_LOG__log);
    self->schedule = lv2_features_data(features, LV2_WORKER__schedule);
    self->shortest_run = UINT32_MAX;
  }
  return self;
}

static void connect_port(LV2_Handle handle, uint32_t index, void* data)
{
  ((Probe*)handle)->ports[index] = data;
}

static void take_patch(Probe* self, const LV2_Atom_Object* object)
{
  const LV2_Atom* value = NULL;
  lv2_atom_object_get(object, urid(self, LV2_PATCH__value), &value, 0);
  if (value && value->type == urid(self, LV2_ATOM__Float)) {
    self->level = ((const LV2_Atom_Float*)value)->body;
  } else if (value && value->type == urid(self, LV2_ATOM__Path)) {
    self->schedule->schedule_work(self->schedule->handle, value->size, value + 1);
  }
}

/// Passes MIDI on an octave higher.
static void take_midi(Probe* self, const LV2_Atom_Event* event, uint32_t capacity)
{
  const uint8_t* const bytes = (const uint8_t*)(event + 1);
  const LV2_Midi_Message_Type type = lv2_midi_message_type(bytes);
  uint8_t* const end =
      (uint8_t*)self->ports[EVENTS_OUT] + lv2_atom_total_size(self->ports[EVENTS_OUT]);
  const bool copied =
      lv2_atom_sequence_append_event(self->ports[EVENTS_OUT], capacity, event);
  if (type == LV2_MIDI_MSG_NOTE_ON) {
    port(self, OUT)[event->time.frames] += (float)bytes[1] / 1000.0f;
  }
  if (type == LV2_MIDI_MSG_NOTE_ON || type == LV2_MIDI_MSG_NOTE_OFF) {
    self->held += type == LV2_MIDI_MSG_NOTE_ON ? 1 : -1;
    if (copied) {
      end[sizeof(LV2_Atom_Event) + 1] += 12;
    }
  } else if (type == LV2_MIDI_MSG_CONTROLLER && bytes[1] == LV2_MIDI_CTL_SUSTAIN) {
    self->held += bytes[2] ? 1 : -1;
  }
}

static void take_events(Probe* self)
{
  const LV2_Atom_Sequence* const in = self->ports[EVENTS_IN];
  LV2_Atom_Sequence* const out = self->ports[EVENTS_OUT];
  const uint32_t capacity = out->atom.size;
  out->atom = (LV2_Atom){sizeof(LV2_Atom_Sequence_Body), in->atom.type};
  LV2_ATOM_SEQUENCE_FOREACH(in, event)
  {
    if (event->body.type == urid(self, LV2_MIDI__MidiEvent)) {
      take_midi(self, event, capacity);
    } else {
      take_patch(self, (const LV2_Atom_Object*)&event->body);
    }
  }
}

static void misbehave(Probe* self)
{
  const int fault = (int)*port(self, FAULT);
  if (fault == FAULT_NAN) {
    *port(self, OUT) = NAN;
  } else if (fault == FAULT_CHATTER) {
    puts("chatter");
    self->log->printf(self->log->handle, urid(self, LV2_LOG__Warning), "take care\n");
  } else if (fault == FAULT_DIE) {
    raise(SIGKILL);
  }
}

static void run(LV2_Handle handle, uint32_t frames)
{
  Probe* const self = handle;
  float* const out = port(self, OUT);
  memset(out, 0, frames * sizeof(float));
  take_events(self);
  for (uint32_t i = 0; i < frames; ++i, ++self->now) {
    self->line[self->now % LINE_SIZE] = out[i] + port(self, IN)[i] + port(self, CV)[i] +
                                        *port(self, OFFSET) + self->level +
                                        self->file_value;
    out[i] = self->line[(self->now - (uint32_t)*port(self, DELAY)) % LINE_SIZE];
  }
  if (frames) {
    misbehave(self);
  }
  self->knocks += *port(self, KNOCK) > 0.0f;
  self->shortest_run = frames < self->shortest_run ? frames : self->shortest_run;
  self->fault = (int)*port(self, FAULT);
  *port(self, LATENCY) =
      self->fault == FAULT_LATE && self->now < LINE_SIZE ? 0.0f : *port(self, DELAY);
  *port(self, KNOCKS) = (float)self->knocks;
  *port(self, HELD) = (float)self->held;
  *port(self, SHORTEST_RUN) = (float)self->shortest_run;
}

static void cleanup(LV2_Handle handle)
{
  Probe* const self = handle;
  if (self->fault == FAULT_PARTING) {
    self->log->printf(self->log->handle, urid(self, LV2_LOG__Error),
                      "one more thing\n");
  }
  free(self);
}

static LV2_Worker_Status work(LV2_Handle handle, LV2_Worker_Respond_Function respond,
                              LV2_Worker_Respond_Handle target, uint32_t size,
                              const void* path)
{
  (void)size;
  const Probe* const self = handle;
  char text[32] = "";
  FILE* const file = fopen(path, "r");
  if (!file) {
    return LV2_WORKER_ERR_UNKNOWN; // Silently, as some plugins do
  }
  const bool read = fgets(text, sizeof(text), file);
  fclose(file);
  char* end = NULL;
  Loaded loaded = {.value = strtof(text, &end)};
  if (!read || end == text) {
    self->log->printf(self->log->handle, urid(self, LV2_LOG__Error),
                      "%s holds no number\n", (const char*)path);
    return LV2_WORKER_ERR_UNKNOWN;
  }
  snprintf(loaded.path, sizeof(loaded.path), "%s", (const char*)path);
  return respond(target, sizeof(loaded), &loaded);
}

static LV2_Worker_Status work_response(LV2_Handle handle, uint32_t size,
                                       const void* data)
{
  (void)size;
  Probe* const self = handle;
  const Loaded* const loaded = data;
  self->file_value = loaded->value;
  memcpy(self->path, loaded->path, sizeof(self->path));
  return LV2_WORKER_SUCCESS;
}

static LV2_State_Status save(LV2_Handle handle, LV2_State_Store_Function store,
                             LV2_State_Handle state, uint32_t flags,
                             const LV2_Feature* const* features)
{
  const Probe* const self = handle;
  const LV2_State_Map_Path* const paths =
      lv2_features_data(features, LV2_STATE__mapPath);
  if (paths && self->path[0]) {
    char* const path = paths->abstract_path(paths->handle, self->path);
    store(state, urid(self, URI "#file"), path, strlen(path) + 1,
          urid(self, LV2_ATOM__Path), flags);
    free(path);
  }
  return LV2_STATE_SUCCESS;
}

static LV2_State_Status restore(LV2_Handle handle, LV2_State_Retrieve_Function retrieve,
                                LV2_State_Handle state, uint32_t flags,
                                const LV2_Feature* const* features)
{
  const Probe* const self = handle;
  const LV2_State_Map_Path* const paths =
      lv2_features_data(features, LV2_STATE__mapPath);
  size_t size = 0;
  uint32_t type = 0;
  const char* const saved =
      retrieve(state, urid(self, URI "#file"), &size, &type, &flags);
  if (saved && type != urid(self, LV2_ATOM__Path)) {
    return LV2_STATE_ERR_BAD_TYPE;
  }
  if (paths && saved) {
    char* const path = paths->absolute_path(paths->handle, saved);
    self->schedule->schedule_work(self->schedule->handle, (uint32_t)strlen(path) + 1,
                                  path);
    free(path);
  }
  return LV2_STATE_SUCCESS;
}

static const void* extension_data(const char* uri)
{
  static const LV2_Worker_Interface worker = {work, work_response, NULL};
  static const LV2_State_Interface state = {save, restore};
  if (!strcmp(uri, LV2_WORKER__interface)) {
    return &worker;
  }
  return strcmp(uri, LV2_STATE__interface) ? NULL : &state;
}

#define DESCRIPTOR(uri)                                                                \
  {                                                                                    \
    uri, instantiate, connect_port, NULL, run, NULL, cleanup, extension_data           \
  }

LV2_SYMBOL_EXPORT const LV2_Descriptor* lv2_descriptor(uint32_t index)
{
  static const LV2_Descriptor descriptors[] = {DESCRIPTOR(URI),
                                               DESCRIPTOR("urn:tacet:test:rigid")};
  return index < sizeof(descriptors) / sizeof(descriptors[0]) ? &descriptors[index]
                                                              : NULL;
}
