#include "marker/marker.h"

#include "base/unchecked.h"

#include <string.h>

#define STACK_DEPTH 4096U
#define STAGING_WORDS 256U
#define WORDS_PER_GRANULE (TACET_GRANULE / sizeof(Word))
#define GRANULES_PER_PAGE (PAGE_BYTES / TACET_GRANULE)

/// A large object is scanned in pieces, so that it does not flood the stack.
#define PIECE_GRANULES 16U
#define PIECE_WORDS (PIECE_GRANULES * WORDS_PER_GRANULE)
#define BATCH_WORDS (PIECE_WORDS + 64U)

void marker_init(Marker* marker, Arena* arena, char* memory, const size_t bytes[2])
{
  const size_t n_pointer_pages = bytes[0] / PAGE_BYTES;
  marker->memory = memory;
  marker->size = bytes[0] + bytes[1];
  marker->pointer_size = bytes[0];
  marker->first_page[0] = marker->end_page[0] = 0U;
  marker->first_page[1] = marker->end_page[1] = n_pointer_pages;
  marker->pages = arena_take(arena, marker->size / PAGE_BYTES, sizeof(PageView));
  marker->grey = arena_take(arena, n_pointer_pages * SLOT_WORDS, sizeof(uint64_t));
  marker->stack = arena_take(arena, STACK_DEPTH, sizeof(Pending));
  marker->staging = arena_take(arena, STAGING_WORDS, sizeof(Word));
}

/// Copies one span or empty page into the view, and returns its number of pages.
static size_t view_span(PageView* view, const Span* span, uint64_t sequence)
{
  const Shape shape = span_shape(span);
  if (!shape.n_pages) {
    *view = (PageView){.back = 0U};
    return 1U;
  }

  *view = (PageView){
      .reciprocal = size_classes[shape.size_class].reciprocal,
      .granules =
          (uint32_t)(slot_bytes(shape.size_class, shape.n_pages) / TACET_GRANULE),
      .n_pages = (uint32_t)shape.n_pages,
      .size_class = (uint8_t)shape.size_class,
  };
  for (size_t i = 0U; i < SLOT_WORDS; ++i) {
    view->white[i] = span_taken(span, i);
  }
  // Read after the bits, so an old stamp proves that none of them is new.
  view->spared = atomic_load_explicit(&span->stamp, memory_order_acquire) > sequence;
  for (size_t i = 1U; i < shape.n_pages; ++i) {
    view[i].back = (uint32_t)i;
  }
  return shape.n_pages;
}

void marker_view(Marker* marker, const Space spaces[2], const char* image,
                 uint64_t sequence)
{
  // A cancelled cycle may have left work behind.
  for (uint32_t next = marker->first_grey; next;
       next = marker->pages[next - 1U].next_grey) {
    memset(&marker->grey[(size_t)(next - 1U) * SLOT_WORDS], 0,
           SLOT_WORDS * sizeof(uint64_t));
  }
  marker->first_grey = 0U;
  marker->depth = 0U;
  marker->image = image;

  for (unsigned s = 0U; s < 2U; ++s) {
    PageView* const pages = &marker->pages[marker->first_page[s]];
    const size_t old_end = marker->end_page[s] - marker->first_page[s];
    const size_t extent = pool_extent(&spaces[s].pool);
    size_t page = 0U;
    while (page < extent) {
      page += view_span(&pages[page], &spaces[s].spans[page], sequence);
    }
    if (page < old_end) {
      memset(&pages[page], 0, (old_end - page) * sizeof(PageView));
    }
    marker->end_page[s] = marker->first_page[s] + page;
  }
}

typedef struct {
  size_t page; ///< Where the span begins.
  size_t slot;
} Slot;

static inline Slot slot_of(const PageView* pages, size_t offset)
{
  const size_t page = offset / PAGE_BYTES - pages[offset / PAGE_BYTES].back;
  return (Slot){page, slot_at(offset - page * PAGE_BYTES, pages[page].reciprocal)};
}

static inline Pending pending(size_t first_granule, size_t n_granules)
{
  return (uint64_t)n_granules << 32U | first_granule;
}

static inline Pending contents_of(const PageView* pages, Slot at)
{
  const size_t granules = pages[at.page].granules;
  return pending(at.page * GRANULES_PER_PAGE + at.slot * granules, granules);
}

static inline Words words_of(const Marker* marker, Pending piece)
{
  const char* const start = marker->image + (size_t)(uint32_t)piece * TACET_GRANULE;
  return (Words){(const Word*)(const void*)start,
                 (size_t)(piece >> 32U) * WORDS_PER_GRANULE};
}

static __attribute__((cold, noinline)) void turn_grey(Marker* marker, Slot at)
{
  PageView* const view = &marker->pages[at.page];
  marker->grey[at.page * SLOT_WORDS + at.slot / WORD_BITS] |= bit_of(at.slot);
  if (!view->listed) {
    view->listed = true;
    view->next_grey = marker->first_grey;
    marker->first_grey = (uint32_t)at.page + 1U;
  }
}

/// Moves one span's grey objects to the empty stack, and returns its new depth.
static size_t take_grey(Marker* marker)
{
  const size_t page = marker->first_grey - 1U;
  marker->first_grey = marker->pages[page].next_grey;
  marker->pages[page].listed = false;

  size_t depth = 0U;
  for (size_t i = 0U; i < SLOT_WORDS; ++i) {
    uint64_t* const grey = &marker->grey[page * SLOT_WORDS + i];
    for (; *grey; *grey &= *grey - 1U) {
      const Slot at = {page, i * WORD_BITS + lowest_bit(*grey)};
      marker->stack[depth++] = contents_of(marker->pages, at);
    }
  }
  return depth;
}

// Marking goes in three passes over a batch: gather, resolve, mark. Within a pass no
// step depends on the one before, so the processor overlaps their latencies and cache
// misses. One at a time, each pointer would wait for the last store to the bitmap.

/// A word that points into the heap.
typedef struct {
  uint64_t* white;
  uint64_t bit;
  Pending contents; ///< Empty for an atomic object.
} Candidate;

static inline size_t gather(const Marker* marker, size_t* offsets, size_t count,
                            Words words)
{
  const uintptr_t memory = (uintptr_t)marker->memory;
  const size_t size = marker->size;
  for (size_t i = 0U; i < words.count; ++i) {
    const size_t offset = words.first[i] - memory;
    offsets[count] = offset;
    count += offset < size; // Not a branch, which nothing could predict
  }
  return count;
}

static inline void mark_batch(Marker* marker, const size_t* offsets, size_t count)
{
  PageView* const pages = marker->pages;
  const size_t pointer_size = marker->pointer_size;
  const char* const image = marker->image;
  Candidate candidates[BATCH_WORDS];
  // The last will be scanned first, so it is fetched first.
  for (size_t i = count; i--;) {
    const Slot at = slot_of(pages, offsets[i]);
    candidates[i].white = &pages[at.page].white[at.slot / WORD_BITS];
    candidates[i].bit = bit_of(at.slot);
    candidates[i].contents = 0U;
    if (offsets[i] < pointer_size) {
      __builtin_prefetch(image + offsets[i]);
      candidates[i].contents = contents_of(pages, at);
    }
  }

  Pending* const stack = marker->stack;
  size_t depth = marker->depth;
  for (size_t i = 0U; i < count; ++i) {
    const Candidate candidate = candidates[i];
    if (*candidate.white & candidate.bit) {
      *candidate.white ^= candidate.bit;
      if (!candidate.contents) {
        continue;
      }
      if (depth < STACK_DEPTH) {
        stack[depth++] = candidate.contents;
      } else {
        turn_grey(marker, slot_of(pages, offsets[i]));
      }
    }
  }
  marker->depth = depth;
}

void marker_scan(Marker* marker, Words words)
{
  size_t offsets[BATCH_WORDS];
  for (size_t done = 0U; done < words.count; done += BATCH_WORDS) {
    const Words part = {words.first + done, min_size(BATCH_WORDS, words.count - done)};
    mark_batch(marker, offsets, gather(marker, offsets, 0U, part));
  }
}

void marker_scan_foreign(Marker* marker, Words words)
{
  for (size_t done = 0U; done < words.count; done += STAGING_WORDS) {
    const size_t count = min_size(STAGING_WORDS, words.count - done);
    unchecked_copy(marker->staging, words.first + done, count * sizeof(Word));
    marker_scan(marker, (Words){marker->staging, count});
  }
}

void marker_mark(Marker* marker, const void* address)
{
  const Word word = (uintptr_t)address;
  marker_scan(marker, (Words){&word, 1U});
}

void marker_mark_children(Marker* marker, const void* address)
{
  const size_t offset = (uintptr_t)address - (uintptr_t)marker->memory;
  if (offset < marker->pointer_size) {
    marker_scan(marker, words_of(marker, contents_of(marker->pages,
                                                     slot_of(marker->pages, offset))));
  }
}

bool marker_drain(Marker* marker, size_t budget)
{
  size_t offsets[BATCH_WORDS];
  Pending* const stack = marker->stack;
  const Marker fixed = *marker; // No store aliases a copy, so it stays in registers
  for (size_t spent = 0U; spent < budget;) {
    size_t depth = marker->depth;
    if (!depth && !(depth = marker->first_grey ? take_grey(marker) : 0U)) {
      return true;
    }

    size_t count = 0U;
    while (depth && count <= BATCH_WORDS - PIECE_WORDS) {
      Pending piece = stack[--depth];
      if (piece >= pending(0U, PIECE_GRANULES + 1U)) {
        stack[depth++] = piece + PIECE_GRANULES - pending(0U, PIECE_GRANULES);
        piece = pending((uint32_t)piece, PIECE_GRANULES);
      }
      const Words words = words_of(&fixed, piece);
      for (size_t i = 0U; i < words.count; i += WORDS_PER_GRANULE) {
        count =
            gather(&fixed, offsets, count, (Words){words.first + i, WORDS_PER_GRANULE});
      }
      spent += words.count;
    }
    marker->depth = depth;
    mark_batch(marker, offsets, count);
  }
  return false;
}

void marker_keep(Marker* marker, const void* start, size_t size)
{
  const size_t first = (uintptr_t)start - (uintptr_t)marker->memory;
  if (size) {
    // A range that is kept always lies within one span.
    const Slot low = slot_of(marker->pages, first);
    const Slot high = slot_of(marker->pages, first + size - 1U);
    for (size_t i = 0U; i < SLOT_WORDS; ++i) {
      marker->pages[low.page].white[i] &= ~range_mask(i, low.slot, high.slot + 1U);
    }
  }
}

Colour marker_colour(const Marker* marker, const void* address)
{
  const size_t offset = (uintptr_t)address - (uintptr_t)marker->memory;
  if (offset >= marker->size) {
    return COLOUR_KEPT;
  }
  const Slot at = slot_of(marker->pages, offset);
  const PageView* const view = &marker->pages[at.page];
  if (!has_bit(view->white, at.slot)) {
    return COLOUR_KEPT;
  }
  return view->spared ? COLOUR_UNSURE : COLOUR_WHITE;
}

size_t marker_next_garbage(Marker* marker, size_t page)
{
  for (unsigned s = 0U; s < 2U; ++s) {
    page = max_size(page, marker->first_page[s]);
    for (; page < marker->end_page[s];
         page += max_size(marker->pages[page].n_pages, 1U)) {
      PageView* const view = &marker->pages[page];
      int n_dead = 0;
      for (size_t i = 0U; i < SLOT_WORDS; ++i) {
        n_dead += view->white[i] ? __builtin_popcountll(view->white[i]) : 0;
      }
      if (n_dead && !view->spared) {
        view->n_dead = (uint16_t)n_dead;
        return page;
      }
    }
  }
  return NO_PAGE;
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

Block marker_next_run(const Marker* marker, size_t page, size_t* slot)
{
  const PageView* const view = &marker->pages[page];
  const size_t slot_size = (size_t)view->granules * TACET_GRANULE;
  const size_t first = next_with_colour(view, *slot, true);
  *slot = next_with_colour(view, first, false);
  return first == *slot
             ? (Block){NULL, 0U}
             : (Block){marker->memory + page * PAGE_BYTES + first * slot_size,
                       (*slot - first) * slot_size};
}
