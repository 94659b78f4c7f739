// A program of this interface names its roots only when it is asked to. So the heap
// stays entered across blocks, and is left only while the roots are known: from
// tar_start_gc() until its next use.

#include <rollendurchmesserzeitsammler.h>

#include "../root_set.h"

#include <tacet/embed.h>
#include <tacet/stats.h>

#include <inttypes.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

#define COPIED_WORDS ((size_t)1024U * 1024U / sizeof(uintptr_t))
#define NS_PER_SECOND 1e9

typedef struct {
  tar_heap_t front;
  TacetHeap* heap;
  uint64_t ended_at_ns; ///< The audio clock when the heap last ended a block.
  bool put_off;
  bool root_lost; ///< A root did not fit, so this round must free nothing.
  bool loss_reported;
  RootSet roots;
  size_t copied_count;
  uintptr_t copied[COPIED_WORDS];
} Tar;

typedef struct {
  const char* start;
  size_t words;
} Words;

static TacetHeapOptions options = {.struct_size = sizeof(options), .name = "tar"};

// The sum of the blocks' lengths. It orders nothing, so every access is relaxed.
static _Atomic uint64_t audio_clock_ns;

static uint64_t now_ns(void)
{
  return atomic_load_explicit(&audio_clock_ns, memory_order_relaxed);
}

static uint64_t to_ns(double seconds)
{
  const double longest = 1e9;
  return seconds > 0.0
             ? (uint64_t)((seconds < longest ? seconds : longest) * NS_PER_SECOND)
             : 0U;
}

static Tar* tar_of(tar_heap_t* heap)
{
  return (Tar*)heap;
}

/// Allocation cannot collect in mid-block here, and sizes are rounded more coarsely
/// than in the original, so a space gets twice the bytes that the program asks for.
static size_t space_for(int bytes)
{
  return bytes > 0 ? 2U * (size_t)bytes : 0U;
}

void tar_init(int atomic_heap_size, int heap_size, int max_mem_size,
              int audio_priority_setting, float time_between_full_snapshot)
{
  (void)max_mem_size;
  options.atomic_bytes = space_for(atomic_heap_size);
  options.pointer_bytes = space_for(heap_size);
  options.audio_priority = audio_priority_setting > 0 ? audio_priority_setting : 0;

  // Every program gives a time, so none asks by that for the owner's own rehearsal.
  options.rehearsal = time_between_full_snapshot < 0.0F ? -1.0 : 0.0;
}

tar_heap_t* tar_create_heap(void)
{
  Tar* const tar = malloc(sizeof(Tar));
  if (!tar) {
    perror("tacet-tar: cannot create a heap");
    return NULL;
  }
  explicit_bzero(tar, sizeof(Tar)); // Unlike calloc(), this touches the pages.
  if (tacet_heap_new(&options, &tar->heap)) {
    free(tar);
    return NULL;
  }
  tacet_prepare_module(tar->heap, &options);
  tar->ended_at_ns = now_ns();
  tar_before_using_heap(&tar->front);
  return &tar->front;
}

void tar_delete_heap(tar_heap_t* heap, bool audio_is_running)
{
  (void)audio_is_running;
  if (heap) {
    if (heap->open_heap) {
      tacet_leave(heap->open_heap, 0.0);
    }
    tacet_heap_free(tar_of(heap)->heap);
    free(heap);
  }
}

void tar_init_block(float duration)
{
  atomic_fetch_add_explicit(&audio_clock_ns, to_ns((double)duration),
                            memory_order_relaxed);
}

void tar_before_using_heap(tar_heap_t* heap)
{
  Tar* const tar = tar_of(heap);
  if (!heap->open_heap) {
    tacet_enter(tar->heap, NULL);
    tacet_root_set_clear(&tar->roots, tar->heap);
    tar->copied_count = 0U;
    heap->open_heap = tar->heap;
  }
}

static double block_seconds(const Tar* tar, uint64_t now)
{
  return (double)(now - tar->ended_at_ns) / NS_PER_SECOND;
}

void tar_dont_gc_now(tar_heap_t* heap)
{
  tar_of(heap)->put_off = true;
}

bool tar_after_using_heap(tar_heap_t* heap)
{
  if (tar_of(heap)->put_off) {
    tar_of(heap)->put_off = false;
    return false;
  }
  Tar* const tar = tar_of(heap);
  const uint64_t now = now_ns();
  const bool stays = tacet_stay_inside(tacet_tar_open(heap), block_seconds(tar, now));
  tar->ended_at_ns = stays ? now : tar->ended_at_ns;
  return !stays;
}

/// Returns the aligned words between two addresses, in either order.
static Words words_between(const char* a, const char* b)
{
  const size_t word = sizeof(uintptr_t);
  const char* const low = (uintptr_t)a < (uintptr_t)b ? a : b;
  const size_t size = (uintptr_t)(low == a ? b : a) - (uintptr_t)low;
  const size_t skipped = -(uintptr_t)low % word;
  return size > skipped ? (Words){low + skipped, (size - skipped) / word}
                        : (Words){low, 0U};
}

/// A stack holds the address sanitizer's red zones, which memcpy() would report.
__attribute__((no_sanitize("address"))) static void copy_root(Tar* tar, Words root)
{
  typedef uintptr_t __attribute__((may_alias)) Word;
  const volatile Word* const from = (const Word*)(const void*)root.start;
  for (size_t i = 0U; i < root.words; ++i) {
    const uintptr_t word = from[i];
    if (word && tar->copied_count == COPIED_WORDS) {
      tar->root_lost = true;
    } else if (word) {
      tar->copied[tar->copied_count++] = word;
    }
  }
}

void tar_add_root(tar_heap_t* heap, void* start, void* end)
{
  tar_before_using_heap(heap);
  copy_root(tar_of(heap), words_between(start, end));
}

void tar_add_root_concurrently(tar_heap_t* heap, void* start, void* end)
{
  Tar* const tar = tar_of(heap);
  const Words root = words_between(start, end);
  tar_before_using_heap(heap);

  // The copies get their slot first, since they take the ranges that find none.
  tacet_root_set_add(&tar->roots, tar->heap, tar->copied, 0U);
  if (root.words && tacet_root_set_add(&tar->roots, tar->heap, root.start,
                                       root.words * sizeof(uintptr_t))) {
    copy_root(tar, root);
  }
}

/// Abandons a collection whose roots are incomplete, and stays inside.
static void skip_collection(Tar* tar)
{
  if (!tar->loss_reported) {
    fputs("tacet-tar: more than 1 MiB was given to tar_add_root(), so nothing is "
          "collected; use tar_add_root_concurrently() for large roots\n",
          stderr);
  }
  tar->loss_reported = true;
  tar->root_lost = false;
  tar->copied_count = 0U;
  tacet_root_set_clear(&tar->roots, tar->heap);
}

void tar_start_gc(tar_heap_t* heap)
{
  Tar* const tar = tar_of(heap);
  if (!heap->open_heap) {
    return;
  }
  if (tar->root_lost) {
    skip_collection(tar);
    return;
  }

  const uint64_t now = now_ns();
  tacet_root_set_add(&tar->roots, tar->heap, tar->copied,
                     tar->copied_count * sizeof(uintptr_t));
  tacet_leave(tar->heap, block_seconds(tar, now));
  tar->ended_at_ns = now;
  heap->open_heap = NULL;
}

size_t tar_get_used_mem(tar_heap_t* heap)
{
  return tacet_stats(tar_of(heap)->heap)->spaces[TACET_POINTER_SPACE].used;
}

size_t tar_get_used_atomic_mem(tar_heap_t* heap)
{
  return tacet_stats(tar_of(heap)->heap)->spaces[TACET_ATOMIC_SPACE].used;
}

int tar_get_dynamic_roots_for(char* pointer, char** start, char** end)
{
  void* data = NULL;
  size_t size = 0U;
  if (tacet_find_static_data(pointer, &data, &size)) {
    return 0;
  }
  *start = data;
  *end = *start + size;
  return 1;
}

void tar_touch_heaps(tar_heap_t* heap)
{
  tacet_prepare_module(tar_of(heap)->heap, &options);
}

static const char* const space_names[] = {
    [TACET_POINTER_SPACE] = "heap", [TACET_ATOMIC_SPACE] = "atomic heap"};

void tar_bench_print(tar_heap_t* heap)
{
  const TacetStats* const stats = tacet_stats(tar_of(heap)->heap);
  for (size_t i = 0U; i < 2U; ++i) {
    fprintf(stderr, "tacet-tar: %s: at most %zu of %zu bytes in use\n", space_names[i],
            stats->spaces[i].peak_used, stats->spaces[i].capacity);
  }
  fprintf(stderr,
          "tacet-tar: %" PRIu64 " collections, %" PRIu64 " late, took %.3f ms of the "
          "audio thread and %.3f ms of the collector's\n",
          stats->collections, stats->late_collections, (double)stats->blocking_ns / 1e6,
          (double)stats->collector_ns / 1e6);
}

void tar_end_fragmentation_analysis(tar_heap_t* heap)
{
  const TacetSpaceStats* const spaces = tacet_stats(tar_of(heap)->heap)->spaces;
  for (size_t i = 0U; i < 2U; ++i) {
    fprintf(stderr, "tacet-tar: %s: %zu bytes in use lie in %zu bytes of pages\n",
            space_names[i], spaces[i].used, spaces[i].in_pages);
  }
}
