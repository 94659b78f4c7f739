// Compares tacet-faust's instruments with the same programs in Faust's poly-dsp.h: the
// time for each sounding voice, and the memory of an instance that is idle.

#include "synth.h"

#include <lv2/atom/util.h>
#include <lv2/core/lv2.h>
#include <lv2/midi/midi.h>
#include <lv2/urid/urid.h>

#include <dlfcn.h>
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#define NOTES 16
#define LONGEST_BLOCK 512
#define TURN_FRAMES 8192
#define MOST_TURNS 61U
#define EVENTS_PORT 2U

enum {
  MIDI_EVENT = 1,
  SEQUENCE,
  OTHER_URI
};

typedef struct {
  const LV2_Descriptor* lv2;
  LV2_Handle handle;
  LV2_Atom_Sequence midi;
  char events[1024];
} Plugin;

static float buffers[2][LONGEST_BLOCK];
static float* outputs[] = {buffers[0], buffers[1]};

static void* need(void* pointer, const char* what)
{
  if (!pointer) {
    (void)fprintf(stderr, "bench_faust: cannot get %s\n", what);
    _exit(1);
  }
  return pointer;
}

static void* find(const char* file, const char* symbol)
{
  char path[4096];
  (void)snprintf(path, sizeof(path), "%s/%s",
                 (char*)need(getenv("TACET_BUILD"), "$TACET_BUILD"), file);
  return need(dlsym(need(dlopen(path, RTLD_NOW), path), symbol), symbol);
}

static const LV2_Descriptor* find_plugin(const char* program)
{
  char file[256];
  (void)snprintf(file, sizeof(file), "test-lv2/tacet-faust-%s.lv2/faust-%s.so", program,
                 program);
  LV2_Descriptor_Function describe = NULL;
  *(void**)&describe = find(file, "lv2_descriptor");
  return describe(0U);
}

/// These instruments tell no other URIs apart.
static LV2_URID map_uri(LV2_URID_Map_Handle handle, const char* uri)
{
  (void)handle;
  return !strcmp(uri, LV2_MIDI__MidiEvent)  ? MIDI_EVENT
         : !strcmp(uri, LV2_ATOM__Sequence) ? SEQUENCE
                                            : OTHER_URI;
}

static void* make_plugin(const char* program)
{
  static LV2_URID_Map map = {NULL, map_uri};
  static const LV2_Feature feature = {LV2_URID__map, &map};
  static const LV2_Feature* const features[] = {&feature, NULL};

  Plugin* const plugin = need(calloc(1U, sizeof(Plugin)), "memory");
  plugin->lv2 = find_plugin(program);
  plugin->handle =
      need(plugin->lv2->instantiate(plugin->lv2, RATE, "", features), "an instance");
  plugin->midi.atom.type = SEQUENCE;
  lv2_atom_sequence_clear(&plugin->midi);
  plugin->lv2->connect_port(plugin->handle, 0U, outputs[0]);
  plugin->lv2->connect_port(plugin->handle, 1U, outputs[1]);
  plugin->lv2->connect_port(plugin->handle, EVENTS_PORT, &plugin->midi);
  plugin->lv2->activate(plugin->handle);
  return plugin;
}

static void key_on(void* synth, int key, int velocity)
{
  Plugin* const plugin = synth;
  const struct {
    LV2_Atom_Event event;
    uint8_t bytes[8];
  } note = {{.body = {3U, MIDI_EVENT}},
            {LV2_MIDI_MSG_NOTE_ON, (uint8_t)key, (uint8_t)velocity}};
  lv2_atom_sequence_append_event(&plugin->midi, sizeof(plugin->events), &note.event);
}

static void run_plugin(void* synth, int frames, float** out)
{
  (void)out; // Connected already
  Plugin* const plugin = synth;
  plugin->lv2->run(plugin->handle, (uint32_t)frames);
  lv2_atom_sequence_clear(&plugin->midi);
}

static void free_plugin(void* synth)
{
  Plugin* const plugin = synth;
  plugin->lv2->deactivate(plugin->handle);
  plugin->lv2->cleanup(plugin->handle);
  free(plugin);
}

static const Synth ours = {make_plugin, key_on, run_plugin, free_plugin};

static double thread_ns(void)
{
  struct timespec time;
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return (double)time.tv_sec * 1e9 + (double)time.tv_nsec;
}

/// Returns the time for each voice and sample, and adds to the energy of the sound.
static double take_turn(const Synth* kind, void* synth, int block, double* energy)
{
  const double start = thread_ns();
  for (int done = 0; done < TURN_FRAMES; done += block) {
    kind->run(synth, block, outputs);
  }
  const double ns = (thread_ns() - start) / (NOTES * TURN_FRAMES);
  for (int i = 0; i < block; ++i) {
    *energy += (double)(buffers[0][i] * buffers[0][i]);
  }
  return ns;
}

static int compare(const void* a, const void* b)
{
  return (*(const double*)a > *(const double*)b) -
         (*(const double*)a < *(const double*)b);
}

static bool measure_time(const Synth* const kinds[2], const char* program, int block,
                         size_t turns)
{
  void* synths[2];
  double ns[2][MOST_TURNS];
  double energy[2] = {0.0, 0.0};
  for (size_t k = 0U; k < 2U; ++k) {
    synths[k] = kinds[k]->make(program);
    for (int i = 0; i < NOTES; ++i) {
      kinds[k]->key_on(synths[k], 48 + 2 * i, 100);
    }
  }
  for (size_t turn = 0U; turn < turns; ++turn) {
    for (size_t k = 0U; k < 2U; ++k) {
      ns[k][turn] = take_turn(kinds[k], synths[k], block, &energy[k]);
    }
  }
  for (size_t k = 0U; k < 2U; ++k) {
    kinds[k]->free(synths[k]);
    qsort(ns[k], turns, sizeof(double), compare);
  }

  printf("{\"measure\": \"faust: time per voice / poly-dsp.h's, %s, %d-frame blocks\", "
         "\"value\": %.3f, \"at_most\": 1.0, \"detail\": \"%.2f against %.2f ns\"}\n",
         program, block, ns[0][turns / 2U] / ns[1][turns / 2U], ns[0][turns / 2U],
         ns[1][turns / 2U]);
  const bool alike = fabs(log10(energy[0] / energy[1])) < 0.6;
  if (!alike) {
    (void)fprintf(stderr, "bench_faust: the two %ss differ in level\n", program);
  }
  return alike;
}

/// Leaves out the pages of files, which are code.
static double resident_kib(void)
{
  FILE* const file = need(fopen("/proc/self/smaps_rollup", "r"), "/proc");
  double kib = 0.0;
  for (char line[256]; fgets(line, sizeof(line), file);) {
    if (!strncmp(line, "Anonymous:", 10U)) {
      kib = strtod(line + 10, NULL);
    }
  }
  (void)fclose(file);
  return kib;
}

static double add_idle_instance(const Synth* kind, const char* program)
{
  const double before = resident_kib();
  void* const synth = kind->make(program);
  for (int done = 0; done < 2 * RATE; done += LONGEST_BLOCK) {
    kind->run(synth, LONGEST_BLOCK, outputs);
  }
  usleep(100000U); // For the collector's threads to settle
  return resident_kib() - before;
}

/// Measures in a process of its own. The first instance pays for what all share.
static double idle_kib(const Synth* kind, const char* program, bool first)
{
  int ends[2];
  double kib = NAN;
  const pid_t child = pipe(ends) ? -1 : fork();
  if (!child) {
    find_plugin(program);
    kib = add_idle_instance(kind, program);
    kib = first ? kib : add_idle_instance(kind, program);
    _exit(write(ends[1], &kib, sizeof(kib)) < 0);
  }
  if (child > 0) {
    close(ends[1]);
    kib = read(ends[0], &kib, sizeof(kib)) == sizeof(kib) ? kib : (double)NAN;
    close(ends[0]);
    waitpid(child, NULL, 0);
  }
  return kib;
}

static void measure_memory(const Synth* const kinds[2], const char* program, bool first)
{
  const double own = idle_kib(kinds[0], program, first);
  const double theirs = idle_kib(kinds[1], program, first);
  printf("{\"measure\": \"faust: idle memory / poly-dsp.h's, %s, %s instance\", "
         "\"value\": %.3f, %s\"detail\": \"%.0f against %.0f KiB\"}\n",
         program, first ? "first" : "second", own / theirs,
         first ? "\"at_most\": 1.0, " : "", own, theirs);
}

int main(int argc, char** argv)
{
  static const char* const programs[] = {"saw", "clarinet"};
  const size_t turns = argc > 1 && !strcmp(argv[1], "--smoke") ? 3U : MOST_TURNS;
  const Synth* const kinds[] = {&ours, find("plugins/faust/peer.so", "peer")};

  for (size_t i = 0U; i < 2U; ++i) { // First, while malloc() has nothing to reuse
    measure_memory(kinds, programs[i], true);
    measure_memory(kinds, programs[i], false);
  }
  bool ok = true;
  for (size_t i = 0U; i < 2U; ++i) {
    ok = measure_time(kinds, programs[i], 64, turns) && ok;
    ok = measure_time(kinds, programs[i], LONGEST_BLOCK, turns) && ok;
  }
  return ok ? 0 : 1;
}
