// Grows and shrinks a looper's heap for hours of audio: every loop must play back
// whole, and its memory must go back to the system.

#include "../../sampler/test/rig.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#define LEVEL 0.125F
#define MIB ((size_t)1U << 20U)

/// What may stay above a new looper's memory, however many loops have come and gone.
#define MAX_RESIDUE (4U * MIB)

enum {
  BLOCKS_PER_SECOND = RIG_RATE / RIG_BLOCK,
  LONGEST_SECONDS = 300,
  PATIENCE_SECONDS = 3600, ///< Of audio, for the memory to go back.
  PAUSE_US = 5000,         ///< In each second of that, for the threads that do it.
};

static Instance* looper;
static double played;

static void require(bool condition, const char* fault)
{
  if (!condition) {
    (void)fprintf(stderr, "looper: after %.2f hours, %s\n%s", played / 3600.0, fault,
                  rig_log());
    exit(EXIT_FAILURE);
  }
}

/// Runs flat out. Unless `layers` is negative, that many must be heard throughout.
static void play(int seconds, int layers)
{
  for (int i = 0; i < seconds * BLOCKS_PER_SECOND; ++i) {
    const float* const out = rig_run(looper);
    for (int j = 0; layers >= 0 && j < RIG_BLOCK; ++j) {
      require(fabsf(out[j] - (float)layers * LEVEL) < 1e-4F, "the loop is not whole");
    }
  }
  played += seconds;
}

static void hold(const char* symbol, int seconds)
{
  Port* const port = instance_find_port(looper, symbol);
  port_set_value(port, 1.0F);
  play(seconds, -1);
  port_set_value(port, 0.0F);
  play(1, -1);
}

static void grow(int seconds)
{
  hold("record", seconds);
  hold("overdub", seconds);
  play(seconds, 2);
  hold("undo", 1);
  play(seconds, 1);
}

static void shrink(size_t goal)
{
  for (int waited = 0; rig_resident_bytes() > goal; ++waited) {
    require(waited < PATIENCE_SECONDS, "memory did not go back");
    play(1, 0);
    usleep(PAUSE_US);
  }
}

int main(int argc, char** argv)
{
  char* end = NULL;
  const double hours = argc == 2 ? strtod(argv[1], &end) : 0.0;
  if (!(hours > 0.0 && hours <= 10000.0) || *end) {
    (void)fputs("Usage: soak_looper HOURS, with at most 10000 hours\n", stderr);
    return 2;
  }

  rig_open();
  looper = rig_add("looper");
  port_set_value(instance_find_port(looper, "input_level"), 0.0F);
  for (int i = 0; i < RIG_BLOCK; ++i) {
    ((float*)instance_find_port(looper, "in_left")->buffer)[i] = LEVEL;
  }
  play(1, 0);
  const size_t idle = rig_resident_bytes();

  // Two loops in three grow into a heap that is still shrinking
  size_t most = 0U;
  int loops = 0;
  do {
    grow(1 + loops * 113 % LONGEST_SECONDS);
    const size_t resident = rig_resident_bytes();
    most = resident > most ? resident : most;
    hold("clear", 1);
    hold("forget", 1);
    shrink(idle + MAX_RESIDUE + (++loops % 3 ? resident / 2U : 0U));
  } while (played < hours * 3600.0 || loops % 3);

  require(port_value(instance_find_port(looper, "failed_allocations")) == 0.0F,
          "allocations have failed");
  printf("looper: %.1f hours and %d loops, from %zu MiB resident to %zu and back\n",
         played / 3600.0, loops, idle / MIB, most / MIB);
  instance_free(looper);
  rig_close();
  return EXIT_SUCCESS;
}
