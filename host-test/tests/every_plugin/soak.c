// Plays instances for hours, flat out, and watches the process's resident memory.

#include "cast.h"

#include "check/process.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define PIECE_SECONDS 5.0
#define NOTES_PER_SECOND 20.0
#define REPORTS 24U
#define MAX_PLAYERS 8U

/// Room for code and stack that are first reached late, and for the 1 MiB that each
/// space of a heap keeps once it has needed it. A leak of one 16-byte object per note
/// would come to 11 times this in a day.
#define MAX_GROWTH ((size_t)(256U + 2048U) * 1024U)

static double hours;

typedef struct {
  Subject subjects[MAX_PLAYERS];
  Rig* rigs[MAX_PLAYERS];
  unsigned count;
} Band;

static const Habits habits = {.block = 1024U};

static void open_band(Band* band, const char* names)
{
  char* const copy = trial_need(strdup(names));
  char* rest = copy;
  for (const char* name = NULL; (name = strsep(&rest, "+")); ++band->count) {
    if (band->count == MAX_PLAYERS) {
      trial_fail("at most %u plugins can play together", MAX_PLAYERS);
    }
    band->subjects[band->count] = cast_member(name);
    band->rigs[band->count] = rig_open(&band->subjects[band->count], habits);
  }
  free(copy);
}

static double total(const Band* band, const char* meter)
{
  double sum = 0.0;
  for (unsigned i = 0; i < band->count; ++i) {
    sum += rig_meter(band->rigs[i], meter);
  }
  return sum;
}

static void play_piece(Rig* rig)
{
  static uint32_t seed;
  Score score = score_new(RIG_RATE, PIECE_SECONDS, INPUT_TONES);
  score_add_music(&score, NOTES_PER_SECOND, ++seed);
  Take take = rig_play(rig, score);
  take_expect_sound(&take);
  if (rig_meter(rig, "failed_allocations") > 0.0) {
    trial_fail("%.0f allocations failed", rig_meter(rig, "failed_allocations"));
  }
}

static void soak(const void* name)
{
  Band band = {.count = 0U};
  open_band(&band, name);
  const unsigned pieces = (unsigned)ceil(hours * 3600.0 / PIECE_SECONDS / REPORTS);
  size_t first = 0;
  size_t most = 0;

  for (unsigned report = 1; report <= REPORTS; ++report) {
    const double played = report * pieces * PIECE_SECONDS / 3600.0;
    trial_scene("within %.2f hours", played);
    for (unsigned i = 0; i < pieces * band.count; ++i) {
      play_piece(band.rigs[i % band.count]);
    }

    const size_t resident = process_resident_bytes();
    first = first ? first : resident;
    most = resident > most ? resident : most;
    (void)fprintf(stderr,
                  "%s: %5.2f h, %zu KiB resident, %.0f collections, %.0f late\n",
                  (const char*)name, played, resident / 1024U,
                  total(&band, "collections"), total(&band, "late_collections"));
    if (most - first > MAX_GROWTH) {
      trial_fail("resident memory grew by %zu KiB", (most - first) / 1024U);
    }
  }
  for (unsigned i = 0; i < band.count; ++i) {
    rig_free(band.rigs[i]);
  }
  trial_pass("%g hours, no failed allocation, resident memory grew by %zu KiB", hours,
             (most - first) / 1024U);
}

int main(int argc, char** argv)
{
  char* end = NULL;
  hours = argc == 3 ? strtod(argv[2], &end) : 0.0;
  if (!(hours > 0.0 && hours <= 10000.0) || *end) {
    (void)fputs("Usage: soak PLUGIN[+PLUGIN]... HOURS, with at most 10000 hours\n",
                stderr);
    return 2;
  }
  return cast_trial(soak, argv[1]) ? EXIT_SUCCESS : EXIT_FAILURE;
}
