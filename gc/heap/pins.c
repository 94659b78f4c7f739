#include "heap/pins.h"

#include "heap/heap.h"
#include "registry/value.h"

#include <tacet/alloc.h>
#include <tacet/barrier.h>

#include <string.h>

struct Pin {
  Pin* next;
  const void* object;
  uint64_t version;
};

/// Returns false if the heap is full.
static bool add_pin(TacetHeap* heap, const void* object, uint64_t version)
{
  (void)pins_prune(heap); // So the list is never longer than the table of values
  Pin* const pin = TACET_NEW(heap, Pin);
  if (pin) {
    TACET_STORE(heap, pin->next, heap->pins);
    TACET_STORE(heap, pin->object, object);
    pin->version = version;
    heap->pins = pin;
  }
  return pin;
}

TacetStatus tacet_share(TacetHeap* heap, const void* object, const char* type,
                        TacetShared** shared)
{
  *shared = NULL;
  const size_t length = type ? strnlen(type, TACET_MAX_TYPE_LENGTH + 1U) : 0U;
  if (!length || length > TACET_MAX_TYPE_LENGTH ||
      !tacet_find_object(heap, object).start) {
    return TACET_BAD_ARGUMENT;
  }

  // A value is taken to weigh what was allocated since the last one.
  const TacetSpaceStats* const spaces = heap->stats.spaces;
  const uint64_t allocated = spaces[0].allocated + spaces[1].allocated;
  TacetShared* const value =
      value_new(object, type,
                min_size((size_t)(allocated - heap->allocated_at_share),
                         spaces[0].used + spaces[1].used));
  if (!value) {
    return TACET_REGISTRY_FULL;
  }
  if (!add_pin(heap, object, tacet_shared_version(value))) {
    value_release(value);
    return TACET_NO_MEMORY;
  }
  heap->allocated_at_share = allocated;
  *shared = value;
  return TACET_SUCCESS;
}

bool pins_prune(TacetHeap* heap)
{
  bool pruned = false;
  for (Pin** link = &heap->pins; *link;) {
    if (value_is_alive((*link)->version)) {
      link = &(*link)->next;
    } else {
      TACET_STORE(heap, *link, (*link)->next);
      pruned = true;
    }
  }
  return pruned;
}
