// Times a partial snapshot beside memcpy() of the bytes that the live data takes.

#include "meter.h"

#include "heap/heap.h"
#include "os/memory.h"
#include "tracking/image.h"

#include <tacet/tacet.h>

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define NODE_BYTES 48U
#define ROUNDS 501U

/// Both copies take the same memory to the same buffer, so they meet the same caches.
typedef struct {
  void* list;
  TacetHeap* heap;
  size_t live_bytes;
  bool failed;
  uint64_t snapshot_ns[ROUNDS];
  uint64_t memcpy_ns[ROUNDS];
} Trial;

static void build_list(void* data)
{
  Trial* const trial = data;
  for (size_t i = 0U; i < trial->live_bytes / NODE_BYTES && !trial->failed; ++i) {
    void** const node = tacet_alloc(trial->heap, NODE_BYTES);
    if (node) {
      *node = trial->list;
      trial->list = node;
    }
    trial->failed = !node;
  }
}

static void time_copies(Trial* trial, size_t rounds)
{
  TacetHeap* const heap = trial->heap;
  const size_t used = tacet_stats(heap)->spaces[TACET_POINTER_SPACE].used;
  const Space* const space = &heap->spaces[TACET_POINTER_SPACE];
  const size_t extent = pool_extent(&space->pool);
  const Block buffer = os_map_ready(extent * PAGE_BYTES);
  trial->failed = !buffer.start;

  for (size_t i = 0U; i < rounds && buffer.start; ++i) {
    size_t page = 0U;
    const uint64_t start = now_ns();
    memcpy(buffer.start, space->memory, used);
    const uint64_t middle = now_ns();
    image_copy(buffer.start, space, &page, extent, SIZE_MAX);
    trial->snapshot_ns[i] = now_ns() - middle;
    trial->memcpy_ns[i] = middle - start;
  }
  os_unmap(buffer);
}

static int compare(const void* a, const void* b)
{
  const uint64_t x = *(const uint64_t*)a;
  const uint64_t y = *(const uint64_t*)b;
  return (x > y) - (x < y);
}

static double median_us(uint64_t* times, size_t count)
{
  qsort(times, count, sizeof(*times), compare);
  const uint64_t median = times[count / 2U];
  return (double)median / 1000.0;
}

static bool measure(size_t live_bytes, size_t rounds)
{
  static Trial trial;
  trial = (Trial){.live_bytes = live_bytes};
  const TacetHeapOptions options = {.struct_size = sizeof(options),
                                    .pointer_bytes = 3U * live_bytes};
  trial.failed = tacet_heap_new(&options, &trial.heap) ||
                 tacet_add_root(trial.heap, &trial.list, sizeof(trial.list));
  if (!trial.failed) {
    tacet_run(trial.heap, 0.0, build_list, &trial);
    tacet_collect(trial.heap);
    time_copies(&trial, rounds);
  }
  tacet_heap_free(trial.heap);
  if (trial.failed) {
    (void)fputs("Could not take a snapshot\n", stderr);
    return false;
  }

  const double ours = median_us(trial.snapshot_ns, rounds);
  const double theirs = median_us(trial.memcpy_ns, rounds);
  printf("{\"measure\": \"partial snapshot of %zu KiB: time / memcpy's\", "
         "\"value\": %g, \"at_most\": 1.2, \"detail\": \"%.4g us against %.4g us\"}\n",
         live_bytes / KIB, ours / theirs, ours, theirs);
  return true;
}

int main(int argc, char** argv)
{
  const size_t rounds = argc > 1 && !strcmp(argv[1], "--smoke") ? 1U : ROUNDS;
  return !(measure(72U * KIB, rounds) && measure(1024U * KIB, rounds) &&
           measure(16384U * KIB, rounds));
}
