// The allocator's invariants, checked by recounting everything.

#include "space/space.h"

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
  return atomic_load_explicit(&space->pool.groups[page / WORD_BITS].cells,
                              memory_order_relaxed) &
         bit_of(page);
}

static const char* check_listing(const Space* space, size_t page, Shape shape)
{
  const Span* const span = &space->spans[page];
  for (unsigned c = 0U; c < LARGE_CLASS; ++c) {
    const bool has_room = shape.n_pages && shape.size_class == c && span->n_free;
    if (page_set_has(pool_set(&space->pool, SET_WITH_ROOM + c), page) != has_room) {
      return "a size class lists a span without room, or misses one with room";
    }
  }
  if (is_cell_page(space, page) != (shape.n_pages && shape.size_class == CELL_CLASS)) {
    return "the map of cell pages disagrees with the spans";
  }
  return NULL;
}

static const char* check_summary(PageSet set, size_t n_pages)
{
  for (size_t i = 0U; i < words_for(n_pages); ++i) {
    if (!(page_set_summary(set, i / WORD_BITS) & bit_of(i)) != !page_set_word(set, i)) {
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
    if (!pool_is_used(&space->pool, page) ||
        page_set_has(pool_set(&space->pool, SET_HOLES), page) ||
        space->spans[page].head != head ||
        (page != head && span_shape(&space->spans[page]).n_pages)) {
      return "a span overlaps another, or the pool";
    }
  }
  return check_slots(space, head, shape, used);
}

static bool is_lent(const Supply* supply, size_t page)
{
  // Acquire: as for every load of it.
  const LoanState state = atomic_load_explicit(&supply->loan, memory_order_acquire);
  return (state == LOAN_GRANTED || state == LOAN_RETURNED) &&
         page - supply->loan_first < supply->loan_count;
}

static const char* check_empty_page(const Space* space, size_t page)
{
  if (is_lent(&space->supply, page)) {
    return NULL;
  }
  if (!page_set_has(pool_set(&space->pool, SET_HOLES), page) ||
      page + 1U == pool_extent(&space->pool)) {
    return "an empty page is missing from the pool";
  }
  if (!page_set_has(pool_set(&space->pool, SET_DIRTY), page) &&
      !is_zero(space->memory + page * PAGE_BYTES, PAGE_BYTES)) {
    return "an empty page has been written to";
  }
  return NULL;
}

const char* space_check(const Space* space)
{
  const size_t extent = pool_extent(&space->pool);
  const char* fault = NULL;
  for (unsigned set = 0U; !fault && set < N_SETS; ++set) {
    fault = check_summary(pool_set(&space->pool, set), extent);
  }

  size_t used = 0U;
  size_t in_pages = 0U;
  for (size_t page = 0U; !fault && page < extent;) {
    const Shape shape = pool_is_used(&space->pool, page)
                            ? span_shape(&space->spans[page])
                            : (Shape){0U, 0U};
    fault = shape.n_pages ? check_span(space, page, shape, &used)
                          : check_empty_page(space, page);
    fault = fault ? fault : check_listing(space, page, shape);
    in_pages += shape.n_pages * PAGE_BYTES;
    page += max_size(shape.n_pages, 1U);
  }
  if (!fault && (used != space->stats->used || in_pages != space->stats->in_pages)) {
    fault = "the statistics disagree with the spans";
  }
  return fault;
}
