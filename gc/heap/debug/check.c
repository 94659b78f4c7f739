// The invariants of a whole heap.

#include "heap/heap.h"

#include <tacet/debug.h>

#include <string.h>

static const char* check_cursors(const TacetHeap* heap, TacetSpace space)
{
  for (unsigned c = 0U; c < TACET_INLINE_CLASSES; ++c) {
    const TacetCursor cursor = heap->mutator.front.cursors[space][c];
    for (const char* at = cursor.next; at != cursor.end; at += size_classes[c].bytes) {
      const Place place = space_locate(&heap->spaces[space], at);
      if (place.object.start != at || place.size_class != c) {
        return "a cursor runs over slots that are not its own";
      }
      if (at[0] || memcmp(at, at + 1, place.object.size - 1U) != 0) {
        return "a slot that is set aside has been written to";
      }
    }
  }
  return NULL;
}

const char* tacet_heap_check(TacetHeap* heap)
{
  // The collector thread writes only to taken slots, so it can carry on meanwhile.
  const char* fault = NULL;
  for (unsigned s = 0U; !fault && s < 2U; ++s) {
    fault = space_check(&heap->spaces[s]);
    fault = fault ? fault : check_cursors(heap, s);
  }
  return fault;
}
