#include "space/space.h"

#include <string.h>

void space_init(Space* space, Arena* arena, char* memory, TacetSpaceStats* stats)
{
  const size_t n_pages = stats->capacity / PAGE_BYTES;
  space->memory = memory;
  space->stats = stats;
  space->spans = arena_take(arena, n_pages, sizeof(Span));
  space->heads = arena_take(arena, n_pages, sizeof(uint32_t));
  space->cell_pages = arena_take(arena, words_for(n_pages), sizeof(uint64_t));
  pool_init(&space->pool, arena, n_pages);
  for (unsigned c = 0U; c < LARGE_CLASS; ++c) {
    page_set_init(&space->with_room[c], arena, n_pages);
  }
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
  atomic_fetch_xor_explicit(&space->cell_pages[page / WORD_BITS], bit_of(page),
                            memory_order_release);
}

static void open_span(Space* space, size_t head, size_t n_pages, unsigned size_class)
{
  Span* const span = &space->spans[head];
  span->n_free = size_classes[size_class].n_slots;
  span->dirty = false;
  set_shape(span, n_pages, size_class);
  for (size_t page = head; page < head + n_pages; ++page) {
    space->heads[page] = (uint32_t)head;
  }
  if (RARELY(size_class == CELL_CLASS)) {
    flip_cell_page(space, head);
  }

  TacetSpaceStats* const stats = space->stats;
  stats->in_pages += n_pages * PAGE_BYTES;
  stats->peak_in_pages = max_size(stats->peak_in_pages, stats->in_pages);
}

static void close_span(Space* space, size_t head, Shape shape)
{
  if (RARELY(shape.size_class == CELL_CLASS)) {
    flip_cell_page(space, head);
  }
  if (USUALLY(shape.size_class != LARGE_CLASS)) {
    page_set_remove(&space->with_room[shape.size_class], head);
  }
  set_shape(&space->spans[head], 0U, 0U);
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

  TacetSpaceStats* const stats = space->stats;
  stats->allocated += block.size;
  stats->used += block.size;
  stats->peak_used = max_size(stats->peak_used, stats->used);
  return block;
}

/// Returns a span of `n_pages` with a free slot, or NO_PAGE.
static size_t span_with_room(Space* space, unsigned size_class, size_t n_pages)
{
  PageSet* const with_room = &space->with_room[size_class];
  const size_t old = page_set_first(with_room, pool_extent(&space->pool));
  if (old != NO_PAGE && !(space->keep_low && pool_find(&space->pool, 1U) < old)) {
    return old;
  }

  const size_t head = pool_find(&space->pool, n_pages);
  if (RARELY(head >= old)) {
    return old;
  }
  pool_take(&space->pool, space->memory, head, n_pages);
  open_span(space, head, n_pages, size_class);
  page_set_add(with_room, head);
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
  page_set_remove_mask(&space->with_room[size_class], head / WORD_BITS,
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
  if (head == NO_PAGE) {
    return (Block){NULL, 0U};
  }
  pool_take(&space->pool, space->memory, head, n_pages);
  open_span(space, head, n_pages, LARGE_CLASS);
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
    page_set_add(&space->with_room[shape.size_class], head);
  }
}

void space_trim_large(Space* space, size_t head, size_t first, size_t count)
{
  Span* const old = &space->spans[head];
  const size_t n_pages = span_shape(old).n_pages;
  set_taken(old, 0U, 0U);
  set_shape(old, 0U, 0U);
  pool_give(&space->pool, head, first - head, true);
  pool_give(&space->pool, first + count, head + n_pages - first - count, true);
  space->stats->in_pages -= n_pages * PAGE_BYTES;
  space->stats->used -= (n_pages - count) * PAGE_BYTES;

  open_span(space, first, count, LARGE_CLASS);
  space->spans[first].n_free = 0U;
  set_taken(&space->spans[first], 0U, 1U);
}

Place space_locate(const Space* space, const void* address)
{
  Place place = {0U, 0U, 0U, {NULL, 0U}};
  const size_t offset = (uintptr_t)address - (uintptr_t)space->memory;
  if (pool_is_empty(&space->pool, offset / PAGE_BYTES)) {
    return place;
  }

  place.head = space->heads[offset / PAGE_BYTES];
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

size_t space_room(const Space* space, size_t size)
{
  const unsigned size_class = size_class_of(size);
  const SizeClass* const info = &size_classes[size_class];
  const size_t n_pages = size_class == LARGE_CLASS ? pages_for(size) : info->n_pages;

  size_t room = 0U;
  for (size_t page = 0U; page < pool_extent(&space->pool); ++page) {
    const Shape shape = span_shape(&space->spans[page]);
    if (shape.n_pages && shape.size_class == size_class) {
      room += space->spans[page].n_free;
    }
  }
  size_t first = 0U;
  for (size_t count = 0U; (count = pool_next_run(&space->pool, &first));
       first += count) {
    room += count / n_pages * info->n_slots;
  }
  return room;
}
