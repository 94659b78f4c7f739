#include "root_set.h"

#include <tacet/embed.h>

#include <stdbool.h>
#include <stdint.h>

static bool is_vacant(const RootSlot* slot)
{
  return slot->start == (const char*)slot;
}

static TacetStatus move(RootSlot* slot, TacetHeap* heap, const void* start, size_t size)
{
  const TacetStatus status = tacet_move_root(heap, slot->start, start, size);
  if (!status) {
    *slot = (RootSlot){start, size};
  }
  return status;
}

TacetStatus tacet_root_set_add(RootSet* set, TacetHeap* heap, const void* start,
                               size_t size)
{
  RootSlot* vacant = NULL;
  for (RootSlot* slot = set->slots; slot < set->slots + set->count; ++slot) {
    if (slot->start == start) {
      return size > slot->size ? move(slot, heap, start, size) : TACET_SUCCESS;
    }
    if (is_vacant(slot)) {
      vacant = slot;
    }
  }
  if (vacant) {
    return move(vacant, heap, start, size);
  }

  // The heap refuses a root before the slots can run out.
  const TacetStatus status = tacet_add_root(heap, start, size);
  if (!status) {
    set->slots[set->count++] = (RootSlot){start, size};
  }
  return status;
}

static void drop_between(RootSet* set, TacetHeap* heap, uintptr_t low, uintptr_t high)
{
  for (RootSlot* slot = set->slots; slot < set->slots + set->count; ++slot) {
    const uintptr_t start = (uintptr_t)slot->start;
    if (!is_vacant(slot) && start >= low && start + slot->size <= high) {
      move(slot, heap, slot, 0U);
    }
  }
}

void tacet_root_set_drop(RootSet* set, TacetHeap* heap, const void* low,
                         const void* high)
{
  drop_between(set, heap, (uintptr_t)low, (uintptr_t)high);
}

void tacet_root_set_clear(RootSet* set, TacetHeap* heap)
{
  drop_between(set, heap, 0U, UINTPTR_MAX);
}

void tacet_root_set_release(RootSet* set, TacetHeap* heap)
{
  while (set->count) {
    tacet_remove_root(heap, set->slots[--set->count].start);
  }
}
