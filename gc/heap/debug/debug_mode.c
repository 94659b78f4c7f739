#include "heap/debug/debug_mode.h"

#include "base/unchecked.h"
#include "heap/heap.h"

/// One mistake tends to repeat in every block.
#define MAX_LOGGED_REPORTS 16U

typedef void (*WordFunc)(TacetHeap* heap, const Word* word, TacetObject holder);

static bool count_report(TacetHeap* heap)
{
  if (++heap->stats.debug_reports == MAX_LOGGED_REPORTS + 1U) {
    settings_log(&heap->settings, "further mistakes are counted, but not logged");
  }
  return heap->stats.debug_reports <= MAX_LOGGED_REPORTS;
}

static const void* pointer_in(const Word* word)
{
  const void* pointer = NULL;
  unchecked_copy(&pointer, word, sizeof(pointer));
  return pointer;
}

static size_t offset_in(TacetObject holder, const Word* word)
{
  return (uintptr_t)word - (uintptr_t)holder.start;
}

static bool points_to_garbage(const TacetHeap* heap, const Word* word)
{
  return marker_colour(&heap->takeover.trace.marker, pointer_in(word)) == COLOUR_WHITE;
}

static void check_atomic_word(TacetHeap* heap, const Word* word, TacetObject holder)
{
  if (points_to_garbage(heap, word) && count_report(heap)) {
    const TacetObject lost = tacet_find_object(heap, pointer_in(word));
    settings_log(
        &heap->settings,
        "the %zu-byte object %p is freed, though offset %zu of the %zu-byte atomic "
        "object %p points to it; allocate that one with tacet_alloc()",
        lost.size, lost.start, offset_in(holder, word), holder.size, holder.start);
  }
}

static void check_static_word(TacetHeap* heap, const Word* word)
{
  if (points_to_garbage(heap, word) && count_report(heap)) {
    const TacetObject lost = tacet_find_object(heap, pointer_in(word));
    settings_log(
        &heap->settings,
        "the %zu-byte object %p is freed, though static data outside the roots "
        "points to it at %p; keep the pointer in the instance, or add a root",
        lost.size, lost.start, (const void*)word);
  }
}

static void check_replica_word(TacetHeap* heap, const Word* word, TacetObject holder)
{
  const size_t offset = (uintptr_t)word - (uintptr_t)heap->spaces[0].memory;
  const Word* const twin = (const Word*)(const void*)(heap->tracker.own_image + offset);
  if (*word != *twin && tacet_find_object(heap, pointer_in(word)).start &&
      count_report(heap)) {
    settings_log(
        &heap->settings,
        "a pointer was stored at offset %zu of the %zu-byte object %p without the "
        "barrier; use TACET_STORE() or tacet_copy()",
        offset_in(holder, word), holder.size, holder.start);
  }
}

static void visit_live_words(TacetHeap* heap, TacetSpace which, WordFunc func)
{
  const Space* const space = &heap->spaces[which];
  for (size_t page = 0U; page < pool_extent(&space->pool); ++page) {
    const Shape shape = span_shape(&space->spans[page]);
    if (!pool_is_used(&space->pool, page) || !shape.n_pages ||
        shape.size_class == CELL_CLASS) {
      continue;
    }
    const size_t size = slot_bytes(shape.size_class, shape.n_pages);
    for (size_t slot = 0U; slot < size_classes[shape.size_class].n_slots; ++slot) {
      const TacetObject object =
          tacet_find_object(heap, space->memory + page * PAGE_BYTES + slot * size);
      if (object.start &&
          marker_colour(&heap->takeover.trace.marker, object.start) == COLOUR_KEPT) {
        const Words words = words_in(object.start, object.size);
        for (size_t i = 0U; i < words.count; ++i) {
          func(heap, &words.first[i], object);
        }
      }
    }
  }
}

static bool has_garbage(Marker* marker)
{
  ViewCursor cursor = {0U, 0U};
  ViewedSpan span = marker_next_span(marker, &cursor);
  while (span.view && !span.view->n_dead) {
    span = marker_next_span(marker, &cursor);
  }
  return span.view;
}

void debug_renew_replica(TacetHeap* heap)
{
  while (tracker_is_behind(&heap->tracker)) {
    (void)tracker_keep_up(&heap->tracker, NULL);
  }
}

void debug_inspect(TacetHeap* heap, Reach reach)
{
  if (has_garbage(&heap->takeover.trace.marker)) {
    visit_live_words(heap, TACET_ATOMIC_SPACE, check_atomic_word);
    for (size_t m = 0U; m < heap->n_watched; ++m) {
      for (size_t i = 0U; i < heap->watched[m].count; ++i) {
        check_static_word(heap, &heap->watched[m].first[i]);
      }
    }
  }

  // Between safe points a store may still be waiting for its tacet_stored().
  if (tracker_has_barrier(&heap->tracker) && reach == ROOTS_ONLY) {
    (void)store_log_publish(&heap->tracker.log);
    debug_renew_replica(heap); // After a loss that makes it equal, and shows nothing
    visit_live_words(heap, TACET_POINTER_SPACE, check_replica_word);
  }
}
