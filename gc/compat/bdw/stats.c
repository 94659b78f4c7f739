// Statistics. The two spaces count as one heap.

#include "context.h"

#include <tacet/stats.h>

typedef struct {
  size_t heap_size;
  size_t used;
  size_t since_collection;
  size_t total;
  size_t collections;
} Usage;

size_t tacet_bdw_used(const TacetBdw* bdw)
{
  const TacetSpaceStats* const spaces = tacet_stats(bdw->heap)->spaces;
  return spaces[0].used + spaces[1].used;
}

static uint64_t allocated(const TacetStats* stats)
{
  return stats->spaces[0].allocated + stats->spaces[1].allocated;
}

void tacet_bdw_note_collections(TacetBdw* bdw)
{
  const TacetStats* const stats = tacet_stats(bdw->heap);
  if (bdw->seen_collections != stats->collections) {
    bdw->seen_collections = stats->collections;
    bdw->bytes_at_collection = allocated(stats);
  }
}

/// The capacity of a space that grows is only address space.
static size_t space_size(const TacetBdw* bdw, unsigned space)
{
  const TacetStats* const stats = tacet_stats(bdw->heap);
  const TacetSpaceStats* const own = &stats->spaces[space];
  if (!bdw->in_plugin) {
    return own->peak_in_pages;
  }
  return stats->ready[space] > own->in_pages ? stats->ready[space] : own->in_pages;
}

static Usage usage(void)
{
  TacetBdw* const bdw = tacet_bdw_current();
  if (!bdw) {
    return (Usage){0};
  }
  tacet_bdw_note_collections(bdw);

  const TacetStats* const stats = tacet_stats(bdw->heap);
  return (Usage){
      .heap_size = space_size(bdw, 0U) + space_size(bdw, 1U),
      .used = tacet_bdw_used(bdw),
      .since_collection = allocated(stats) - bdw->bytes_at_collection,
      .total = allocated(stats),
      .collections = stats->collections,
  };
}

size_t GC_get_heap_size(void)
{
  return usage().heap_size;
}

size_t GC_get_free_bytes(void)
{
  const Usage now = usage();
  return now.heap_size - now.used;
}

size_t GC_get_memory_use(void)
{
  return usage().used;
}

size_t GC_get_bytes_since_gc(void)
{
  return usage().since_collection;
}

size_t GC_get_total_bytes(void)
{
  return usage().total;
}

size_t GC_get_unmapped_bytes(void)
{
  return 0U;
}

GC_word GC_get_gc_no(void)
{
  return usage().collections;
}

static void give(GC_word* result, size_t value)
{
  if (result) {
    *result = value;
  }
}

void GC_get_heap_usage_safe(GC_word* heap_size, GC_word* free_bytes,
                            GC_word* unmapped_bytes, GC_word* bytes_since_gc,
                            GC_word* total_bytes)
{
  const Usage now = usage();
  give(heap_size, now.heap_size);
  give(free_bytes, now.heap_size - now.used);
  give(unmapped_bytes, 0U);
  give(bytes_since_gc, now.since_collection);
  give(total_bytes, now.total);
}
