#include "heap/space.h"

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
  if (size_class == CELL_CLASS) {
    flip_cell_page(space, head);
  }

  TacetSpaceStats* const stats = space->stats;
  stats->in_pages += n_pages * PAGE_BYTES;
  stats->peak_in_pages = max_size(stats->peak_in_pages, stats->in_pages);
}

static void close_span(Space* space, size_t head, Shape shape)
{
  if (shape.size_class == CELL_CLASS) {
    flip_cell_page(space, head);
  }
  if (shape.size_class != LARGE_CLASS) {
    page_set_remove(&space->with_room[shape.size_class], head);
  }
  set_shape(&space->spans[head], 0U, 0U);
  pool_give(&space->pool, head, shape.n_pages, space->spans[head].dirty);
  space->stats->in_pages -= shape.n_pages * PAGE_BYTES;
}

static Block take_run(Space* space, size_t head, size_t first, size_t count,
                      size_t slot_size, uint64_t stamp)
{
  Span* const span = &space->spans[head];
  const Block block = {space->memory + head * PAGE_BYTES + first * slot_size,
                       count * slot_size};
  if (span->dirty) {
    memset(block.start, 0, block.size);
  }
  atomic_store_explicit(&span->stamp, stamp, memory_order_release);
  for (size_t i = first / WORD_BITS; i < words_for(first + count); ++i) {
    set_taken(span, i, span_taken(span, i) | range_mask(i, first, first + count));
  }
  span->n_free = (uint16_t)(span->n_free - count);
  span->dirty = span->dirty && span->n_free;

  TacetSpaceStats* const stats = space->stats;
  stats->allocated += block.size;
  stats->used += block.size;
  stats->peak_used = max_size(stats->peak_used, stats->used);
  return block;
}

/// Returns a span with a free slot, or NO_PAGE.
static size_t span_with_room(Space* space, unsigned size_class)
{
  PageSet* const with_room = &space->with_room[size_class];
  const size_t old = page_set_first(with_room, pool_extent(&space->pool));
  if (old != NO_PAGE &&
      !(space->keep_low && page_set_first(&space->pool.holes, old) < old)) {
    return old;
  }

  const size_t n_pages = size_classes[size_class].n_pages;
  const size_t head = pool_find(&space->pool, n_pages);
  if (head >= old) {
    return old;
  }
  pool_take(&space->pool, space->memory, head, n_pages);
  open_span(space, head, n_pages, size_class);
  page_set_add(with_room, head);
  return head;
}

/// Returns the first slot from `from` that is `taken` or not, or else `limit`.
static size_t next_slot(const Span* span, size_t from, size_t limit, bool taken)
{
  for (size_t i = from / WORD_BITS; i < words_for(limit); ++i) {
    const uint64_t word = taken ? span_taken(span, i) : ~span_taken(span, i);
    const uint64_t matches = word & range_mask(i, from, limit);
    if (matches) {
      return i * WORD_BITS + lowest_bit(matches);
    }
  }
  return limit;
}

Block space_take_slots(Space* space, unsigned size_class, size_t max_slots,
                       uint64_t stamp)
{
  const size_t head = span_with_room(space, size_class);
  if (head == NO_PAGE) {
    return (Block){NULL, 0U};
  }

  const SizeClass* const info = &size_classes[size_class];
  const Span* const span = &space->spans[head];
  const size_t first = next_slot(span, 0U, info->n_slots, false);
  const size_t limit = min_size(info->n_slots, first + max_slots);
  const size_t count = next_slot(span, first, limit, true) - first;
  if (count == span->n_free) {
    page_set_remove(&space->with_room[size_class], head);
  }
  return take_run(space, head, first, count, info->bytes, stamp);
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
  return take_run(space, head, 0U, 1U, n_pages * PAGE_BYTES, stamp);
}

void space_free_slots(Space* space, size_t head, const uint64_t slots[SLOT_WORDS],
                      size_t count, bool dirty)
{
  Span* const span = &space->spans[head];
  const Shape shape = span_shape(span);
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
