#include "heap/mover.h"

#include "base/unchecked.h"
#include "heap/buffer.h"
#include "heap/compaction.h"
#include "os/time.h"

/// Handing over a buffer of up to this size would cost the owner more than copying it.
#define OWN_COPY_BYTES PAGE_BYTES

// What the owner does in one block: cells that it looks at, and bytes that it copies.
#define CELLS_PER_BLOCK 128U
#define OWN_MOVES_PER_BLOCK 16U
#define OWN_CHUNKS_PER_BLOCK 4U
#define MAX_REPEATED_BYTES (256U * KIB)

#define CHUNKS_PER_CHORE 128U

/// Well above the longest that the collector thread sleeps.
#define STALL_SECONDS 0.25

// A buffer that is written too heavily to move leaves its destination as garbage, whose
// collection would start the next try. So the scans rest, for ever longer.
#define FIRST_REST_SECONDS 4.0
#define LONGEST_REST_SECONDS 256.0

bool mover_has_chore(const Mover* mover)
{
  return copier_has_work(&mover->copiers[0]);
}

bool mover_is_at_work(const Mover* mover)
{
  return atomic_load_explicit(&mover->at_work, memory_order_relaxed);
}

void mover_do_chore(Mover* mover)
{
  for (unsigned i = 0U; i < CHUNKS_PER_CHORE && copier_step(&mover->copiers[0]); ++i) {
  }
}

// One move ----------------------------------------------------------------------------

static Range join(Range a, Range b)
{
  return (Range){min_size(a.start, b.start), max_size(a.end, b.end)};
}

static size_t length(Range range)
{
  return excess(range.end, range.start);
}

void mover_note_write(Mover* mover, size_t offset, size_t size)
{
  Move* const move = &mover->move;
  const Range range = {offset - offset % sizeof(Word),
                       round_up(offset + size, sizeof(Word))};

  // It joins the range that grows least, if the two touch or the list is full.
  size_t nearest = 0U;
  size_t least_growth = SIZE_MAX;
  for (size_t i = 0U; i < move->n_writes; ++i) {
    const size_t growth =
        length(join(move->writes[i], range)) - length(move->writes[i]);
    nearest = growth < least_growth ? i : nearest;
    least_growth = min_size(growth, least_growth);
  }
  if (least_growth <= length(range) || move->n_writes == MAX_WRITES) {
    move->writes[nearest] = join(move->writes[nearest], range);
  } else {
    move->writes[move->n_writes++] = range;
  }
}

static bool is_alive(const TacetHeap* heap, Cell* buffer)
{
  return buffer && buffer_at(heap, buffer) && buffer->moving;
}

/// The pacer hears of the destination only now, when there is garbage to be found.
static void end_move(TacetHeap* heap, Move* move)
{
  heap->stats.spaces[TACET_ATOMIC_SPACE].allocated += move->unaccounted;
  ++heap->n_refills;
  move->buffer = NULL;
}

void mover_abandon(TacetHeap* heap)
{
  Move* const move = &heap->mover.move;
  if (move->buffer) {
    if (is_alive(heap, move->buffer)) {
      move->buffer->moving = false;
    }
    copier_cancel(move->copier);
    end_move(heap, move);
    ++heap->stats.abandoned_moves;
  }
}

static void note_move(TacetHeap* heap, Cell* buffer, char* to)
{
  buffer_set_data(heap, buffer, to);
  buffer->moving = false;
  ++heap->stats.moves;
}

static void repeat(const Copier* copier, Range range)
{
  if (length(range)) {
    unchecked_copy(copier->to + range.start, copier->from + range.start, length(range));
  }
}

/// Brings the chunks that are done up to date, and returns whether that is all of them.
static bool repeat_writes(Move* move)
{
  const Copier* const copier = move->copier;
  const CopyState state = copier_sync(move->copier);
  const size_t done = state.n_left * CHUNK_BYTES;
  if (move->spoiled.start >= done) {
    repeat(copier, move->spoiled);
    move->spoiled = (Range){0U, 0U};
  }
  for (size_t i = 0U; i < move->n_writes; ++i) {
    const Range write = move->writes[i];
    repeat(copier, (Range){max_size(write.start, done), write.end});
    if (state.claimed && write.start < done && write.end > done - CHUNK_BYTES) {
      move->spoiled = (Range){done - CHUNK_BYTES, min_size(done, copier->size)};
    }
  }
  move->n_writes = 0U;
  return !state.n_left;
}

/// Has the owner copy if the thread does not. Returns false if that is frozen in a
/// chunk.
static bool keep_moving(TacetHeap* heap, Move* move)
{
  Mover* const mover = &heap->mover;
  const CopyState state = copier_sync(move->copier);
  if (state.n_left != move->n_left) {
    move->n_left = state.n_left;
    move->since = heap->pacer.now;
  }
  const bool stalled = heap->pacer.now - move->since > STALL_SECONDS;
  mover->unaided = mover->unaided || stalled;
  if (mover->unaided || move->copier != mover->copiers || !heap_has_deadline(heap)) {
    for (unsigned i = 0U; i < OWN_CHUNKS_PER_BLOCK && copier_step(move->copier); ++i) {
    }
  }
  pacer_stir(&heap->pressure);
  return !(stalled && state.claimed);
}

static size_t bytes_written(const Move* move)
{
  size_t total = 0U;
  for (size_t i = 0U; i < move->n_writes; ++i) {
    total += length(move->writes[i]);
  }
  return total;
}

static void rest(Mover* mover, double now)
{
  if (now >= mover->rest_end) {
    const double longer = mover->rest > 0.0 ? 4.0 * mover->rest : FIRST_REST_SECONDS;
    mover->rest = longer < LONGEST_REST_SECONDS ? longer : LONGEST_REST_SECONDS;
    mover->rest_end = now + mover->rest;
  }
}

static void advance(TacetHeap* heap, Move* move)
{
  Mover* const mover = &heap->mover;
  Copier* const copier = move->copier;
  if (!is_alive(heap, move->buffer)) {
    mover_abandon(heap);
    return;
  }
  if (bytes_written(move) > MAX_REPEATED_BYTES && heap_has_deadline(heap)) {
    mover_abandon(heap);
    rest(mover, heap->pacer.now);
    return;
  }

  if (move->stage == MOVE_OPTIMISTIC && move->n_writes) {
    copier_cancel(copier);
    move->stage = MOVE_RESTARTING;
    ++heap->stats.abandoned_moves;
  }
  if (move->stage == MOVE_RESTARTING) {
    move->n_writes = 0U;
    if (copier_is_idle(copier)) {
      copier_start(copier, copier->to, copier->from, copier->size);
      move->stage = MOVE_REPEATING;
    }
  }

  if (!keep_moving(heap, move)) { // The scan takes it up again, with the other copier
    mover->cursor =
        (size_t)((char*)move->buffer - heap->spaces[TACET_ATOMIC_SPACE].memory);
    mover_abandon(heap);
  } else if (move->stage != MOVE_RESTARTING && repeat_writes(move)) {
    note_move(heap, move->buffer, copier->to);
    mover->destinations[copier - mover->copiers] = NULL;
    end_move(heap, move);
  }
}

// Choosing ----------------------------------------------------------------------------

/// Returns whether the buffer has moved, or begun to.
static bool begin(TacetHeap* heap, Cell* buffer)
{
  Mover* const mover = &heap->mover;
  Space* const space = &heap->spaces[TACET_ATOMIC_SPACE];
  const Place place = buffer_place(heap, buffer);
  const size_t middle =
      (size_t)(place.object.start - space->memory) + place.object.size / 2U;
  const Block to =
      middle > mover->line
          ? space_take_lower(space, place, mutator_sequence(&heap->mutator))
          : (Block){NULL, 0U};
  if (!to.start) {
    return false;
  }

  ++heap->n_refills; // So that the pacer learns what was taken
  const size_t size = round_up(buffer->size, sizeof(Word));
  if (size <= OWN_COPY_BYTES) {
    unchecked_copy(to.start, place.object.start,
                   size); // If it is dead, a sweep zeroes it
    note_move(heap, buffer, to.start);
    return true;
  }

  const unsigned index = !copier_is_idle(&mover->copiers[0]);
  mover->destinations[index] = to.start;
  mover->move = (Move){
      .buffer = buffer, .copier = &mover->copiers[index], .since = heap->pacer.now};
  mover->move.unaccounted = to.size;
  space->stats->allocated -= to.size;
  buffer->moving = true;
  copier_start(mover->move.copier, to.start, place.object.start, size);
  pacer_stir(&heap->pressure);
  return true;
}

static void scan(TacetHeap* heap, Mover* mover)
{
  size_t n_moved = 0U;
  for (unsigned i = 0U; i < CELLS_PER_BLOCK && n_moved < OWN_MOVES_PER_BLOCK &&
                        mover->scanning && !mover->move.buffer;
       ++i) {
    Cell* const buffer = buffer_next(heap, &mover->cursor);
    n_moved += buffer && begin(heap, buffer);
    mover->scanning = mover->cursor != SIZE_MAX;
  }
}

/// What lies above the bytes in use would fit into the holes below them, so moving just
/// that takes each buffer once. After a refusal, anything that can go lower does.
static void plan(TacetHeap* heap, Mover* mover)
{
  const Space* const space = &heap->spaces[TACET_ATOMIC_SPACE];
  const size_t used = space->stats->used;
  const size_t in_holes = excess(pool_extent(&space->pool) * PAGE_BYTES, used);
  if (mover->refused || (in_holes > (space->stats->capacity - used) / 16U &&
                         heap->pacer.now >= mover->rest_end)) {
    mover->scanning = true;
    mover->unaided = false;
    mover->cursor = 0U;
    mover->line = mover->refused ? 0U : used;
  }
  mover->collections = heap->stats.collections;
}

/// A space that grows has addresses to spare, and only compacts for a refusal.
static bool works_in_background(const TacetHeap* heap)
{
  const Settings* const settings = &heap->settings;
  return settings->kind != TACET_OFFLINE_HEAP && !settings->grows[TACET_ATOMIC_SPACE] &&
         !settings->debug && !heap->paused;
}

void mover_end_block(TacetHeap* heap)
{
  Mover* const mover = &heap->mover;
  if (!mover->scanning && !mover->refused && !mover->destinations[0] &&
      !mover->destinations[1] && mover->collections == heap->stats.collections) {
    return;
  }

  const uint64_t start = os_ticks();
  if (mover->move.buffer) {
    advance(heap, &mover->move);
  }
  heap->cost_ticks += os_ticks() - start;
  if (mover->refused && heap_compact_between_blocks(heap, mover->refused)) {
    mover->refused = 0U;
  }

  const uint64_t resumed = os_ticks();
  for (unsigned i = 0U; i < N_COPIERS; ++i) {
    const bool in_use = mover->move.buffer && mover->move.copier == &mover->copiers[i];
    if (!in_use && copier_is_idle(&mover->copiers[i])) {
      mover->destinations[i] = NULL;
    }
  }
  if (!works_in_background(heap)) {
    mover->collections = heap->stats.collections;
  } else {
    if (!mover->scanning &&
        (mover->refused || mover->collections != heap->stats.collections)) {
      plan(heap, mover);
    }
    scan(heap, mover);
  }
  mover->refused = 0U;
  atomic_store_explicit(&mover->at_work, mover->move.buffer, memory_order_relaxed);
  heap->cost_ticks += os_ticks() - resumed;
}
