// An instrument and an effect that pass every check, until $FLAW names a way to fail.

#include <lv2/atom/util.h>
#include <lv2/core/lv2_util.h>
#include <lv2/log/log.h>
#include <lv2/midi/midi.h>
#include <lv2/state/state.h>
#include <lv2/worker/worker.h>

#include <dlfcn.h>
#include <fcntl.h>
#include <fenv.h>
#include <math.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

enum {
  EVENTS,
  GAIN,
  METER,
  FAILURES,
  OUT,
  IN,
  PORTS
};

#define SPARE_BYTES ((size_t)1U << 20U)

typedef struct {
  const char* flaw;
  void* ports[PORTS];
  LV2_URID_Map* map;
  const LV2_Worker_Schedule* worker;
  LV2_URID midi, key, integer;
  double rate;
  char* spare;
  double last_call;
  unsigned calls;
  atomic_bool saving;
  bool active;
  int32_t setting;

  uint32_t time;
  int held[16][128];
  int notes;
  float memory;
  float gain;
} Flawed;

static void* volatile escaped;
static double rate_of_all;

static bool has(const Flawed* self, const char* flaw)
{
  return !strcmp(self->flaw, flaw);
}

static void* sleep_for_good(void* unused)
{
  pause();
  return unused;
}

static void be_a_bad_guest(Flawed* self)
{
  pthread_t thread;
  Dl_info binary;
  if (has(self, "signal")) {
    (void)signal(SIGUSR1, SIG_IGN);
  } else if (has(self, "signal-mask")) {
    sigset_t all;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, NULL);
  } else if (has(self, "priority")) {
    setpriority(PRIO_PROCESS, 0, getpriority(PRIO_PROCESS, 0) == 19 ? 18 : 19);
  } else if (has(self, "leak-memory")) {
    escaped = malloc(24U);
  } else if (has(self, "leak-mapping")) {
    escaped = mmap(NULL, 1U, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  } else if (has(self, "leak-file")) {
    open("/dev/null", O_RDONLY | O_CLOEXEC);
  } else if (has(self, "leak-thread") || has(self, "stay-loaded")) {
    dladdr((const void*)&escaped, &binary);
    dlopen(binary.dli_fname, RTLD_NOW | RTLD_NODELETE);
    if (has(self, "leak-thread")) {
      pthread_create(&thread, NULL, sleep_for_good, NULL);
    }
  }
}

/// Stands for a library that the plugin is linked to.
static void* library;

__attribute__((constructor)) static void load_library(void)
{
  const char* const path = getenv("LIBRARY");
  library = path ? dlopen(path, RTLD_NOW) : NULL;
  if (path && !library) {
    abort();
  }
}

__attribute__((destructor)) static void unload_library(void)
{
  if (library) {
    dlclose(library);
  }
}

static LV2_Handle instantiate(const LV2_Descriptor* descriptor, double rate,
                              const char* bundle, const LV2_Feature* const* features)
{
  (void)descriptor;
  Flawed* const self = calloc(1U, sizeof(Flawed));
  const char* const flaw = getenv("FLAW");
  const bool is_old_release = strstr(bundle, "/old/");
  self->flaw = flaw && !is_old_release ? flaw : "";
  self->rate = rate_of_all = rate;
  self->spare = mmap(NULL, SPARE_BYTES, PROT_READ | PROT_WRITE,
                     MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  self->map = lv2_features_data(features, LV2_URID__map);
  self->worker = lv2_features_data(features, LV2_WORKER__schedule);
  self->midi = self->map->map(self->map->handle, LV2_MIDI__MidiEvent);
  self->key = self->map->map(self->map->handle, "urn:flawed:setting");
  self->integer = self->map->map(self->map->handle, LV2_ATOM__Int);

  be_a_bad_guest(self);
  if (has(self, "leak-on-load") && !escaped) {
    escaped = malloc(24U);
  }
  const char* const once = getenv("ONCE");
  if (once && unlink(once)) {
    self->flaw = ""; // Only the process that removes the file has the flaw.
  }
  if ((has(self, "needs-mlock") && mlock(self->spare, SPARE_BYTES / 32U)) ||
      (has(self, "needs-log") && !lv2_features_data(features, LV2_LOG__log))) {
    abort();
  }
  return self;
}

static void connect_port(LV2_Handle handle, uint32_t port, void* buffer)
{
  Flawed* const self = handle;
  if (!(has(self, "keeps-buffer") && self->active && port == OUT)) {
    self->ports[port] = buffer;
  }
}

static void activate(LV2_Handle handle)
{
  Flawed* const self = handle;
  self->active = true;
  if (!has(self, "no-reset")) {
    memset(self->held, 0, sizeof(self->held));
    self->notes = 0;
  }
  self->memory = 0.0F;
  self->time = has(self, "unseeded") ? (uint32_t)clock() : 0U;
  self->setting = self->setting ? self->setting : 7;
}

static void hold(Flawed* self, int* held, int count)
{
  self->notes += count - *held;
  *held = count;
}

static void take_midi(Flawed* self, const uint8_t* bytes, uint32_t size)
{
  if (has(self, "trusts-size") && size < 3U) {
    abort();
  }
  if (size < 3U || bytes[1] > 127U) {
    return;
  }
  const unsigned status = bytes[0] & 0xF0U;
  int* const keys = self->held[bytes[0] & 0x0FU];
  int* const held = &keys[bytes[1]];
  const bool counts = has(self, "counts-notes");
  if (status == LV2_MIDI_MSG_NOTE_ON && (bytes[2] || has(self, "velocity-zero"))) {
    hold(self, held, counts ? *held + 1 : 1);
  } else if (status == LV2_MIDI_MSG_NOTE_ON || status == LV2_MIDI_MSG_NOTE_OFF) {
    hold(self, held, counts && *held ? *held - 1 : 0);
  } else if (status == LV2_MIDI_MSG_CONTROLLER &&
             bytes[1] == LV2_MIDI_CTL_ALL_NOTES_OFF && !has(self, "ignores-stop")) {
    for (int key = 0; key < 128; ++key) {
      hold(self, &keys[key], 0);
    }
  }
}

static void render(Flawed* self, uint32_t start, uint32_t end, float gain)
{
  const float* const in = self->ports[IN];
  float* const out = self->ports[OUT];
  const float leak = has(self, "keeps-nan") ? 0.5F : 0.0F;
  const bool adds = has(self, "adds-to-output");
  for (uint32_t i = start; i < end; ++i) {
    const float input = in ? in[i] : 0.0F;
    self->memory = input + (leak > 0.0F ? leak * self->memory : 0.0F);
    const float saw = (float)(self->time++ % 9973U) / 1e5F;
    out[i] = gain * (self->memory + saw * (float)self->notes) + (adds ? out[i] : 0.0F);
  }
}

/// The realtime flaws wait, as real ones do for some rare event.
static void break_realtime(Flawed* self)
{
  static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
  if (++self->calls != 100U) {
    return;
  }
  if (has(self, "system-call")) {
    sched_yield();
  } else if (has(self, "malloc")) {
    escaped = strdup(self->flaw);
  } else if (has(self, "lock")) {
    pthread_mutex_lock(&mutex);
    pthread_mutex_unlock(&mutex);
  } else if (has(self, "map-uri")) {
    self->map->map(self->map->handle, LV2_ATOM__Int);
  } else if (has(self, "page-fault")) {
    self->spare[SPARE_BYTES / 2U] = 1;
  } else if (has(self, "response")) {
    self->worker->schedule_work(self->worker->handle, 1U, "");
  } else if (has(self, "crash")) {
    *(volatile char*)escaped = 0; // crash
  } else if (has(self, "hang")) {
    pause(); // hang
  } else if (has(self, "exit")) {
    _exit(0);
  } else if (has(self, "rounding")) {
    fesetround(FE_UPWARD);
  } else if (has(self, "resets-mode")) {
    fesetenv(FE_DFL_ENV);
  }
}

/// Whether a flaw that depends on the host's timing or threads mutes this block.
static bool drops_out(Flawed* self, uint32_t frames)
{
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  const double now = (double)time.tv_sec + (double)time.tv_nsec / 1e9;
  const double gap = self->calls > 1U ? now - self->last_call : 0.0;
  self->last_call = now;
  return (has(self, "needs-gaps") && gap < 0.5 * frames / self->rate) ||
         (has(self, "times-out") && gap > 60.0) ||
         (has(self, "one-thread") && gettid() != getpid()) ||
         (has(self, "save-mutes") && atomic_load(&self->saving)) ||
         (has(self, "static-rate") && fabs(rate_of_all - self->rate) > 1.0) ||
         (has(self, "low-rates") && self->rate > 200000.0) || has(self, "silent");
}

static float read_gain(const Flawed* self)
{
  const float gain = *(const float*)self->ports[GAIN];
  const float bounded = fminf(fmaxf(gain, 0.1F), 1.0F);
  if (has(self, "asserts-range") && !(gain >= 0.1F && gain <= 1.0F)) {
    abort(); // assertion
  }
  if (bounded > 0.99F && (has(self, "loud") || has(self, "divides-by-zero"))) {
    return has(self, "loud") ? 1e5F : INFINITY;
  }
  if (has(self, "quieter")) {
    return bounded / 2.0F;
  }
  return has(self, "trusts-controls") ? gain : bounded;
}

static void run(LV2_Handle handle, uint32_t frames)
{
  Flawed* const self = handle;
  float* const out = self->ports[OUT];
  break_realtime(self);
  const float target = drops_out(self, frames) ? 0.0F : read_gain(self);
  const bool glides = has(self, "glides-by-block") && self->gain > 0.0F;
  const float gain = self->gain = glides ? 0.5F * (self->gain + target) : target;
  self->time += has(self, "empty-run") && !frames;
  if (has(self, "clears-first")) {
    memset(out, 0, frames * sizeof(float));
  }

  uint32_t done = 0;
  const LV2_Atom_Sequence* const events = self->ports[EVENTS];
  LV2_ATOM_SEQUENCE_FOREACH(events, event)
  {
    const int64_t frame = event->time.frames;
    if (frame > done && frame <= frames && !has(self, "coarse-events")) {
      render(self, done, (uint32_t)frame, gain);
      done = (uint32_t)frame;
    }
    if (event->body.type == self->midi) {
      take_midi(self, (const uint8_t*)(event + 1), event->body.size);
    }
  }
  render(self, done, frames, gain);

  if (has(self, "overruns")) {
    out[frames] = 0.0F;
  }
  if (self->ports[METER] || has(self, "needs-meter")) {
    *(volatile float*)self->ports[METER] = gain; // NOLINT(clang-analyzer-core.*)
  }
  *(float*)self->ports[FAILURES] = has(self, "full-heap") ? 3.0F : 0.0F;
}

static void cleanup(LV2_Handle handle)
{
  Flawed* const self = handle;
  if (has(self, "needs-activation") && !self->active) {
    abort();
  }
  munmap(self->spare, SPARE_BYTES);
  free(self);
}

static LV2_State_Status save(LV2_Handle handle, LV2_State_Store_Function store,
                             LV2_State_Handle state, uint32_t flags,
                             const LV2_Feature* const* features)
{
  (void)flags;
  (void)features;
  Flawed* const self = handle;
  if (has(self, "save-mutes")) {
    atomic_store(&self->saving, true);
    usleep(20000U);
    atomic_store(&self->saving, false);
  }
  return store(state, self->key, &self->setting, sizeof(self->setting), self->integer,
               LV2_STATE_IS_POD | LV2_STATE_IS_PORTABLE);
}

static LV2_State_Status restore(LV2_Handle handle, LV2_State_Retrieve_Function retrieve,
                                LV2_State_Handle state, uint32_t flags,
                                const LV2_Feature* const* features)
{
  (void)features;
  Flawed* const self = handle;
  size_t size = 0;
  uint32_t type = 0;
  const int32_t* const setting = retrieve(state, self->key, &size, &type, &flags);
  if (has(self, "refuses-state")) {
    return LV2_STATE_ERR_BAD_TYPE;
  }
  if (setting && (self->active || !has(self, "late-restore"))) {
    self->setting = *setting;
  }
  return LV2_STATE_SUCCESS;
}

static LV2_Worker_Status work(LV2_Handle handle, LV2_Worker_Respond_Function respond,
                              LV2_Worker_Respond_Handle responder, uint32_t size,
                              const void* data)
{
  (void)handle;
  escaped = malloc(1U);
  return respond(responder, size, data);
}

static LV2_Worker_Status work_response(LV2_Handle handle, uint32_t size,
                                       const void* data)
{
  (void)handle;
  (void)size;
  (void)data;
  free(escaped);
  return LV2_WORKER_SUCCESS;
}

static const void* extension_data(const char* uri)
{
  static const LV2_State_Interface state = {save, restore};
  static const LV2_Worker_Interface worker = {work, work_response, NULL};
  if (!strcmp(uri, LV2_STATE__interface)) {
    return &state;
  }
  return strcmp(uri, LV2_WORKER__interface) ? NULL : &worker;
}

LV2_SYMBOL_EXPORT const LV2_Descriptor* lv2_descriptor(uint32_t index)
{
  static const LV2_Descriptor descriptors[] = {
      {"urn:flawed:instrument", instantiate, connect_port, activate, run, NULL, cleanup,
       extension_data},
      {"urn:flawed:effect", instantiate, connect_port, activate, run, NULL, cleanup,
       extension_data},
  };
  return index < 2U ? &descriptors[index] : NULL;
}
