// The memory that twenty samplers take with one 100 MB file, beside that of one.

#include "../test/rig.h"

#include <stdio.h>
#include <string.h>

enum {
  CROWD = 20,
  FULL_SECONDS = 261,
  SMOKE_SECONDS = 2
};

static double megabytes_since(size_t baseline)
{
  return ((double)rig_resident_bytes() - (double)baseline) / 1e6;
}

static void report(const char* measure, double value, const char* unit)
{
  printf("{\"measure\": \"sampler: %s\", \"value\": %.2f, \"unit\": \"%s\"}\n", measure,
         value, unit);
}

int main(int argc, char** argv)
{
  const bool is_smoke = argc > 1 && !strcmp(argv[1], "--smoke");
  rig_open();
  rig_write_sine("large.wav", 440U, is_smoke ? SMOKE_SECONDS : FULL_SECONDS);
  const size_t baseline = rig_resident_bytes();

  Instance* crowd[CROWD];
  double one = 0.0;
  int playing = 0;
  for (int i = 0; i < CROWD; ++i) {
    crowd[i] = rig_add("sampler");
    rig_set(crowd[i], "sample=large.wav");
    rig_note(crowd[i], 60U, 100U);
    playing += rig_frequency(crowd[i]) > 0.0;
    one = i ? one : megabytes_since(baseline);
  }

  const double all = megabytes_since(baseline);
  for (int i = 0; i < CROWD; ++i) {
    instance_free(crowd[i]);
  }

  report("one instance with a 100 MB file, resident", one, "MB");
  report("twenty instances with that file, resident", all, "MB");
  report("twenty instances over one", all / one, "");
  report("left when the last has gone", megabytes_since(baseline), "MB");
  rig_close();
  return playing != CROWD;
}
