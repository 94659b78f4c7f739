#include "collection/marker.h"

#include "collection/unchecked.h"

#include <string.h>

#define STACK_DEPTH 4096U
#define STAGING_WORDS 256U
#define WORDS_PER_GRANULE (TACET_GRANULE / sizeof(Word))
#define GRANULES_PER_PAGE (PAGE_BYTES / TACET_GRANULE)

/// A large object is scanned in pieces, so that it does not flood the stack.
#define PIECE_GRANULES 64U

/// Objects wait in a queue of this length while their memory is fetched.
#define PREFETCH_DEPTH 8U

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

/// Copies one span into the view, or an empty page, and returns how many pages that
/// was.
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

static inline Pending contents_of(const PageView* pages, Slot at)
{
  const uint32_t granules = pages[at.page].granules;
  return (Pending){(uint32_t)(at.page * GRANULES_PER_PAGE + at.slot * granules),
                   granules};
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

/// The inner loop. `fixed` is a copy of `*marker`, which the compiler can keep in
/// registers since no store aliases it. Returns the stack's new depth.
static inline __attribute__((always_inline)) size_t
scan(Marker* marker, const Marker* fixed, size_t depth, const Word* words, size_t count)
{
  for (size_t i = 0U; i < count; ++i) {
    const size_t offset = words[i] - (uintptr_t)fixed->memory;
    if (offset >= fixed->size) {
      continue;
    }
    const Slot at = slot_of(fixed->pages, offset);
    uint64_t* const white = &fixed->pages[at.page].white[at.slot / WORD_BITS];
    if (!(*white & bit_of(at.slot))) {
      continue;
    }
    *white ^= bit_of(at.slot);
    if (offset >= fixed->pointer_size) {
      continue;
    }
    if (depth < STACK_DEPTH) {
      fixed->stack[depth++] = contents_of(fixed->pages, at);
    } else {
      turn_grey(marker, at);
    }
  }
  return depth;
}

void marker_scan(Marker* marker, Words words)
{
  const Marker fixed = *marker;
  marker->depth = scan(marker, &fixed, marker->depth, words.first, words.count);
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

static const Word* image_at(const Marker* marker, size_t granule)
{
  return (const Word*)(const void*)(marker->image + granule * TACET_GRANULE);
}

void marker_mark_children(Marker* marker, const void* address)
{
  const size_t offset = (uintptr_t)address - (uintptr_t)marker->memory;
  if (offset < marker->pointer_size) {
    const Pending all = contents_of(marker->pages, slot_of(marker->pages, offset));
    marker_scan(marker,
                (Words){image_at(marker, all.first), all.count * WORDS_PER_GRANULE});
  }
}

bool marker_drain(Marker* marker, size_t budget)
{
  const Marker fixed = *marker;
  size_t depth = marker->depth;
  Pending queue[PREFETCH_DEPTH];
  size_t n_in = 0U;
  size_t n_out = 0U;

  for (size_t spent = 0U;;) {
    while (depth && n_in - n_out < PREFETCH_DEPTH && spent < budget) {
      Pending piece = fixed.stack[--depth];
      if (piece.count > PIECE_GRANULES) {
        fixed.stack[depth++] =
            (Pending){piece.first + PIECE_GRANULES, piece.count - PIECE_GRANULES};
        piece.count = PIECE_GRANULES;
      }
      __builtin_prefetch(image_at(&fixed, piece.first));
      queue[n_in++ % PREFETCH_DEPTH] = piece;
      spent += piece.count;
    }

    if (n_out != n_in) {
      const Pending piece = queue[n_out++ % PREFETCH_DEPTH];
      depth = scan(marker, &fixed, depth, image_at(&fixed, piece.first),
                   piece.count * WORDS_PER_GRANULE);
    } else if (!depth && marker->first_grey) {
      depth = take_grey(marker);
    } else {
      marker->depth = depth;
      return !depth;
    }
  }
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
