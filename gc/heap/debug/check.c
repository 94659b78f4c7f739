// The allocator's invariants, checked by recounting everything.

#include "heap/heap.h"

#include <tacet/debug.h>

static bool is_zero(const char* start, size_t size)
{
  const Words words = words_in(start, size);
  for (size_t i = 0U; i < words.count; ++i) {
    if (words.first[i]) {
      return false;
    }
  }
  return true;
}

static bool is_cell_page(const Space* space, size_t page)
{
  // Relaxed: only the caller writes it.
  return atomic_load_explicit(&space->cell_pages[page / WORD_BITS],
                              memory_order_relaxed) &
         bit_of(page);
}

static const char* check_listing(const Space* space, size_t page)
{
  const Span* const span = &space->spans[page];
  const Shape shape = span_shape(span);
  for (unsigned c = 0U; c < LARGE_CLASS; ++c) {
    const bool has_room = shape.n_pages && shape.size_class == c && span->n_free;
    if (has_bit(space->with_room[c].words, page) != has_room) {
      return "a size class lists a span without room, or misses one with room";
    }
  }
  if (is_cell_page(space, page) != (shape.n_pages && shape.size_class == CELL_CLASS)) {
    return "the map of cell pages disagrees with the spans";
  }
  return NULL;
}

static const char* check_summary(const PageSet* set, size_t n_pages)
{
  for (size_t i = 0U; i < words_for(n_pages); ++i) {
    if (has_bit(set->summary, i) != (set->words[i] != 0U)) {
      return "a page set disagrees with its summary";
    }
  }
  return NULL;
}

static const char* check_slots(const Space* space, size_t head, Shape shape,
                               size_t* used)
{
  const Span* const span = &space->spans[head];
  const size_t n_slots = size_classes[shape.size_class].n_slots;
  const size_t size = slot_bytes(shape.size_class, shape.n_pages);
  size_t n_taken = 0U;
  for (size_t slot = 0U; slot < (size_t)SLOT_WORDS * WORD_BITS; ++slot) {
    if (span_taken(span, slot / WORD_BITS) & bit_of(slot)) {
      if (slot >= n_slots) {
        return "a slot beyond the end of its span is taken";
      }
      ++n_taken;
    } else if (slot < n_slots && !span->dirty &&
               !is_zero(space->memory + head * PAGE_BYTES + slot * size, size)) {
      return "a free slot has been written to";
    }
  }
  *used += n_taken * size;
  return n_taken && n_taken + span->n_free == n_slots ? NULL
                                                      : "a span miscounts its slots";
}

static const char* check_span(const Space* space, size_t head, Shape shape,
                              size_t* used)
{
  if (shape.size_class >= N_CLASSES ||
      (shape.size_class != LARGE_CLASS &&
       shape.n_pages != size_classes[shape.size_class].n_pages)) {
    return "a span has the wrong length for its class";
  }
  for (size_t page = head; page < head + shape.n_pages; ++page) {
    if (pool_is_empty(&space->pool, page) || space->heads[page] != head ||
        (page != head && span_shape(&space->spans[page]).n_pages)) {
      return "a span overlaps another, or the pool";
    }
  }
  return check_slots(space, head, shape, used);
}

static const char* check_empty_page(const Space* space, size_t page)
{
  if (!pool_is_empty(&space->pool, page) || page + 1U == pool_extent(&space->pool)) {
    return "an empty page is missing from the pool";
  }
  if (!has_bit(space->pool.dirty.words, page) &&
      !is_zero(space->memory + page * PAGE_BYTES, PAGE_BYTES)) {
    return "an empty page has been written to";
  }
  return NULL;
}

static const char* check_space(const Space* space)
{
  const size_t extent = pool_extent(&space->pool);
  const char* fault = check_summary(&space->pool.holes, extent);
  for (unsigned c = 0U; !fault && c < LARGE_CLASS; ++c) {
    fault = check_summary(&space->with_room[c], extent);
  }

  size_t used = 0U;
  size_t in_pages = 0U;
  for (size_t page = 0U; !fault && page < extent;) {
    const Shape shape = span_shape(&space->spans[page]);
    fault = shape.n_pages ? check_span(space, page, shape, &used)
                          : check_empty_page(space, page);
    fault = fault ? fault : check_listing(space, page);
    in_pages += shape.n_pages * PAGE_BYTES;
    page += max_size(shape.n_pages, 1U);
  }
  if (!fault && (used != space->stats->used || in_pages != space->stats->in_pages)) {
    fault = "the statistics disagree with the spans";
  }
  return fault;
}

static const char* check_cursors(const TacetHeap* heap, TacetSpace space)
{
  for (unsigned c = 0U; c < TACET_INLINE_CLASSES; ++c) {
    const TacetCursor cursor = heap->front.cursors[space][c];
    for (const char* at = cursor.next; at != cursor.end; at += size_classes[c].bytes) {
      const Place place = space_locate(&heap->spaces[space], at);
      if (place.object.start != at || place.size_class != c) {
        return "a cursor runs over slots that are not its own";
      }
      if (!is_zero(at, place.object.size)) {
        return "a slot that is set aside has been written to";
      }
    }
  }
  return NULL;
}

const char* tacet_heap_check(TacetHeap* heap)
{
  // The collector thread writes only to taken slots, so it can carry on meanwhile.
  const char* fault = NULL;
  for (unsigned s = 0U; !fault && s < 2U; ++s) {
    fault = check_space(&heap->spaces[s]);
    fault = fault ? fault : check_cursors(heap, s);
  }
  return fault;
}
