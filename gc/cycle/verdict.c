#include "cycle/verdict.h"

#include "heap/heap.h"

#define PREFETCH_SPANS 4U

void verdict_init(Verdict* verdict, Arena* arena, size_t n_pages)
{
  verdict->pages = arena_take(arena, n_pages, sizeof(uint32_t));
}

static unsigned space_of_page(const Marker* marker, size_t page)
{
  return page >= marker->first_page[TACET_ATOMIC_SPACE];
}

void verdict_free_span(TacetHeap* heap, const Marker* marker, size_t page)
{
  const unsigned s = space_of_page(marker, page);
  const PageView* const view = &marker->pages[page];
  space_free_slots(&heap->spaces[s], page - marker->first_page[s], view->white,
                   view->n_dead, !view->zeroed);
}

/// Both lines were last used on the collector's core.
static void prefetch_span(const TacetHeap* heap, const Marker* marker, size_t page)
{
  const unsigned s = space_of_page(marker, page);
  __builtin_prefetch(&marker->pages[page]);
  __builtin_prefetch(&heap->spaces[s].spans[page - marker->first_page[s]], 1);
}

static void finish(TacetHeap* heap)
{
  const Verdict* const verdict = &heap->verdict;
  ++heap->stats.collections;
  heap->stats.gap_snapshots += verdict->from_gap;
  heap->stats.collector_ns += verdict->collector_ns;
  pacer_note_collection(heap, verdict->bytes_taken);
  if (heap->pins) {
    (void)pins_prune(heap);
  }
  handover_accept(&heap->handover);
}

USUAL_PATH bool verdict_apply(TacetHeap* heap, size_t quota)
{
  if (RARELY(!handover_is_posted(&heap->handover))) {
    return false;
  }

  Verdict* const verdict = &heap->verdict;
  const Marker* const marker = &heap->cycle.marker;
  const size_t end =
      verdict->applied + min_size(quota, verdict->count - verdict->applied);
  for (size_t i = verdict->applied; i < end; ++i) {
    const size_t ahead = min_size(i + PREFETCH_SPANS, verdict->count - 1U);
    prefetch_span(heap, marker, verdict->pages[ahead]);
    verdict_free_span(heap, marker, verdict->pages[i]);
  }
  verdict->applied = end;
  if (RARELY(end == verdict->count)) {
    finish(heap);
  }
  return true;
}
