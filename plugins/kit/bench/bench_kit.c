// What the kit itself costs: around an empty plugin, for a sound, and for a task's
// turn. Rounds are interleaved, and each figure is the median of its rounds.

#include "../src/instance.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define RATE 48000.0
#define FRAMES 64U
#define ROUNDS 31
#define SOUNDS 64
#define TASK_PERIOD 0.1

typedef struct {
  Descriptor descriptor;
  LV2_Handle instance;
  unsigned calls;
  double ns[ROUNDS]; ///< For one call.
} Subject;

typedef struct {
  const float* in;
  float* out;
} Bare;

static alignas(64) float input[FRAMES];
static alignas(64) float outputs[2][FRAMES];

static void run_bare(LV2_Handle instance, uint32_t frames)
{
  const Bare* const bare = instance;
  memcpy(bare->out, bare->in, frames * sizeof(float));
}

static void copy(TacetKit* kit, void* self, const TacetBlock* block)
{
  (void)kit;
  (void)self;
  memcpy(block->out[0], block->in[0], block->frames * sizeof(float));
}

static bool render(TacetKit* kit, TacetSound* sound, const TacetBlock* block)
{
  (void)kit;
  (void)sound;
  memcpy(block->out[0], input, sizeof(input));
  return true;
}

static void start_sounds(TacetKit* kit, void* self)
{
  static const TacetSoundType type = {.render = render};
  (void)self;
  for (int i = 0; i < SOUNDS; ++i) {
    tacet_play(kit, &type, (TacetPlay){.note = NULL});
  }
}

/// Waits for a time that varies from turn to turn, and averages TASK_PERIOD.
static void idle(TacetKit* kit, TacetTask* task)
{
  uint32_t* const seed = tacet_instance(kit);
  *seed = *seed * 1664525U + 1013904223U;
  tacet_wake_after(kit, task, TASK_PERIOD * *seed / 0x1p31);
}

static void start_tasks(TacetKit* kit, void* self)
{
  (void)self;
  for (int i = 0; i < 10000; ++i) {
    tacet_spawn(kit, idle, 0U);
  }
}

#define PLUGIN(...)                                                                    \
  {                                                                                    \
    .uri = "urn:bench:kit", .name = "Bench", .size = sizeof(uint32_t), __VA_ARGS__     \
  }

static const TacetPlugin empty = PLUGIN(.inputs = 1, .outputs = 1, .process = copy);
static const TacetPlugin sounds = PLUGIN(.outputs = 2, .start = start_sounds);
static const TacetPlugin tasks =
    PLUGIN(.outputs = 1, .start = start_tasks, .heap.pointer_bytes = 4U << 20U);

static bool open_subject(Subject* subject, const TacetPlugin* plugin, unsigned calls)
{
  static float ports[STATISTIC_COUNT + 1U] = {1.0F};
  *subject = (Subject){.descriptor = tacet_descriptor(plugin), .calls = calls};
  const LV2_Descriptor* const lv2 = &subject->descriptor.lv2;
  subject->instance = lv2->instantiate(lv2, RATE, "", NULL);
  if (!subject->instance) {
    return false;
  }

  const Layout layout = tacet_layout(plugin);
  for (uint32_t i = 0; tacet_layout_port(&layout, i).kind != PORT_KIND_COUNT; ++i) {
    const Port port = tacet_layout_port(&layout, i);
    float* const control = &ports[port.number + (port.kind == PORT_STATISTIC)];
    float* const audio = port.kind == PORT_AUDIO_IN ? input : outputs[port.number % 2U];
    lv2->connect_port(subject->instance, i, port.kind < PORT_EVENTS ? audio : control);
  }
  lv2->activate(subject->instance);
  return true;
}

static double thread_ns(void)
{
  struct timespec time;
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return (double)time.tv_sec * 1e9 + (double)time.tv_nsec;
}

/// The call goes through a pointer that the compiler cannot see through, as a host's.
static double measure(const Subject* subject, unsigned calls)
{
  void (*volatile run)(LV2_Handle, uint32_t) = subject->descriptor.lv2.run;
  const double start = thread_ns();
  for (unsigned i = 0; i < calls; ++i) {
    run(subject->instance, FRAMES);
  }
  return (thread_ns() - start) / calls;
}

static int compare(const void* a, const void* b)
{
  return (*(const double*)a > *(const double*)b) -
         (*(const double*)a < *(const double*)b);
}

static double median(Subject* subject)
{
  qsort(subject->ns, ROUNDS, sizeof(double), compare);
  return subject->ns[ROUNDS / 2];
}

static void report(Subject* subjects)
{
  const double bare = median(&subjects[0]);
  const double wrapped = median(&subjects[1]);
  const double turns = 10000 * FRAMES / RATE / TASK_PERIOD;
  printf("{\"measure\": \"wrapper around an empty plugin, against a bare copy\", "
         "\"value\": %.2f, \"at_most\": 10, \"detail\": \"%.1f ns against %.1f ns\"}\n",
         wrapped / bare, wrapped, bare);
  printf("{\"measure\": \"the kit's cost for a sound and 64 frames\", "
         "\"value\": %.1f, \"unit\": \"ns\"}\n",
         median(&subjects[2]) / SOUNDS);
  printf("{\"measure\": \"a task's turn among 10,000\", "
         "\"value\": %.1f, \"unit\": \"ns\"}\n",
         median(&subjects[3]) / turns);
}

int main(int argc, char** argv)
{
  const unsigned scale = argc > 1 && !strcmp(argv[1], "--smoke") ? 1U : 50U;
  static Bare bare = {input, outputs[0]};
  static Subject subjects[4] = {
      {.descriptor.lv2.run = run_bare, .instance = &bare, .calls = 10000}};
  if (!open_subject(&subjects[1], &empty, 2000) ||
      !open_subject(&subjects[2], &sounds, 50) ||
      !open_subject(&subjects[3], &tasks, 5)) {
    return EXIT_FAILURE;
  }
  for (unsigned i = 0; i < FRAMES; ++i) {
    input[i] = 0.25F;
  }

  static const float expected[] = {0.25F, 0.25F, SOUNDS * 0.25F * 0.70710678F, 0.0F};
  bool right = true;
  for (int round = 0; round < ROUNDS; ++round) {
    for (int i = 0; i < 4; ++i) {
      outputs[0][FRAMES - 1U] = NAN;
      subjects[i].ns[round] = measure(&subjects[i], subjects[i].calls * scale);
      right = right && fabsf(outputs[0][FRAMES - 1U] - expected[i]) < 1e-4F;
    }
  }
  report(subjects);
  for (int i = 1; i < 4; ++i) {
    subjects[i].descriptor.lv2.cleanup(subjects[i].instance);
  }
  return right ? EXIT_SUCCESS : EXIT_FAILURE;
}
