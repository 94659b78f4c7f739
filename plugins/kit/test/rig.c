#include "rig.h"

#include <lv2/atom/util.h>

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

const char* rig_bundle = "";

LV2_URID rig_map(const char* uri)
{
  static char uris[128][128];
  pthread_mutex_lock(&lock);
  uint32_t i = 0;
  while (uris[i][0] && strcmp(uris[i], uri) != 0) {
    ++i;
  }
  (void)snprintf(uris[i], sizeof(uris[i]), "%s", uri);
  pthread_mutex_unlock(&lock);
  return i + 1U;
}

static LV2_URID map_uri(LV2_URID_Map_Handle handle, const char* uri)
{
  (void)handle;
  return rig_map(uri);
}

static LV2_Worker_Status schedule_work(void* handle, uint32_t size, const void* data)
{
  Rig* const rig = handle;
  assert_true(size && data);
  rig->scheduled += !rig->worker_refuses;
  return rig->worker_refuses ? LV2_WORKER_ERR_NO_SPACE : LV2_WORKER_SUCCESS;
}

__attribute__((format(printf, 3, 0))) static int
log_list(void* handle, LV2_URID type, const char* format, va_list values)
{
  Rig* const rig = handle;
  const char* const kind = type == rig_map(LV2_LOG__Error)     ? "E"
                           : type == rig_map(LV2_LOG__Warning) ? "W"
                                                               : "N";
  char line[512];
  const int length = vsnprintf(line, sizeof(line), format, values);
  pthread_mutex_lock(&lock);
  const size_t used = strlen(rig->messages);
  (void)snprintf(rig->messages + used, sizeof(rig->messages) - used, "%s %s", kind,
                 line);
  pthread_mutex_unlock(&lock);
  return length;
}

void rig_assert_logged(const Rig* rig, const char* text)
{
  pthread_mutex_lock(&lock);
  const bool found = strstr(rig->messages, text);
  pthread_mutex_unlock(&lock);
  if (!found) {
    fail_msg("\"%s\" is not in the log:\n%s", text, rig->messages);
  }
}

static void clear(RigEvents* events)
{
  events->sequence.atom.type = rig_map(LV2_ATOM__Sequence);
  lv2_atom_sequence_clear(&events->sequence);
}

static void connect_ports(Rig* rig)
{
  for (uint32_t i = 0;; ++i) {
    const Port port = tacet_layout_port(&rig->kit->layout, i);
    const TacetControl* const control = tacet_layout_control(&rig->kit->layout, port);
    if (port.kind == PORT_EVENTS || port.kind == PORT_NOTIFY) {
      RigEvents* const events = port.kind == PORT_EVENTS ? &rig->events : &rig->notify;
      rig->descriptor.lv2.connect_port(rig->kit, i, events);
    } else if (control && is_output(control)) {
      rig->descriptor.lv2.connect_port(rig->kit, i, &rig->controls[i]);
    } else if (port.kind == PORT_KIND_COUNT) {
      return;
    }
  }
}

Rig* rig_new(const TacetPlugin* plugin, double rate, unsigned flags)
{
  static LV2_URID_Map map = {NULL, map_uri};
  Rig* const rig = calloc(1U, sizeof(Rig));
  if (!rig) {
    abort();
  }
  rig->descriptor = tacet_descriptor(plugin);
  rig->schedule = (LV2_Worker_Schedule){rig, schedule_work};
  rig->log = (LV2_Log_Log){rig, NULL, log_list};
  clear(&rig->events);
  clear(&rig->score);

  const LV2_Feature mapper = {LV2_URID__map, &map};
  const LV2_Feature worker = {LV2_WORKER__schedule, &rig->schedule};
  const LV2_Feature log = {LV2_LOG__log, &rig->log};
  const LV2_Feature other = {NULL, NULL}; // As lv2file passes
  const LV2_Feature* const features[] = {&mapper,
                                         flags & RIG_NO_WORKER ? &other : &worker,
                                         flags & RIG_NO_LOG ? &other : &log, NULL};
  rig->kit = rig->descriptor.lv2.instantiate(&rig->descriptor.lv2, rate, rig_bundle,
                                             flags & RIG_NO_FEATURES ? NULL : features);
  if (rig->kit) {
    rig->self = tacet_instance(rig->kit);
    connect_ports(rig);
  }
  return rig;
}

Rig* rig_start(const TacetPlugin* plugin)
{
  Rig* const rig = rig_new(plugin, RIG_RATE, 0U);
  if (!rig->kit) {
    fail_msg("%s", rig->messages);
  }
  rig->descriptor.lv2.activate(rig->kit);
  return rig;
}

void rig_free(Rig* rig)
{
  if (rig->kit) {
    assert_null(tacet_heap_check(rig->kit->heap));
    rig->descriptor.lv2.cleanup(rig->kit);
  }
  free(rig);
}

void rig_restart(Rig* rig)
{
  rig->descriptor.lv2.deactivate(rig->kit);
  rig->descriptor.lv2.activate(rig->kit);
  rig->position = 0U;
}

uint32_t rig_port(const Rig* rig, const char* symbol)
{
  const Layout* const layout = &rig->kit->layout;
  for (uint32_t i = 0; i < RIG_CONTROLS; ++i) {
    const char* const other = tacet_layout_symbol(layout, tacet_layout_port(layout, i));
    if (other && !strcmp(other, symbol)) {
      return i;
    }
  }
  fail_msg("there is no port %s", symbol);
  return 0U;
}

void rig_connect(Rig* rig, const char* symbol, void* buffer)
{
  rig->descriptor.lv2.connect_port(rig->kit, rig_port(rig, symbol), buffer);
}

void rig_set(Rig* rig, const char* symbol, float value)
{
  rig->controls[rig_port(rig, symbol)] = value;
  rig_connect(rig, symbol, &rig->controls[rig_port(rig, symbol)]);
}

float rig_get(const Rig* rig, const char* symbol)
{
  return rig->controls[rig_port(rig, symbol)];
}

LV2_Atom_Event* rig_append(RigEvents* events, int64_t frame, LV2_URID type,
                           const void* body, uint32_t size)
{
  LV2_Atom_Sequence* const sequence = &events->sequence;
  assert_true(sequence->atom.size + size + 64U < RIG_EVENT_BYTES);
  LV2_Atom_Event* const event =
      (LV2_Atom_Event*)&events->words[1U + sequence->atom.size / 8U];
  *event = (LV2_Atom_Event){{frame}, {size, type}};
  memcpy(event + 1, body, size);
  sequence->atom.size += (uint32_t)sizeof(*event) + lv2_atom_pad_size(size);
  return event;
}

void rig_midi(RigEvents* events, int64_t frame, int status, int number, int value)
{
  const uint8_t bytes[] = {(uint8_t)status, (uint8_t)number, (uint8_t)value};
  rig_append(events, frame, rig_map(LV2_MIDI__MidiEvent), bytes, sizeof(bytes));
}

void rig_run(Rig* rig, uint32_t frames)
{
  const TacetPlugin* const plugin = rig->descriptor.plugin;
  assert_true(rig->position + frames <= RIG_FRAMES);
  for (uint32_t c = 0; c < plugin->inputs; ++c) {
    rig->descriptor.lv2.connect_port(rig->kit, c, rig->in[c] + rig->position);
  }
  for (uint32_t c = 0; c < plugin->outputs; ++c) {
    float* const out = rig->out[c] + rig->position;
    memset(out, 0xFF, frames * sizeof(float)); // NaN, which any check would notice
    rig->descriptor.lv2.connect_port(rig->kit, plugin->inputs + c, out);
  }

  rig->notify.sequence.atom = (LV2_Atom){RIG_EVENT_BYTES - sizeof(LV2_Atom), 0U};
  rig->descriptor.lv2.run(rig->kit, frames);
  rig->position += frames;
  lv2_atom_sequence_clear(&rig->events.sequence);
}

void rig_play(Rig* rig, uint32_t end, uint32_t block)
{
  for (uint32_t call = 0; rig->position < end; ++call) {
    const uint32_t wanted = block ? block : call * call * 7U % 300U;
    const uint32_t frames = (uint32_t)earlier(wanted, end - rig->position);
    LV2_ATOM_SEQUENCE_FOREACH(&rig->score.sequence, event)
    {
      const int64_t frame = event->time.frames - rig->position;
      if (frame >= 0 && frame < frames) {
        rig_append(&rig->events, frame, event->body.type, event + 1, event->body.size);
      }
    }
    rig_run(rig, frames);
  }
}

void rig_work(Rig* rig)
{
  const LV2_Worker_Interface* const worker =
      rig->descriptor.lv2.extension_data(LV2_WORKER__interface);
  for (; rig->scheduled; --rig->scheduled) {
    worker->work(rig->kit, NULL, NULL, 0U, NULL);
  }
  rig_run(rig, 0U);
}

float rig_steepest(const Rig* rig, uint32_t from, uint32_t to)
{
  float steepest = 0.0F;
  for (uint32_t i = from + 1U; i < to; ++i) {
    assert_true(isfinite(rig->out[0][i]));
    steepest = fmaxf(steepest, fabsf(rig->out[0][i] - rig->out[0][i - 1U]));
  }
  return steepest;
}

static void assert_same(const TacetPlugin* plugin, const Rig* model, uint32_t block)
{
  Rig* const rig = rig_start(plugin);
  rig->score = model->score;
  rig_play(rig, model->position, block);
  for (uint32_t i = 0; i < model->position; ++i) {
    assert_near(rig->out[0][i], model->out[0][i], 1e-6);
    assert_near(rig->out[1][i], model->out[1][i], 1e-6);
  }
  assert_int_equal(tacet_stats(rig->kit->heap)->failed_allocations, 0);
  assert_int_equal(tacet_stats(rig->kit->heap)->debug_reports, 0);
  rig_free(rig);
}

void rig_assert_invariant(const TacetPlugin* plugin, void (*compose)(RigEvents* score),
                          uint32_t frames)
{
  Rig* const model = rig_start(plugin);
  compose(&model->score);
  rig_play(model, frames, 64U);
  assert_true(rig_steepest(model, 0U, frames) > 1e-3F);

  static const uint32_t blocks[] = {0U, 1U, 37U, 8192U};
  for (size_t i = 0; i < COUNT(blocks); ++i) {
    assert_same(plugin, model, blocks[i]);
  }

  TacetPlugin replicated = *plugin;
  replicated.heap.kind = TACET_REPLICATED_HEAP;
  setenv("TACET_DEBUG", "1", 1);
  assert_same(plugin, model, 256U);
  assert_same(&replicated, model, 256U);
  unsetenv("TACET_DEBUG");
  rig_free(model);
}

void rig_assert_near(double actual, double expected, double tolerance, const char* file,
                     int line)
{
  if (!(fabs(actual - expected) <= tolerance)) {
    print_error("%.9g is not within %g of %.9g\n", actual, tolerance, expected);
    _fail(file, line);
  }
}
