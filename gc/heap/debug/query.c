// What keeps an object alive, and what fills the heap.

#include "heap/debug/query.h"
#include "base/unchecked.h"
#include "heap/collect.h"
#include "heap/heap.h"
#include "os/memory.h"

#include <tacet/debug.h>

#define FROM_ROOT SIZE_MAX

/// A word through which the search first reached an object.
typedef struct {
  const Word* word;
  size_t parent; ///< The link to the object that holds the word.
  TacetObject object;
} Link;

typedef struct {
  TacetHeap* heap;
  Link* links; ///< Also the queue of a breadth-first search.
  size_t count;
} Search;

static void follow(Search* search, Words words, size_t parent)
{
  Marker* const seen = &search->heap->takeover.trace.marker;
  for (size_t i = 0U; i < words.count; ++i) {
    const void* pointer = NULL;
    unchecked_copy(&pointer, &words.first[i], sizeof(pointer));
    if (marker_colour(seen, pointer) == COLOUR_WHITE) {
      marker_keep(seen, pointer, 1U);
      search->links[search->count++] =
          (Link){&words.first[i], parent, tacet_find_object(search->heap, pointer)};
    }
  }
}

/// Returns the link that reaches `start`, or FROM_ROOT if there is none.
static size_t find_link(Search* search, const void* start)
{
  TacetHeap* const heap = search->heap;
  Marker* const seen = &heap->takeover.trace.marker;
  heap_end_parcels(heap); // Their marker is needed
  marker_begin(seen, heap->spaces[0].memory, pool_extent(&heap->spaces[0].pool),
               UINT64_MAX);
  (void)marker_view(seen, SIZE_MAX);
  for (size_t i = 0U; i < roots_count(&heap->roots); ++i) {
    follow(search, roots_at(&heap->roots, i), FROM_ROOT);
  }
  for (size_t i = 0U; i < search->count; ++i) {
    const TacetObject object = search->links[i].object;
    if (object.start == start) {
      return i;
    }
    if (object.space == TACET_POINTER_SPACE) {
      follow(search, words_in(object.start, object.size), i);
    }
  }
  return FROM_ROOT;
}

size_t tacet_why_alive(TacetHeap* heap, const void* object, const void** path,
                       size_t capacity)
{
  const void* const start = tacet_find_object(heap, object).start;
  const size_t used = heap->stats.spaces[0].used + heap->stats.spaces[1].used;
  const Block room =
      start ? os_map_lazy(used / TACET_GRANULE * sizeof(Link)) : (Block){NULL, 0U};
  Search search = {heap, (Link*)(void*)room.start, 0U};
  if (!search.links) {
    return 0U;
  }

  const size_t last = find_link(&search, start);
  size_t length = 0U;
  for (size_t i = last; i != FROM_ROOT; i = search.links[i].parent) {
    ++length;
  }
  size_t position = length;
  for (size_t i = last; i != FROM_ROOT; i = search.links[i].parent) {
    if (--position < capacity) {
      path[position] = search.links[i].word;
    }
  }
  os_unmap(room);
  return length;
}

/// Counts the objects of the smallest size above `*size`, which it moves up to that.
static size_t count_next_size(const Space* space, size_t* size)
{
  size_t smallest = SIZE_MAX;
  size_t count = 0U;
  for (size_t page = 0U; page < pool_extent(&space->pool); ++page) {
    const Shape shape = span_shape(&space->spans[page]);
    const size_t bytes =
        shape.n_pages ? slot_bytes(shape.size_class, shape.n_pages) : 0U;
    if (bytes > *size && bytes <= smallest) {
      count = (bytes == smallest ? count : 0U) +
              size_classes[shape.size_class].n_slots - space->spans[page].n_free;
      smallest = bytes;
    }
  }
  *size = smallest;
  return count;
}

void heap_count_objects(const TacetHeap* heap, TacetCensusFunc func, void* data)
{
  for (unsigned s = 0U; s < 2U; ++s) {
    size_t size = 0U;
    for (size_t count = 0U; (count = count_next_size(&heap->spaces[s], &size));) {
      func(data, s, size, count);
    }
  }
}
