// The allocator of one space: spans of pages, each divided into slots of one size.
//
// Only the owner changes a space. The collector thread reads the atomic fields of its
// spans meanwhile, so the owner stores them with release, in the order: zeroed memory,
// stamp, taken bits. Whoever sees a bit therefore sees a stamp at least as new.

#ifndef TACET_SPACE_SPACE_H
#define TACET_SPACE_SPACE_H

#include "space/pool.h"
#include "space/size_class.h"
#include "space/supply.h"

#include <tacet/stats.h>

#include <stdalign.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/// There is one for every page. But for `head`, it is in use only where a span begins.
typedef struct {
  alignas(CACHE_LINE) _Atomic uint64_t taken[SLOT_WORDS];
  _Atomic uint64_t stamp; ///< The heap's sequence when a slot was last taken.
  _Atomic uint32_t shape; ///< Pages and class in one word, so that it cannot tear.
  uint32_t head;          ///< The page where this one's span begins.
  uint32_t handle;        ///< A hint: the cell of a large buffer, counted in cells.
  uint16_t n_free;
  bool dirty; ///< Free slots may not be zero.
} Span;

typedef struct {
  size_t n_pages; ///< 0 where no span begins.
  unsigned size_class;
} Shape;

typedef struct {
  char* memory;
  Span* spans;
  TacetSpaceStats* stats;

  bool keep_low; ///< Prefer a lower empty page to a higher span with room.
  Pool pool;
  Supply supply;
} Space;

/// Where an address lies.
typedef struct {
  size_t head;
  size_t slot;
  unsigned size_class;
  Block object; ///< Null if no taken slot is there.
} Place;

#define SHAPE_CLASS_BITS 8U

/// The tables that a space adds itself. They come first.
#define N_SPACE_TABLES 4U

static inline Shape span_shape(const Span* span)
{
  const uint32_t word = atomic_load_explicit(&span->shape, memory_order_acquire);
  return (Shape){word >> SHAPE_CLASS_BITS, word & ((1U << SHAPE_CLASS_BITS) - 1U)};
}

static inline uint64_t span_taken(const Span* span, size_t index)
{
  return atomic_load_explicit(&span->taken[index], memory_order_acquire);
}

/// Fetches what the next allocation after the one at `address` is likely to need.
static inline void space_prefetch(const Space* space, const void* address)
{
  const size_t page = (size_t)((const char*)address - space->memory) / PAGE_BYTES;
  __builtin_prefetch(address, 1);
  __builtin_prefetch(space->pool.summaries, 1);
  __builtin_prefetch(&space->pool.groups[page / WORD_BITS], 1);
  __builtin_prefetch(&space->spans[page + 1U], 1);
  __builtin_prefetch(space->memory + (page + 1U) * PAGE_BYTES, 1);
}

/// Lays out a space of `n_pages` addresses, of which `stats->capacity` may be in use.
void space_init(Space* space, Layout* layout, char* memory, size_t n_pages, bool grows,
                TacetSpaceStats* stats);

/// Takes a whole run of zeroed slots of an inline class, or none if there is no room.
Block space_take_run(Space* space, unsigned size_class, uint64_t stamp);

/// Takes one zeroed slot, or none if there is no room.
Block space_take_slot(Space* space, unsigned size_class, uint64_t stamp);

/// Takes a zeroed span for one large object, or none if there is no room.
Block space_take_large(Space* space, size_t size, uint64_t stamp);

/// Frees `count` taken slots of the span at `head`, and the span if none is left.
void space_free_slots(Space* space, size_t head, const uint64_t slots[SLOT_WORDS],
                      size_t count, bool dirty);

/// Frees all of the large span at `head` but `count` pages from `first`.
void space_trim_large(Space* space, size_t head, size_t first, size_t count);

/// Takes a slot like that at `place` in the lowest span that lies below it, if any. A
/// large one is not zeroed.
Block space_take_lower(Space* space, Place place, uint64_t stamp);

/// Frees the one slot at `place`. No cycle may have it in view.
void space_free_place(Space* space, Place place);

/// Gives the large object at `place` the lowest pages that it can have, its own
/// included, and returns them. The caller moves the contents. No cycle may have it in
/// view.
Block space_slide_large(Space* space, Place place, uint64_t stamp);

/// Grows the large object at `place` to `size` with zeroed pages, if they are empty.
bool space_extend_large(Space* space, Place place, size_t size, uint64_t stamp);

Place space_locate(const Space* space, const void* address);

/// Returns how many objects of `size`, which is at least 1, can be taken.
size_t space_room(const Space* space, size_t size);

/// Returns true, in constant time, if `count` such objects fit above all the others.
bool space_surely_fits(const Space* space, size_t size, size_t count);

/// Returns null if the allocator's invariants hold, or else one that does not.
const char* space_check(const Space* space);

#endif
