#include "space/space.h"

#include <string.h>

void space_init(Space* space, Layout* layout, char* memory, size_t n_pages, bool grows,
                TacetSpaceStats* stats)
{
  Tables* const tables = &space->supply.tables;
  tables->n_pages = space->pool.n_pages = n_pages;
  tables->grows = grows;
  tables_add_memory(tables, memory);
  space->memory = memory;
  space->stats = stats;
  space->pool.summaries = tables_add(
      tables, layout, (TableShape){sizeof(PageGroup), WORD_BITS * WORD_BITS, 0U, 0U});
  space->pool.groups =
      tables_add(tables, layout, (TableShape){sizeof(PageGroup), WORD_BITS, 0U, 0U});
  space->spans =
      tables_add(tables, layout, (TableShape){sizeof(Span), 1U, 0U, TABLE_SPARSE});
}

static PageSet with_room(const Space* space, unsigned size_class)
{
  return pool_set(&space->pool, SET_WITH_ROOM + size_class);
}

static void set_shape(Span* span, size_t n_pages, unsigned size_class)
{
  const uint32_t word = (uint32_t)(n_pages << SHAPE_CLASS_BITS) | size_class;
  atomic_store_explicit(&span->shape, word, memory_order_release);
}

static void set_taken(Span* span, size_t index, uint64_t word)
{
  atomic_store_explicit(&span->taken[index], word, memory_order_release);
}

static void flip_cell_page(Space* space, size_t page)
{
  // Release: whoever sees the bit set must not see the slots of the page's last use.
  atomic_fetch_xor_explicit(&space->pool.groups[page / WORD_BITS].cells, bit_of(page),
                            memory_order_release);
}

static inline void count_pages(TacetSpaceStats* stats, size_t n_pages)
{
  stats->in_pages += n_pages * PAGE_BYTES;
  stats->peak_in_pages = max_size(stats->peak_in_pages, stats->in_pages);
}

static inline void count_taken(TacetSpaceStats* stats, size_t size)
{
  stats->allocated += size;
  stats->used += size;
  stats->peak_used = max_size(stats->peak_used, stats->used);
}

static void open_span(Space* space, size_t head, size_t n_pages, unsigned size_class)
{
  Span* const span = &space->spans[head];
  span->n_free = size_classes[size_class].n_slots;
  span->dirty = false;
  set_shape(span, n_pages, size_class);
  for (size_t page = head; page < head + n_pages; ++page) {
    space->spans[page].head = (uint32_t)head;
  }
  pool_flip_used(&space->pool, head, n_pages);
  if (RARELY(size_class == CELL_CLASS)) {
    flip_cell_page(space, head);
  }
  count_pages(space->stats, n_pages);
}

static size_t pages_allowed(const Space* space)
{
  return (space->stats->capacity - space->stats->in_pages) / PAGE_BYTES;
}

/// Returns whether the space may have these empty pages.
static inline bool may_take(Space* space, size_t head, size_t n_pages)
{
  // Acquire: pairs with the keeper's store, before which it opened the pages.
  const size_t frontier =
      atomic_load_explicit(&space->supply.frontier, memory_order_acquire);
  return USUALLY(n_pages <= pages_allowed(space)) &&
         (USUALLY(head + n_pages <= frontier) ||
          supply_outrun(&space->supply, &space->pool, head, n_pages));
}

/// Makes a span of the pages that pool_find() found, if the space may have them.
static bool add_span(Space* space, size_t head, size_t n_pages, unsigned size_class)
{
  if (RARELY(!may_take(space, head, n_pages))) {
    return false;
  }
  pool_take(&space->pool, space->memory, head, n_pages);
  open_span(space, head, n_pages, size_class);
  return true;
}

static void close_span(Space* space, size_t head, Shape shape)
{
  if (RARELY(shape.size_class == CELL_CLASS)) {
    flip_cell_page(space, head);
  }
  if (USUALLY(shape.size_class != LARGE_CLASS)) {
    page_set_remove(with_room(space, shape.size_class), head);
  }
  set_shape(&space->spans[head], 0U, 0U);
  pool_flip_used(&space->pool, head, shape.n_pages);
  pool_give(&space->pool, head, shape.n_pages, space->spans[head].dirty);
  space->stats->in_pages -= shape.n_pages * PAGE_BYTES;
}

/// Returns the first slot that is free. There must be one.
static size_t first_free(const Span* span)
{
  size_t first = 0U;
  UNROLLED
  for (size_t i = 0U; i < SLOT_WORDS; ++i) {
    first += low_ones(span_taken(span, i)) & -(size_t)(first == i * WORD_BITS);
  }
  return first;
}

/// Returns the first taken slot after `first`, or one beyond any span.
static size_t end_of_free_run(const Span* span, size_t first)
{
  size_t end = 0U;
  UNROLLED
  for (size_t i = 0U; i < SLOT_WORDS; ++i) {
    const uint64_t later = span_taken(span, i) & ~mask_below(i, first);
    end += low_ones(~later) & -(size_t)(end == i * WORD_BITS);
  }
  return end;
}

/// Takes the slots from `first`, which is the first free one, up to `end`.
static Block take(Space* space, size_t head, size_t first, size_t end, size_t slot_size,
                  uint64_t stamp)
{
  Span* const span = &space->spans[head];
  const Block block = {space->memory + head * PAGE_BYTES + first * slot_size,
                       (end - first) * slot_size};
  span->n_free = (uint16_t)(span->n_free - (end - first));
  if (RARELY(span->dirty)) {
    memset(block.start, 0, block.size);
    span->dirty = span->n_free;
  }
  atomic_store_explicit(&span->stamp, stamp, memory_order_release);
  UNROLLED
  for (size_t i = 0U; i < SLOT_WORDS; ++i) {
    set_taken(span, i, span_taken(span, i) | mask_below(i, end));
  }

  count_taken(space->stats, block.size);
  return block;
}

/// Returns a span of `n_pages` with a free slot, or NO_PAGE.
static size_t span_with_room(Space* space, unsigned size_class, size_t n_pages)
{
  const size_t old =
      page_set_first(with_room(space, size_class), pool_extent(&space->pool));
  if (old != NO_PAGE && !(space->keep_low && pool_find(&space->pool, 1U) < old)) {
    return old;
  }

  const size_t head = pool_find(&space->pool, n_pages);
  if (RARELY(head >= old || !add_span(space, head, n_pages, size_class))) {
    return old;
  }
  page_set_add(with_room(space, size_class), head);
  return head;
}

static Block take_from(Space* space, unsigned size_class, size_t head, bool whole_run,
                       uint64_t stamp)
{
  if (RARELY(head == NO_PAGE)) {
    return (Block){NULL, 0U};
  }
  const SizeClass* const info = &size_classes[size_class];
  const Span* const span = &space->spans[head];
  const size_t first = first_free(span);
  const size_t end =
      whole_run ? min_size(end_of_free_run(span, first), info->n_slots) : first + 1U;
  page_set_remove_mask(with_room(space, size_class), head / WORD_BITS,
                       (uint64_t)(end - first == span->n_free) << head % WORD_BITS);
  return take(space, head, first, end, info->bytes, stamp);
}

USUAL_PATH Block space_take_run(Space* space, unsigned size_class, uint64_t stamp)
{
  const size_t head = span_with_room(space, size_class, 1U);
  return take_from(space, size_class, head, true, stamp);
}

USUAL_PATH Block space_take_slot(Space* space, unsigned size_class, uint64_t stamp)
{
  const size_t head =
      span_with_room(space, size_class, size_classes[size_class].n_pages);
  return take_from(space, size_class, head, false, stamp);
}

static size_t pages_for(size_t size)
{
  return (size - 1U) / PAGE_BYTES + 1U;
}

Block space_take_large(Space* space, size_t size, uint64_t stamp)
{
  const size_t n_pages = pages_for(size);
  const size_t head = pool_find(&space->pool, n_pages);
  if (head == NO_PAGE || !add_span(space, head, n_pages, LARGE_CLASS)) {
    return (Block){NULL, 0U};
  }
  return take(space, head, 0U, 1U, n_pages * PAGE_BYTES, stamp);
}

USUAL_PATH void space_free_slots(Space* space, size_t head,
                                 const uint64_t slots[SLOT_WORDS], size_t count,
                                 bool dirty)
{
  Span* const span = &space->spans[head];
  const Shape shape = span_shape(span);
  UNROLLED
  for (size_t i = 0U; i < SLOT_WORDS; ++i) {
    set_taken(span, i, span_taken(span, i) & ~slots[i]);
  }
  span->n_free = (uint16_t)(span->n_free + count);
  span->dirty = span->dirty || dirty;
  space->stats->used -= count * slot_bytes(shape.size_class, shape.n_pages);

  if (span->n_free == size_classes[shape.size_class].n_slots) {
    close_span(space, head, shape);
  } else {
    page_set_add(with_room(space, shape.size_class), head);
  }
}

void space_trim_large(Space* space, size_t head, size_t first, size_t count)
{
  Span* const old = &space->spans[head];
  const size_t n_pages = span_shape(old).n_pages;
  set_taken(old, 0U, 0U);
  set_shape(old, 0U, 0U);
  pool_flip_used(&space->pool, head, n_pages);
  pool_give(&space->pool, head, first - head, true);
  pool_give(&space->pool, first + count, head + n_pages - first - count, true);
  space->stats->in_pages -= n_pages * PAGE_BYTES;
  space->stats->used -= (n_pages - count) * PAGE_BYTES;

  open_span(space, first, count, LARGE_CLASS);
  space->spans[first].n_free = 0U;
  set_taken(&space->spans[first], 0U, 1U);
}

static Block take_raw(Space* space, size_t head, size_t n_pages, uint64_t stamp)
{
  pool_take_raw(&space->pool, head, n_pages);
  open_span(space, head, n_pages, LARGE_CLASS);
  return take(space, head, 0U, 1U, n_pages * PAGE_BYTES, stamp);
}

Block space_take_lower(Space* space, Place place, uint64_t stamp)
{
  const unsigned size_class = place.size_class;
  const size_t n_pages = span_shape(&space->spans[place.head]).n_pages;
  const size_t empty = pool_find(&space->pool, n_pages);
  if (size_class == LARGE_CLASS) {
    return empty < place.head && may_take(space, empty, n_pages)
               ? take_raw(space, empty, n_pages, stamp)
               : (Block){NULL, 0U};
  }

  size_t head = page_set_first(with_room(space, size_class), pool_extent(&space->pool));
  if (empty < min_size(head, place.head) &&
      add_span(space, empty, n_pages, size_class)) {
    page_set_add(with_room(space, size_class), empty);
    head = empty;
  }
  return take_from(space, size_class, head < place.head ? head : NO_PAGE, false, stamp);
}

void space_free_place(Space* space, Place place)
{
  uint64_t slots[SLOT_WORDS] = {0U};
  slots[place.slot / WORD_BITS] = bit_of(place.slot);
  space_free_slots(space, place.head, slots, 1U, true);
}

Block space_slide_large(Space* space, Place place, uint64_t stamp)
{
  const size_t n_pages = place.object.size / PAGE_BYTES;
  space_free_place(space, place);
  const size_t lowest = pool_find(&space->pool, n_pages);
  space->stats->allocated -= place.object.size; // It leaves no garbage
  return take_raw(space, may_take(space, lowest, n_pages) ? lowest : place.head,
                  n_pages, stamp);
}

bool space_extend_large(Space* space, Place place, size_t size, uint64_t stamp)
{
  const size_t end = place.head + place.object.size / PAGE_BYTES;
  const size_t count = place.head + pages_for(size) - end;
  if (!pool_has_run(&space->pool, end, count) || !may_take(space, end, count)) {
    return false;
  }
  pool_take_run(&space->pool, space->memory, end, count);
  for (size_t page = end; page < end + count; ++page) {
    space->spans[page].head = (uint32_t)place.head;
  }
  atomic_store_explicit(&space->spans[place.head].stamp, stamp, memory_order_release);
  set_shape(&space->spans[place.head], pages_for(size), LARGE_CLASS);
  pool_flip_used(&space->pool, end, count);
  count_pages(space->stats, count);
  count_taken(space->stats, count * PAGE_BYTES);
  return true;
}

Place space_locate(const Space* space, const void* address)
{
  Place place = {0U, 0U, 0U, {NULL, 0U}};
  const size_t offset = (uintptr_t)address - (uintptr_t)space->memory;
  if (!pool_is_used(&space->pool, offset / PAGE_BYTES)) {
    return place;
  }

  place.head = space->spans[offset / PAGE_BYTES].head;
  const Span* const span = &space->spans[place.head];
  const Shape shape = span_shape(span);
  place.size_class = shape.size_class;
  place.slot = slot_at(offset - place.head * PAGE_BYTES,
                       size_classes[shape.size_class].reciprocal);
  if (span_taken(span, place.slot / WORD_BITS) & bit_of(place.slot)) {
    const size_t size = slot_bytes(shape.size_class, shape.n_pages);
    place.object =
        (Block){space->memory + place.head * PAGE_BYTES + place.slot * size, size};
  }
  return place;
}

static size_t span_pages_for(size_t size)
{
  const unsigned size_class = size_class_of(size);
  return size_class == LARGE_CLASS ? pages_for(size) : size_classes[size_class].n_pages;
}

bool space_surely_fits(const Space* space, size_t size, size_t count)
{
  const size_t n_pages =
      min_size(pages_allowed(space), space->pool.n_pages - pool_extent(&space->pool));
  return n_pages / span_pages_for(size) * size_classes[size_class_of(size)].n_slots >=
         count;
}

size_t space_room(const Space* space, size_t size)
{
  const unsigned size_class = size_class_of(size);
  const SizeClass* const info = &size_classes[size_class];
  const size_t n_pages = span_pages_for(size);

  size_t n_slots = 0U;
  for (size_t i = 0U;
       size_class != LARGE_CLASS && i < words_for(pool_extent(&space->pool)); ++i) {
    for (uint64_t rest = page_set_word(with_room(space, size_class), i); rest;
         rest &= rest - 1U) {
      n_slots += space->spans[i * WORD_BITS + lowest_bit(rest)].n_free;
    }
  }
  size_t n_spans = 0U;
  size_t first = 0U;
  for (size_t count = 0U; (count = pool_next_run(&space->pool, &first));
       first += count) {
    n_spans += count / n_pages;
  }
  return n_slots + min_size(n_spans, pages_allowed(space) / n_pages) * info->n_slots;
}
