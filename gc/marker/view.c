// Making the view, and reading the colours in it.

#include "marker/slot.h"

/// What a page of the view costs, in words scanned.
#define PAGE_WORK 4U

void marker_init(Marker* marker, Layout* layout, Space spaces[2])
{
  marker->memory = spaces[0].memory;
  for (unsigned s = 0U; s < 2U; ++s) {
    Tables* const tables = &spaces[s].supply.tables;
    SpaceView* const view = &marker->views[s];
    view->space = &spaces[s];
    view->offset = offset_of(marker, spaces[s].memory);
    view->pages = tables_add(tables, layout,
                             (TableShape){sizeof(PageView), 1U, 0U, TABLE_SPARSE});
    view->spans =
        tables_add(tables, layout, (TableShape){sizeof(uint32_t), 1U, 0U, 0U});
  }
  Tables* const tables = &spaces[0].supply.tables;
  marker->grey =
      tables_add(tables, layout,
                 (TableShape){SLOT_WORDS * sizeof(uint64_t), 1U, 0U, TABLE_SPARSE});
  marker->stack = tables_add(
      tables, layout, (TableShape){0U, 1U, MARK_STACK_DEPTH * sizeof(Pending), 0U});
}

void marker_begin(Marker* marker, const char* image, size_t n_pages, uint64_t sequence)
{
  marker->image = image;
  marker->sequence = sequence;
  marker->epoch += marker->epoch == UINT32_MAX ? 2U : 1U; // Unused entries have 0
  marker->views[0].size = n_pages * PAGE_BYTES;
  marker->views[1].size = pool_extent(&marker->views[1].space->pool) * PAGE_BYTES;
  marker->views[0].n_spans = marker->views[1].n_spans = 0U;
  marker->viewing = (ViewCursor){0U, 0U};
  marker->span_end = marker->depth = marker->n_marked = 0U;
  marker->first_grey = 0U;
}

static bool is_newer(const Marker* marker, const Span* span)
{
  return atomic_load_explicit(&span->stamp, memory_order_acquire) > marker->sequence;
}

/// Copies the span that begins at `page`, if one does, and returns where it ends.
static size_t view_span(const Marker* marker, SpaceView* view, size_t page)
{
  const Span* const span = &view->space->spans[page];
  const Shape shape = span_shape(span);
  if (!shape.n_pages || (page + shape.n_pages) * PAGE_BYTES > view->size) {
    return page + 1U; // It is newer than the image
  }

  PageView* const head = &view->pages[page];
  *head = (PageView){
      .epoch = marker->epoch,
      .reciprocal = size_classes[shape.size_class].reciprocal,
      .granules =
          (uint32_t)(slot_bytes(shape.size_class, shape.n_pages) / TACET_GRANULE),
      .n_pages = (uint32_t)shape.n_pages,
      .size_class = (uint8_t)shape.size_class,
  };
  for (size_t i = 0U; i < SLOT_WORDS; ++i) {
    head->white[i] = span_taken(span, i);
  }
  // Read after the bits, so an old stamp proves that none of them is new.
  head->spared = is_newer(marker, span);
  view->spans[view->n_spans++] = (uint32_t)page;
  return page + shape.n_pages;
}

bool marker_view(Marker* marker, size_t budget)
{
  ViewCursor at = marker->viewing;
  for (size_t spent = 0U; at.space < 2U && spent < budget; spent += PAGE_WORK) {
    SpaceView* const view = &marker->views[at.space];
    if (at.index < marker->span_end) {
      view->pages[at.index].epoch = marker->epoch;
      view->pages[at.index].back = (uint32_t)at.index - view->spans[view->n_spans - 1U];
      ++at.index;
    } else if (at.index * PAGE_BYTES >= view->size) {
      at = (ViewCursor){at.space + 1U, 0U};
      marker->span_end = 0U;
    } else {
      const uint64_t used =
          pool_used(&view->space->pool, at.index / WORD_BITS) >> at.index % WORD_BITS;
      if (used & 1U) {
        marker->span_end = view_span(marker, view, at.index++);
      } else {
        at.index =
            used ? at.index + lowest_bit(used) : round_up(at.index + 1U, WORD_BITS);
      }
    }
  }
  marker->viewing = at;
  return at.space == 2U;
}

void marker_keep(Marker* marker, const void* start, size_t size)
{
  // A range that is kept always lies within one span.
  const Slot low = slot_of(marker, offset_of(marker, start));
  if (size && low.view) {
    const Slot high = slot_of(marker, offset_of(marker, start) + size - 1U);
    for (size_t i = 0U; i < SLOT_WORDS; ++i) {
      low.view->white[i] &= ~range_mask(i, low.slot, high.slot + 1U);
    }
  }
}

Colour marker_colour(const Marker* marker, const void* address)
{
  const Slot at = slot_of(marker, offset_of(marker, address));
  if (!at.view || !has_bit(at.view->white, at.slot)) {
    return COLOUR_KEPT;
  }
  return at.view->spared ? COLOUR_UNSURE : COLOUR_WHITE;
}

bool marker_page_is_fresh(const Marker* marker, unsigned space, size_t page)
{
  const SpaceView* const view = &marker->views[space];
  if (page * PAGE_BYTES >= view->size) {
    return true;
  }
  const Slot at = slot_in(view->pages, marker->epoch, page * PAGE_BYTES);
  return !at.view || is_newer(marker, &view->space->spans[at.page]);
}

ViewedSpan marker_next_span(Marker* marker, ViewCursor* cursor)
{
  while (cursor->space < 2U && cursor->index >= marker->views[cursor->space].n_spans) {
    *cursor = (ViewCursor){cursor->space + 1U, 0U};
  }
  if (cursor->space == 2U) {
    return (ViewedSpan){NULL, 0U, 0U};
  }
  const ViewedSpan span = marker_span(marker, *cursor);
  ++cursor->index;
  size_t n_dead = 0U;
  for (size_t i = 0U; i < SLOT_WORDS && !span.view->spared; ++i) {
    n_dead += count_bits(span.view->white[i]);
  }
  span.view->n_dead = (uint16_t)n_dead;
  return span;
}

static size_t next_with_colour(const PageView* view, size_t slot, bool white)
{
  const size_t limit = (size_t)SLOT_WORDS * WORD_BITS;
  for (size_t i = slot / WORD_BITS; i < SLOT_WORDS; ++i) {
    const uint64_t matches =
        (white ? view->white[i] : ~view->white[i]) & range_mask(i, slot, limit);
    if (matches) {
      return i * WORD_BITS + lowest_bit(matches);
    }
  }
  return limit;
}

Block marker_next_run(const Marker* marker, ViewedSpan span, size_t* slot)
{
  const size_t slot_size = (size_t)span.view->granules * TACET_GRANULE;
  const size_t first = next_with_colour(span.view, *slot, true);
  char* const start =
      marker->memory + marker->views[span.space].offset + span.page * PAGE_BYTES;
  *slot = next_with_colour(span.view, first, false);
  return first == *slot
             ? (Block){NULL, 0U}
             : (Block){start + first * slot_size, (*slot - first) * slot_size};
}
