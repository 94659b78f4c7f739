// The resident memory that a looper adds to its host: idle, and once a long loop and
// its history are gone.

#include "../../sampler/test/rig.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

#define TARGET_MIB 8.0

enum {
  FULL_SECONDS = 600,
  SMOKE_SECONDS = 5,
  SETTLING_SECONDS = 120,
  BLOCKS_PER_SECOND = RIG_RATE / RIG_BLOCK,
};

static size_t baseline;

static double resident_mib(void)
{
  return ((double)rig_resident_bytes() - (double)baseline) / (1 << 20);
}

static void run_flat_out(Instance* looper, int seconds)
{
  for (int i = 0; i < seconds * BLOCKS_PER_SECOND; ++i) {
    rig_run(looper);
  }
}

static void run_live(Instance* looper, int seconds)
{
  for (int i = 0; i < seconds * BLOCKS_PER_SECOND; ++i) {
    rig_run(looper);
    usleep(1000000U / BLOCKS_PER_SECOND);
  }
}

static void hold(Instance* looper, const char* symbol, int seconds)
{
  Port* const port = instance_find_port(looper, symbol);
  port_set_value(port, 1.0F);
  run_flat_out(looper, seconds);
  port_set_value(port, 0.0F);
  run_flat_out(looper, 1);
}

static double meter(Instance* looper, const char* symbol)
{
  return (double)port_value(instance_find_port(looper, symbol));
}

static void report(const char* measure, double mib, const char* detail)
{
  printf("{\"measure\": \"looper: %s, resident\", \"value\": %.2f, \"unit\": \"MiB\", "
         "\"at_most\": %g, \"detail\": \"%s\"}\n",
         measure, mib, TARGET_MIB, detail);
}

int main(int argc, char** argv)
{
  const bool is_smoke = argc > 1 && !strcmp(argv[1], "--smoke");
  const int seconds = is_smoke ? SMOKE_SECONDS : FULL_SECONDS;
  rig_open();
  baseline = rig_resident_bytes();

  Instance* const looper = rig_add("looper");
  run_live(looper, is_smoke ? 0 : 2);
  report("idle", resident_mib(), "with its code and the runtime");

  hold(looper, "record", seconds);
  hold(looper, "overdub", seconds / 2);
  const double length = meter(looper, "length");
  const double peak = resident_mib();
  hold(looper, "clear", 1);
  hold(looper, "forget", 1);

  int waited = 0;
  for (; !is_smoke && waited < SETTLING_SECONDS && resident_mib() > TARGET_MIB;
       ++waited) {
    run_live(looper, 1);
  }
  char detail[96];
  (void)snprintf(detail, sizeof(detail), "%d s after a loop of %.0f s took %.0f MiB",
                 waited, length, peak);
  report("after a long loop and its history are gone", resident_mib(), detail);

  const bool is_whole = length >= seconds && meter(looper, "failed_allocations") == 0.0;
  instance_free(looper);
  rig_close();
  return !is_whole;
}
