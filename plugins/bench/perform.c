// Performs the piece on one memory manager, and prints every block's times as JSON.

#include "heap_for.h"
#include "meter.h"
#include "piece.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char usage[] =
    "Usage: piece_MANAGER VARIANT FRACTION SLOT [FILE]\n"
    "  FRACTION  How much of the piece to play, up to 1.\n"
    "  SLOT      When in each period to play, from 0 to 1, or -1 for flat out.\n"
    "  FILE      Receives the sound: stereo 32-bit floats at 48 kHz.\n";

typedef struct {
  uint64_t whole;
  uint64_t blocking; ///< What the collector took of it, rehearsals aside.
} BlockTimes;

typedef struct {
  Performance show;
  double slot;
  FILE* sound;
  BlockTimes* times;
  size_t blocks;
  uint64_t checksum;
} Run;

/// Each manager has its own slot in the period, so that all can play at once.
static void await_slot(double slot)
{
  const uint64_t offset = (uint64_t)(slot * BLOCK_NS);
  const uint64_t next = ((now_ns() - offset) / BLOCK_NS + 1U) * BLOCK_NS + offset;
  const struct timespec time = {(time_t)(next / 1000000000U),
                                (long)(next % 1000000000U)};
  while (clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &time, NULL) == EINTR) {
  }
}

static void keep_sound(Run* run)
{
  float frames[PIECE_BLOCK][2];
  for (size_t i = 0U; i < PIECE_BLOCK; ++i) {
    frames[i][0] = run->show.out[0][i];
    frames[i][1] = run->show.out[1][i];
    uint64_t bits = 0U;
    memcpy(&bits, frames[i], sizeof(bits));
    run->checksum = run->checksum * 1000003U + bits;
  }
  if (run->sound && fwrite(frames, sizeof(frames), 1U, run->sound) != 1U) {
    run->show.failed = true;
  }
}

static void time_blocks(Run* run)
{
  const TacetStats* const stats = stats_for(run->show.manager);
  for (size_t i = 0U; i < run->blocks && !run->show.failed; ++i) {
    if (run->slot >= 0.0) {
      await_slot(run->slot);
    }
    const uint64_t before = stats->blocking_ns - stats->rehearsal_ns;
    const uint64_t start = now_ns();
    manager_run(run->show.manager, BLOCK_SECONDS, piece_block, &run->show);
    run->times[i].whole = now_ns() - start;
    run->times[i].blocking = stats->blocking_ns - stats->rehearsal_ns - before;
    keep_sound(run);
  }
}

static void print_result(const Run* run, uint64_t wall_ns, uint64_t others_ns)
{
  printf("{\"times\": [");
  for (size_t i = 0U; i < run->blocks; ++i) {
    printf("%s[%" PRIu64 ",%" PRIu64 "]", i ? "," : "", run->times[i].whole,
           run->times[i].blocking);
  }

  const uint32_t* const played = run->show.played;
  printf("], \"played\": [%u, %u, %u], \"checksum\": %" PRIu64, played[GRAINS],
         played[INSECTS], played[STRINGS], run->checksum);

  const TacetStats* const stats = stats_for(run->show.manager);
  const TacetSpaceStats* const atomic = &stats->spaces[TACET_ATOMIC_SPACE];
  printf(", \"rehearsals\": %" PRIu64 ", \"rehearsal_ns\": %" PRIu64
         ", \"peak_used\": %zu, \"peak_in_pages\": %zu",
         stats->rehearsals, stats->rehearsal_ns, atomic->peak_used,
         atomic->peak_in_pages);

  const ManagerCounts counts = manager_counts(run->show.manager);
  printf(", \"collections\": %" PRIu64 ", \"late_collections\": %" PRIu64
         ", \"wall_ns\": %" PRIu64 ", \"collector_ns\": %" PRIu64 "}\n",
         counts.collections, counts.late_collections, wall_ns, others_ns);
}

static bool perform(Run* run, const char* variant)
{
  Performance* const show = &run->show;
  const ManagerOptions options = {.variant = variant, .root = &show->root};
  show->manager = manager_new(&options);
  if (!show->manager) {
    return false;
  }

  show->heap = heap_for(show->manager);
  manager_run(show->manager, 0.0, piece_begin, show);
  if (run->slot >= 0.0) {
    become_realtime(AUDIO_PRIORITY);
  }

  const uint64_t others_before = other_threads_ns();
  const uint64_t start = now_ns();
  time_blocks(run);
  const uint64_t wall_ns = now_ns() - start;
  const int64_t others_ns = (int64_t)(other_threads_ns() - others_before);
  print_result(run, wall_ns, others_ns > 0 ? (uint64_t)others_ns : 0U);

  manager_run(show->manager, 0.0, piece_end, show);
  manager_delete(show->manager);
  return !show->failed;
}

int main(int argc, char** argv)
{
  const double fraction = argc == 4 || argc == 5 ? strtod(argv[2], NULL) : 0.0;
  if (!(fraction >= 0.001 && fraction <= 1.0)) {
    (void)fputs(usage, stderr);
    return 2;
  }

  Run run = {.show = {.fraction = fraction}, .slot = strtod(argv[3], NULL)};
  if (argc == 5 && !(run.sound = fopen(argv[4], "wb"))) {
    perror(argv[4]);
    return 1;
  }

  run.blocks = (size_t)(PIECE_SECONDS * fraction * PIECE_RATE / PIECE_BLOCK);
  run.times = calloc(run.blocks, sizeof(BlockTimes));
  const bool played = run.times && perform(&run, argv[1]);
  const bool saved = !run.sound || !fclose(run.sound);
  free(run.times);
  if (!played || !saved) {
    (void)fputs("There is no such variant, or an allocation or a write failed\n",
                stderr);
    return 1;
  }
  return 0;
}
