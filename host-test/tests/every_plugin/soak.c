// Plays one instance for hours, flat out, and watches the process's resident memory.

#include "cast.h"

#include "check/process.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#define PIECE_SECONDS 5.0
#define NOTES_PER_SECOND 20.0
#define REPORTS 24U

/// Room for code and stack that are first reached late. A leak of one 16-byte object
/// per note would come to 100 times this in a day.
#define MAX_GROWTH ((size_t)256U * 1024U)

static double hours;

static void play_pieces(Rig* rig, unsigned count)
{
  static uint32_t seed;
  for (unsigned i = 0; i < count; ++i) {
    Score score = score_new(RIG_RATE, PIECE_SECONDS, INPUT_TONES);
    score_add_music(&score, NOTES_PER_SECOND, ++seed);
    Take take = rig_play(rig, score);
    take_expect_sound(&take);
  }
  if (rig_meter(rig, "failed_allocations") > 0.0) {
    trial_fail("%.0f allocations failed", rig_meter(rig, "failed_allocations"));
  }
}

static void soak(const void* name)
{
  const Subject subject = cast_member(name);
  const unsigned pieces = (unsigned)ceil(hours * 3600.0 / PIECE_SECONDS / REPORTS);
  Rig* const rig = rig_open(&subject, (Habits){.block = 1024U});
  size_t first = 0;
  size_t most = 0;

  for (unsigned report = 1; report <= REPORTS; ++report) {
    const double played = report * pieces * PIECE_SECONDS / 3600.0;
    trial_scene("within %.2f hours", played);
    play_pieces(rig, pieces);

    const size_t resident = process_resident_bytes();
    first = first ? first : resident;
    most = resident > most ? resident : most;
    (void)fprintf(stderr,
                  "%s: %5.2f h, %zu KiB resident, %.0f collections, %.0f late\n",
                  (const char*)name, played, resident / 1024U,
                  rig_meter(rig, "collections"), rig_meter(rig, "late_collections"));
    if (most - first > MAX_GROWTH) {
      trial_fail("resident memory grew by %zu KiB", (most - first) / 1024U);
    }
  }
  rig_free(rig);
  trial_pass("%g hours, no failed allocation, resident memory grew by %zu KiB", hours,
             (most - first) / 1024U);
}

int main(int argc, char** argv)
{
  char* end = NULL;
  hours = argc == 3 ? strtod(argv[2], &end) : 0.0;
  if (!(hours > 0.0 && hours <= 10000.0) || *end) {
    (void)fputs("Usage: soak PLUGIN HOURS, where HOURS is at most 10000\n", stderr);
    return 2;
  }
  return cast_trial(soak, argv[1]) ? EXIT_SUCCESS : EXIT_FAILURE;
}
