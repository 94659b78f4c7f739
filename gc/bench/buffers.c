// What movable buffers are for. Delay lines fill a fixed heap, and every other one goes
// while the rest play on. How long a line then fits, and what does the audio thread
// pay?

#include <tacet/tacet.h>

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define MIB ((size_t)1U << 20U)
#define SPACE_BYTES (64U * MIB)
#define LINE_BYTES (SPACE_BYTES / 16U - 4096U)
#define N_LINES 16U
#define BLOCK_BYTES 256U
#define BLOCK_NS 1333333L
#define N_BLOCKS 1500U

typedef struct {
  TacetHeap* heap;
  bool movable;
  size_t position;
  size_t longest;
  void* lines[N_LINES];
} Trial;

static void fill(void* data)
{
  Trial* const self = data;
  for (size_t i = 0U; i < N_LINES; ++i) {
    self->lines[i] = self->movable ? tacet_buffer_new(self->heap, LINE_BYTES)
                                   : tacet_alloc_atomic(self->heap, LINE_BYTES);
  }
  for (size_t i = 0U; i < N_LINES; i += 2U) {
    self->lines[i] = NULL;
  }
}

static void play(void* data)
{
  Trial* const self = data;
  self->position = (self->position + BLOCK_BYTES) % LINE_BYTES;
  for (size_t i = 1U; i < N_LINES && self->lines[i]; i += 2U) {
    char* const line = self->movable ? tacet_buffer_write(self->heap, self->lines[i],
                                                          self->position, BLOCK_BYTES)
                                     : self->lines[i];
    memset(line + self->position, 1, BLOCK_BYTES);
  }
}

static void find_longest(void* data)
{
  Trial* const self = data;
  for (size_t step = SPACE_BYTES / 2U; step >= 4096U; step /= 2U) {
    if (tacet_room(self->heap, TACET_ATOMIC_SPACE, self->longest + step)) {
      self->longest += step;
    }
  }
}

static double now_us(void)
{
  struct timespec now;
  (void)clock_gettime(CLOCK_MONOTONIC, &now);
  return (double)now.tv_sec * 1e6 + (double)now.tv_nsec / 1e3;
}

static int compare(const void* a, const void* b)
{
  return (*(const double*)a > *(const double*)b) -
         (*(const double*)a < *(const double*)b);
}

typedef struct {
  double share;  ///< Of the free memory that is in one piece.
  double p99_us; ///< Of the blocks up to the last move.
  double copy_us;
  bool failed;
} Result;

static double copy_us(void* from, void* to)
{
  const double start = now_us();
  memcpy(to, from, LINE_BYTES);
  return now_us() - start;
}

static void ignore(void* data, const char* message)
{
  (void)data;
  (void)message; // That the heap was full, which is the point
}

static Result run(bool movable, size_t n_blocks)
{
  static Trial trial;
  static double times[N_BLOCKS];
  trial = (Trial){.movable = movable};
  const TacetHeapOptions options = {
      .struct_size = sizeof(options), .atomic_bytes = SPACE_BYTES, .log = ignore};
  Result result = {.failed =
                       tacet_heap_new(&options, &trial.heap) ||
                       tacet_add_root(trial.heap, trial.lines, sizeof(trial.lines))};
  if (!result.failed) {
    const TacetStats* const stats = tacet_stats(trial.heap);
    tacet_run(trial.heap, 0.0, fill, &trial);
    tacet_collect(trial.heap);

    size_t n_busy = 1U;
    for (size_t i = 0U; i < n_blocks; ++i) {
      const uint64_t moves = stats->moves;
      const double start = now_us();
      tacet_run(trial.heap, BLOCK_NS / 1e9, play, &trial);
      times[i] = now_us() - start;
      n_busy = stats->moves > moves ? i + 1U : n_busy;
      (void)nanosleep(&(struct timespec){0, BLOCK_NS}, NULL);
    }
    qsort(times, n_busy, sizeof(double), compare);
    result.p99_us = times[n_busy * 99U / 100U];

    tacet_run(trial.heap, 0.0, find_longest, &trial);
    const size_t free_bytes = SPACE_BYTES - N_LINES / 2U * LINE_BYTES;
    result.share = (double)trial.longest / (double)free_bytes;
    result.failed = stats->failed_allocations;
    result.copy_us =
        movable || result.failed ? 0.0 : copy_us(trial.lines[1], trial.lines[3]);
  }
  tacet_heap_free(trial.heap);
  return result;
}

int main(int argc, char** argv)
{
  const size_t n_blocks = argc > 1 && !strcmp(argv[1], "--smoke") ? 2U : N_BLOCKS;
  const Result buffers = run(true, n_blocks);
  const Result plain = run(false, 1U);
  if (buffers.failed || plain.failed) {
    (void)fputs("Could not fill the heap\n", stderr);
    return 1;
  }
  printf(
      "{\"measure\": \"movable buffers: longest line / free memory, in a fragmented "
      "heap\", \"value\": %g, \"at_least\": 0.9, \"detail\": \"plain objects %.2f\"}\n",
      buffers.share, plain.share);
  printf(
      "{\"measure\": \"movable buffers: p99 block while 4 MiB lines move / memcpy of "
      "one\", \"value\": %g, \"detail\": \"%.3g us against %.3g us\"}\n",
      buffers.p99_us / plain.copy_us, buffers.p99_us, plain.copy_us);
  return 0;
}
