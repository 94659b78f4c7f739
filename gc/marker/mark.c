// Following pointers.

#include "base/checkers.h"
#include "base/unchecked.h"
#include "marker/slot.h"

#include <string.h>

#define STAGING_WORDS 96U
#define WORDS_PER_GRANULE (TACET_GRANULE / sizeof(Word))
#define GRANULES_PER_PAGE (PAGE_BYTES / TACET_GRANULE)

/// A large object is scanned in pieces, so that it does not flood the stack.
#define PIECE_GRANULES 16U
#define PIECE_WORDS (PIECE_GRANULES * WORDS_PER_GRANULE)
#define BATCH_WORDS (PIECE_WORDS + 64U)

/// Objects with no pointers never fill a batch, so the words scanned end it too.
#define MAX_BATCH_WORK (8U * BATCH_WORDS)

/// With fewer objects than this waiting, a batch has nothing to overlap.
#define SHALLOW_DEPTH 4U

static inline Pending pending(size_t first_granule, size_t n_granules)
{
  return (uint64_t)n_granules << 32U | first_granule;
}

static inline size_t first_granule_of(Slot at)
{
  return at.page * GRANULES_PER_PAGE + at.slot * at.view->granules;
}

static inline Pending contents_of(Slot at)
{
  return pending(first_granule_of(at), at.view->granules);
}

static inline const Word* word_at(const Marker* marker, size_t granule)
{
  return (const Word*)(const void*)(marker->image + granule * TACET_GRANULE);
}

static inline Words words_of(const Marker* marker, Pending piece)
{
  return (Words){word_at(marker, (uint32_t)piece),
                 (size_t)(piece >> 32U) * WORDS_PER_GRANULE};
}

static __attribute__((cold, noinline)) void turn_grey(Marker* marker, size_t offset)
{
  const Slot at = slot_of(marker, offset);
  uint64_t* const grey = &marker->grey[at.page * SLOT_WORDS];
  if (at.view && !at.view->listed) {
    memset(grey, 0, SLOT_WORDS * sizeof(uint64_t)); // A cancelled cycle leaves bits
    at.view->listed = true;
    at.view->next_grey = marker->first_grey;
    marker->first_grey = (uint32_t)at.page + 1U;
  }
  grey[at.slot / WORD_BITS] |= bit_of(at.slot);
}

/// Moves one span's grey objects to the empty stack.
static void take_grey(Marker* marker)
{
  const size_t page = marker->first_grey - 1U;
  PageView* const view = &marker->views[0].pages[page];
  marker->first_grey = view->next_grey;
  view->listed = false;
  for (size_t i = 0U; i < SLOT_WORDS; ++i) {
    for (uint64_t rest = marker->grey[page * SLOT_WORDS + i]; rest; rest &= rest - 1U) {
      marker->stack[marker->depth++] =
          contents_of((Slot){view, page, i * WORD_BITS + lowest_bit(rest)});
    }
  }
}

// Marking goes in three passes over a batch: gather, resolve, mark. Within a pass no
// step depends on the one before, so the processor overlaps their latencies and cache
// misses. One at a time, each pointer would wait for the last store to the bitmap.

/// A word that points into the heap.
typedef struct {
  uint64_t* white;
  uint64_t bit;     ///< 0 if it points to no span.
  Pending contents; ///< Empty for an atomic object.
} Candidate;

static inline size_t gather(const Marker* marker, size_t* offsets, size_t count,
                            Words words)
{
  const uintptr_t memory = (uintptr_t)marker->memory;
  const size_t size = marker->views[1].offset + marker->views[1].size;
  for (size_t i = 0U; i < words.count; ++i) {
    const size_t offset = unchecked_word(&words.first[i]) - memory;
    offsets[count] = offset;
    count += offset < size; // Not a branch, which nothing could predict
  }
  return count;
}

static inline Candidate resolve(const Marker* marker, size_t offset)
{
  const bool has_pointers = offset < marker->views[0].size;
  const Slot at = has_pointers ? slot_in(marker->views[0].pages, marker->epoch, offset)
                               : slot_of(marker, offset);
  if (RARELY(!at.view)) {
    return (Candidate){marker->stack, 0U, 0U};
  }
  if (has_pointers) {
    __builtin_prefetch(marker->image + offset);
  }
  return (Candidate){&at.view->white[at.slot / WORD_BITS], bit_of(at.slot),
                     has_pointers ? contents_of(at) : 0U};
}

/// `fixed` is a copy of the marker, which no store aliases, so it stays in registers.
static inline void mark_batch(Marker* marker, const Marker* fixed,
                              const size_t* offsets, size_t count)
{
  Candidate candidates[BATCH_WORDS];
  // The last will be scanned first, so it is fetched first.
  for (size_t i = count; i--;) {
    candidates[i] = resolve(fixed, offsets[i]);
  }

  size_t depth = marker->depth;
  size_t n_marked = 0U;
  for (size_t i = 0U; i < count; ++i) {
    const Candidate candidate = candidates[i];
    if (*candidate.white & candidate.bit) {
      *candidate.white ^= candidate.bit;
      ++n_marked;
      if (!candidate.contents) {
        continue;
      }
      if (depth < MARK_STACK_DEPTH) {
        fixed->stack[depth++] = candidate.contents;
      } else {
        turn_grey(marker, offsets[i]);
      }
    }
  }
  marker->depth = depth;
  marker->n_marked += n_marked;
}

static inline bool take_white(Slot at)
{
  const bool white = at.view && has_bit(at.view->white, at.slot);
  if (white) {
    at.view->white[at.slot / WORD_BITS] ^= bit_of(at.slot);
  }
  return white;
}

/// Returns the first granule of the object at `offset`, which it guesses is its start.
/// While the guess holds, the processor fetches the next link of a list without waiting
/// for the view.
static inline size_t guess_first_granule(Slot at, size_t offset)
{
  size_t guess = offset / TACET_GRANULE;
  __asm__("" : "+r"(guess)); // Or the compiler would use the slower of two equal values
  if (RARELY(first_granule_of(at) != offset / TACET_GRANULE)) {
    __asm__ volatile(""); // Or it would choose without a branch
    return first_granule_of(at);
  }
  return guess;
}

/// Follows lists one link at a time, while few objects wait. Returns the words scanned.
static size_t chase(Marker* marker, const Marker* fixed, size_t budget)
{
  size_t depth = marker->depth - 1U;
  size_t first = (uint32_t)fixed->stack[depth];
  size_t n_granules = (size_t)(fixed->stack[depth] >> 32U);
  size_t n_marked = 0U;
  size_t spent = 0U;
  while (n_granules - 1U < PIECE_GRANULES && depth < SHALLOW_DEPTH && spent < budget) {
    const Words words = {word_at(fixed, first), n_granules * WORDS_PER_GRANULE};
    n_granules = 0U;
    for (size_t i = 0U; i < words.count; ++i) {
      const size_t offset = unchecked_word(&words.first[i]) - (uintptr_t)fixed->memory;
      if (offset < fixed->views[0].size) {
        const Slot at = slot_in(fixed->views[0].pages, fixed->epoch, offset);
        if (take_white(at)) {
          if (n_granules) {
            fixed->stack[depth++] = pending(first, n_granules);
          }
          first = guess_first_granule(at, offset);
          n_granules = at.view->granules;
          ++n_marked;
        }
      } else if (offset - fixed->views[1].offset < fixed->views[1].size) {
        n_marked += take_white(slot_of(fixed, offset));
      }
    }
    spent += words.count;
    if (!n_granules && depth) {
      first = (uint32_t)fixed->stack[--depth];
      n_granules = (size_t)(fixed->stack[depth] >> 32U);
    }
  }
  if (n_granules) {
    fixed->stack[depth++] = pending(first, n_granules);
  }
  marker->depth = depth;
  marker->n_marked += n_marked;
  return spent;
}

/// Scans a batch of what waits. Returns the words scanned.
static inline size_t scan_batch(Marker* marker, const Marker* fixed)
{
  size_t offsets[BATCH_WORDS];
  size_t depth = marker->depth;
  size_t count = 0U;
  size_t spent = 0U;
  while (depth && count <= BATCH_WORDS - PIECE_WORDS && spent < MAX_BATCH_WORK) {
    Pending piece = fixed->stack[--depth];
    if (RARELY(piece >= pending(0U, PIECE_GRANULES + 1U))) {
      fixed->stack[depth++] = piece + PIECE_GRANULES - pending(0U, PIECE_GRANULES);
      piece = pending((uint32_t)piece, PIECE_GRANULES);
    }
    const Words words = words_of(fixed, piece);
    for (size_t i = 0U; i < words.count; i += WORDS_PER_GRANULE) {
      count =
          gather(fixed, offsets, count, (Words){words.first + i, WORDS_PER_GRANULE});
    }
    spent += words.count;
  }
  marker->depth = depth;
  mark_batch(marker, fixed, offsets, count);
  return spent;
}

__attribute__((flatten)) bool marker_drain(Marker* marker, size_t budget)
{
  const Marker fixed = *marker;
  for (size_t spent = 0U; spent < budget;) {
    if (!marker->depth) {
      if (!marker->first_grey) {
        return true;
      }
      take_grey(marker);
    } else if (marker->depth <= SHALLOW_DEPTH &&
               marker->stack[marker->depth - 1U] < pending(0U, PIECE_GRANULES + 1U)) {
      spent += chase(marker, &fixed, budget - spent);
    } else {
      spent += scan_batch(marker, &fixed);
    }
  }
  return false;
}

void marker_scan(Marker* marker, Words words)
{
  size_t offsets[BATCH_WORDS];
  for (size_t done = 0U; done < words.count; done += BATCH_WORDS) {
    const Words part = {words.first + done, min_size(BATCH_WORDS, words.count - done)};
    mark_batch(marker, marker, offsets, gather(marker, offsets, 0U, part));
  }
}

void marker_scan_foreign(Marker* marker, Words words)
{
  Word staging[STAGING_WORDS];
  for (size_t done = 0U; done < words.count; done += STAGING_WORDS) {
    const size_t count = min_size(STAGING_WORDS, words.count - done);
    unchecked_copy(staging, words.first + done, count * sizeof(Word));
    checkers_allow(staging, count * sizeof(Word)); // Roots and stacks have padding
    marker_scan(marker, (Words){staging, count});
  }
}

void marker_mark(Marker* marker, const void* address)
{
  const Word word = (uintptr_t)address;
  marker_scan(marker, (Words){&word, 1U});
}

void marker_mark_children(Marker* marker, const void* address)
{
  const size_t offset = offset_of(marker, address);
  const Slot at = slot_of(marker, offset);
  if (offset < marker->views[0].size && at.view) {
    marker_scan(marker, words_of(marker, contents_of(at)));
  }
}
