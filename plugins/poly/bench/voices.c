// Compares poly's time per voice and sample with that of mda-lv2's JX10, through LV2.
// Both hold the same eight notes, in turns, and poly's reverb is off.

#include <lilv/lilv.h>
#include <lv2/atom/atom.h>
#include <lv2/atom/util.h>
#include <lv2/midi/midi.h>
#include <lv2/urid/urid.h>

#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define RATE 48000U
#define LONGEST_BLOCK 512U
#define TURN_FRAMES 16384U
#define MOST_TURNS 101U
#define MOST_PORTS 64U
#define MOST_URIS 256U
#define NOTES 8U

static const uint8_t chord[NOTES] = {48, 52, 55, 59, 62, 66, 69, 72};

typedef struct {
  const char* symbol;
  float value;
} Setting;

typedef struct {
  LV2_Atom_Sequence head;
  char events[512];
} Sequence;

typedef struct {
  LilvInstance* instance;
  float controls[MOST_PORTS];
  Sequence midi;
  float out[2][LONGEST_BLOCK];
  double ns[MOST_TURNS]; ///< Per voice and sample.
} Synth;

typedef struct {
  const char* name;
  uint32_t block;
  Setting poly[6]; ///< Ends with a null symbol.
  bool is_target;
} Case;

// JX10 always computes two oscillators, and its default patch sweeps the filter slowly.
static const Case cases[] = {
    {"64-frame blocks", 64U, {{"reverb", 0}}, true},
    {"512-frame blocks", 512U, {{"reverb", 0}}, true},
    {"64-frame blocks, two oscillators, vibrato and a moving filter",
     64U,
     {{"reverb", 0},
      {"level2", 100},
      {"vibrato", 10},
      {"filter_attack", 10},
      {"filter_decay", 20}},
     false},
};

static char* uris[MOST_URIS];

static LV2_URID map_uri(LV2_URID_Map_Handle handle, const char* uri)
{
  (void)handle;
  for (uint32_t i = 0U; i < MOST_URIS; ++i) {
    if (!uris[i]) {
      uris[i] = strdup(uri);
    }
    if (uris[i] && !strcmp(uris[i], uri)) {
      return i + 1U;
    }
  }
  return 0U;
}

static LV2_URID_Map map = {NULL, map_uri};
static const LV2_Feature map_feature = {LV2_URID__map, &map};
static const LV2_Feature* const features[] = {&map_feature, NULL};

static bool is_a(LilvWorld* world, const LilvPlugin* plugin, const LilvPort* port,
                 const char* uri)
{
  LilvNode* const type = lilv_new_uri(world, uri);
  const bool result = lilv_port_is_a(plugin, port, type);
  lilv_node_free(type);
  return result;
}

static void connect_ports(Synth* synth, LilvWorld* world, const LilvPlugin* plugin,
                          const Setting* settings)
{
  lilv_plugin_get_port_ranges_float(plugin, NULL, NULL, synth->controls);
  for (uint32_t i = 0U, outputs = 0U; i < lilv_plugin_get_num_ports(plugin); ++i) {
    const LilvPort* const port = lilv_plugin_get_port_by_index(plugin, i);
    const char* const symbol = lilv_node_as_string(lilv_port_get_symbol(plugin, port));
    for (const Setting* setting = settings; setting && setting->symbol; ++setting) {
      synth->controls[i] =
          strcmp(setting->symbol, symbol) ? synth->controls[i] : setting->value;
    }

    void* buffer = NULL;
    if (is_a(world, plugin, port, LV2_CORE__ControlPort)) {
      buffer = &synth->controls[i];
    } else if (is_a(world, plugin, port, LV2_CORE__AudioPort)) {
      buffer = synth->out[outputs++ % 2U];
    } else if (is_a(world, plugin, port, LV2_CORE__InputPort)) {
      buffer = &synth->midi;
    }
    lilv_instance_connect_port(synth->instance, i, buffer);
  }
}

static void hold_chord(Synth* synth)
{
  LV2_Atom_Sequence* const midi = &synth->midi.head;
  midi->atom.type = map_uri(NULL, LV2_ATOM__Sequence);
  lv2_atom_sequence_clear(midi);
  for (size_t i = 0U; i < NOTES; ++i) {
    const struct {
      LV2_Atom_Event event;
      uint8_t bytes[8];
    } note = {{.body = {3U, map_uri(NULL, LV2_MIDI__MidiEvent)}},
              {LV2_MIDI_MSG_NOTE_ON, chord[i], 100U}};
    lv2_atom_sequence_append_event(midi, sizeof(synth->midi.events), &note.event);
  }
  lilv_instance_run(synth->instance, 64U);
  lv2_atom_sequence_clear(midi);
}

static bool open_synth(Synth* synth, LilvWorld* world, const char* uri,
                       const Setting* settings)
{
  LilvNode* const node = lilv_new_uri(world, uri);
  const LilvPlugin* const plugin =
      lilv_plugins_get_by_uri(lilv_world_get_all_plugins(world), node);
  lilv_node_free(node);
  if (plugin && lilv_plugin_get_num_ports(plugin) <= MOST_PORTS) {
    synth->instance = lilv_plugin_instantiate(plugin, RATE, features);
  }
  if (!synth->instance) {
    (void)fprintf(stderr, "Cannot load %s: is it in LV2_PATH?\n", uri);
    return false;
  }

  connect_ports(synth, world, plugin, settings);
  lilv_instance_activate(synth->instance);
  hold_chord(synth);
  return true;
}

static void close_synth(Synth* synth)
{
  if (synth->instance) {
    lilv_instance_deactivate(synth->instance);
    lilv_instance_free(synth->instance);
  }
}

static double thread_ns(void)
{
  struct timespec time;
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return (double)time.tv_sec * 1e9 + (double)time.tv_nsec;
}

/// Returns whether the notes still sound, without which the time would mean nothing.
static bool take_turn(Synth* synth, uint32_t block, size_t turn)
{
  const double start = thread_ns();
  for (uint32_t done = 0U; done < TURN_FRAMES; done += block) {
    lilv_instance_run(synth->instance, block);
  }
  synth->ns[turn] = (thread_ns() - start) / (NOTES * TURN_FRAMES);

  float peak = 0.0F;
  for (uint32_t i = 0U; i < block; ++i) {
    peak = fmaxf(peak, fabsf(synth->out[0][i]));
  }
  if (peak < 1e-4F) {
    (void)fprintf(stderr, "%s is silent\n", lilv_instance_get_uri(synth->instance));
  }
  return peak >= 1e-4F;
}

static int compare(const void* a, const void* b)
{
  return (*(const double*)a > *(const double*)b) -
         (*(const double*)a < *(const double*)b);
}

static double median(Synth* synth, size_t turns)
{
  qsort(synth->ns, turns, sizeof(double), compare);
  return synth->ns[turns / 2U];
}

static bool measure(LilvWorld* world, const Case* one, size_t turns)
{
  Synth poly = {.instance = NULL};
  Synth jx10 = {.instance = NULL};
  bool ok = open_synth(&poly, world, "urn:tacet:poly", one->poly) &&
            open_synth(&jx10, world, "http://drobilla.net/plugins/mda/JX10", NULL);
  for (size_t turn = 0U; ok && turn < turns; ++turn) {
    ok = take_turn(&poly, one->block, turn) && take_turn(&jx10, one->block, turn);
  }

  if (ok) {
    const double ours = median(&poly, turns);
    const double theirs = median(&jx10, turns);
    printf("{\"measure\": \"poly: time per voice and sample / JX10's, %s\", "
           "\"value\": %.3f, %s\"detail\": \"%.2f against %.2f ns\"}\n",
           one->name, ours / theirs, one->is_target ? "\"at_most\": 1.0, " : "", ours,
           theirs);
  }
  close_synth(&jx10);
  close_synth(&poly);
  return ok;
}

int main(int argc, char** argv)
{
  const size_t turns = argc > 1 && !strcmp(argv[1], "--smoke") ? 1U : MOST_TURNS;
  LilvWorld* const world = lilv_world_new();
  lilv_world_load_all(world);

  bool ok = true;
  for (size_t i = 0U; ok && i < sizeof(cases) / sizeof(cases[0]); ++i) {
    ok = measure(world, &cases[i], turns);
  }

  lilv_world_free(world);
  for (size_t i = 0U; i < MOST_URIS; ++i) {
    free(uris[i]);
  }
  return ok ? 0 : 1;
}
