#include "heap/pins.h"

#include "heap/heap.h"
#include "registry/value.h"

#include <tacet/alloc.h>
#include <tacet/barrier.h>

struct Pin {
  Pin* next;
  const void* object;
  uint64_t version;
};

bool pins_add(TacetHeap* heap, const void* object, uint64_t version)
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
