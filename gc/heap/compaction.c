#include "heap/compaction.h"

#include "heap/buffer.h"
#include "heap/collect.h"
#include "os/time.h"

#include <string.h>

/// What a copy from cold caches takes, to tell whether a block has time for one.
#define NS_PER_BYTE 0.25

typedef struct {
  TacetHeap* heap;
  Space* space;
  size_t wanted;
  size_t credit; ///< The bytes of it that the caller has already.
  uint64_t deadline;
  bool within_block;
} Compaction;

static bool has_time(const Compaction* self, size_t size)
{
  const double ticks = (double)size * NS_PER_BYTE / self->heap->ns_per_tick;
  return self->deadline == NO_DEADLINE || os_ticks() + (uint64_t)ticks < self->deadline;
}

static bool fits(const Compaction* self)
{
  return space_room(self->space, self->wanted);
}

static void lower(const Compaction* self, Cell* buffer, Place place)
{
  TacetHeap* const heap = self->heap;
  if (buffer->moving || (self->within_block && buffer->lent_in == buffer_block(heap)) ||
      !has_time(self, buffer->size)) {
    return;
  }

  const uint64_t stamp = mutator_sequence(&heap->mutator);
  const bool large = place.size_class == LARGE_CLASS;
  const Block to = large ? space_slide_large(self->space, place, stamp)
                         : space_take_lower(self->space, place, stamp);
  if (to.start && to.start != place.object.start) {
    memmove(to.start, place.object.start, buffer->size);
    if (!large) {
      space_free_place(self->space, place);
    }
    buffer_set_data(heap, buffer, to.start);
    ++heap->stats.moves;
  }
}

/// Those above `line` go first, or each would move only into its neighbour's place.
static void lower_small(const Compaction* self, size_t line)
{
  for (size_t offset = 0U; offset != SIZE_MAX && has_time(self, 0U);) {
    Cell* const buffer = buffer_next(self->heap, &offset);
    if (buffer && buffer_data(buffer) >= self->space->memory + line) {
      const Place place = buffer_place(self->heap, buffer);
      if (place.size_class != LARGE_CLASS) {
        lower(self, buffer, place);
      }
    }
  }
}

/// From the bottom up, so that the holes gather in front of it.
static void lower_large(const Compaction* self)
{
  const Space* const space = self->space;
  for (size_t page = 0U;
       pool_next_used(&space->pool, &page, max_size(pool_extent(&space->pool), page)) &&
       has_time(self, 0U);) {
    const Span* const span = &space->spans[page];
    const Shape shape = span_shape(span);
    Cell* const buffer =
        shape.size_class == LARGE_CLASS
            ? buffer_at(self->heap, space->memory + (size_t)span->handle * CELL_BYTES)
            : NULL;
    if (buffer && buffer_data(buffer) == space->memory + page * PAGE_BYTES) {
      lower(self, buffer, buffer_place(self->heap, buffer));
    }
    page += max_size(shape.n_pages, 1U);
  }
}

/// Returns whether the request would fit had the move not taken its destination.
static bool is_in_the_way(const Compaction* self, const Copier* copier)
{
  const Pool* const pool = &self->space->pool;
  const Place place = space_locate(self->space, copier->to);
  const size_t end = place.head + span_shape(&self->space->spans[place.head]).n_pages;
  const size_t first =
      place.head - page_set_run_before(pool_set(pool, SET_HOLES), place.head);
  const size_t wanted_end = first + round_up(self->wanted, PAGE_BYTES) / PAGE_BYTES;
  return wanted_end <= end || pool_has_run(pool, end, wanted_end - end);
}

/// A move in the background holds room twice over. With a deadline it is left to
/// finish, unless it lies where the request would fit.
static void reclaim_destinations(const Compaction* self)
{
  Mover* const mover = &self->heap->mover;
  if (mover->move.buffer &&
      (self->deadline == NO_DEADLINE || is_in_the_way(self, mover->move.copier))) {
    mover_abandon(self->heap);
  }
  for (unsigned i = 0U; i < N_COPIERS && !mover->move.buffer; ++i) {
    void* const to = mover->destinations[i];
    if (to && copier_is_idle(&mover->copiers[i])) {
      space_free_place(self->space, space_locate(self->space, to));
      mover->destinations[i] = NULL;
    }
  }
}

static void work(const Compaction* self)
{
  const TacetStats* const stats = &self->heap->stats;
  const TacetSpaceStats* const space = self->space->stats;
  reclaim_destinations(self);
  if (self->wanted > space->capacity - space->used + self->credit) {
    return; // It is full
  }
  lower_small(self, space->used);
  for (uint64_t moves = UINT64_MAX; moves != stats->moves && !fits(self);) {
    moves = stats->moves;
    lower_large(self);
    if (!fits(self)) {
      lower_small(self, 0U);
    }
  }
}

static bool compact(TacetHeap* heap, size_t size, size_t credit, bool within_block)
{
  if (!heap->has_buffers || heap->settings.debug || heap->paused) {
    return false;
  }
  const uint64_t start = os_ticks();
  const uint64_t spare = (uint64_t)pacer_spare_ticks(heap);
  const bool timed = heap->settings.kind != TACET_OFFLINE_HEAP && heap->seconds > 0.0 &&
                     heap_has_deadline(heap);
  const Compaction compaction = {
      heap,
      &heap->spaces[TACET_ATOMIC_SPACE],
      size,
      credit,
      timed ? start + spare - (heap->cost_ticks < spare ? heap->cost_ticks : spare)
            : NO_DEADLINE,
      within_block};

  // Old places are freed at once, so no cycle may go on that has seen them.
  heap_end_parcels(heap);
  takeover_begin(&heap->takeover);
  (void)heap_apply_verdict(heap, SIZE_MAX);
  work(&compaction);
  takeover_end(&heap->takeover);

  heap->cost_ticks += os_ticks() - start;
  return fits(&compaction);
}

bool heap_compact(TacetHeap* heap, size_t size, size_t credit)
{
  return compact(heap, size, credit, true);
}

bool heap_compact_between_blocks(TacetHeap* heap, size_t size)
{
  return compact(heap, size, 0U, false);
}
