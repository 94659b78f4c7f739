// What the kit costs for each sound, and for each turn of a task. Each figure is the
// median of its rounds.

#include "../src/instance.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define RATE 48000.0
#define ROUNDS 1001
#define BLOCKS 20
#define SOUNDS 64
#define TASKS 10000
#define TASK_PERIOD 0.1

typedef struct {
  uint32_t seed;
  unsigned units; ///< Sounds rendered or turns taken.
} Counter;

static bool render(TacetKit* kit, TacetSound* sound, const TacetBlock* block)
{
  (void)sound;
  ++((Counter*)tacet_instance(kit))->units;
  for (uint32_t i = 0; i < TACET_TICK; ++i) {
    block->out[0][i] = 0.25F;
  }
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
  Counter* const counter = tacet_instance(kit);
  ++counter->units;
  counter->seed = counter->seed * 1664525U + 1013904223U;
  tacet_wake_after(kit, task, TASK_PERIOD * counter->seed / 0x1p31);
}

static void start_tasks(TacetKit* kit, void* self)
{
  (void)self;
  for (int i = 0; i < TASKS; ++i) {
    tacet_spawn(kit, idle, 0U);
  }
}

static double now_ns(void)
{
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return (double)time.tv_sec * 1e9 + (double)time.tv_nsec;
}

static int compare(const void* a, const void* b)
{
  const double difference = *(const double*)a - *(const double*)b;
  return (difference > 0.0) - (difference < 0.0);
}

/// Returns whether the plugin ran and put out `level`.
static bool measure(const char* name, void (*start)(TacetKit*, void*), float level,
                    size_t rounds)
{
  const TacetPlugin plugin = {.uri = "urn:tacet:bench:scheduler",
                              .name = name,
                              .outputs = 2,
                              .heap.pointer_bytes = 4U << 20U,
                              .size = sizeof(Counter),
                              .start = start};
  const Descriptor descriptor = tacet_descriptor(&plugin);
  TacetKit* const kit = descriptor.lv2.instantiate(&descriptor.lv2, RATE, "", NULL);
  if (!kit) {
    return false;
  }

  static float out[TACET_TICK];
  static double ns[ROUNDS];
  Counter* const counter = tacet_instance(kit);
  descriptor.lv2.connect_port(kit, 0U, out);
  descriptor.lv2.activate(kit);
  for (size_t round = 0; round < rounds; ++round) {
    counter->units = 0U;
    const double begun = now_ns();
    for (int i = 0; i < BLOCKS; ++i) {
      descriptor.lv2.run(kit, TACET_TICK);
    }
    ns[round] = (now_ns() - begun) / counter->units;
  }
  descriptor.lv2.cleanup(kit);

  qsort(ns, rounds, sizeof(double), compare);
  printf("{\"measure\": \"%s\", \"value\": %.1f, \"unit\": \"ns\"}\n", name,
         ns[rounds / 2U]);
  return fabsf(out[0] - level) < 1e-4F;
}

int main(int argc, char** argv)
{
  const size_t rounds = argc > 1 && !strcmp(argv[1], "--smoke") ? 3U : ROUNDS;
  const bool right =
      measure("kit: a sound that does nothing, for 64 frames", start_sounds,
              SOUNDS * 0.25F * sqrtf(0.5F), rounds) &&
      measure("kit: a turn of one task among 10,000", start_tasks, 0.0F, rounds);
  return right ? EXIT_SUCCESS : EXIT_FAILURE;
}
