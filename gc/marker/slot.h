// From an address to its place in the view.

#ifndef TACET_MARKER_SLOT_H
#define TACET_MARKER_SLOT_H

#include "marker/marker.h"

typedef struct {
  PageView* view; ///< Of the span, or null if there is none.
  size_t page;    ///< Where the span begins.
  size_t slot;
} Slot;

/// `offset` is from the start of the space, and within the part in view.
static inline Slot slot_in(PageView* pages, uint32_t epoch, size_t offset)
{
  PageView* const own = &pages[offset / PAGE_BYTES];
  if (USUALLY(!((own->epoch ^ epoch) | own->back))) { // Most spans are one page
    return (Slot){own, offset / PAGE_BYTES,
                  slot_at(offset % PAGE_BYTES, own->reciprocal)};
  }
  if (own->epoch != epoch) {
    return (Slot){NULL, 0U, 0U};
  }
  const size_t page = offset / PAGE_BYTES - own->back;
  return (Slot){&pages[page], page,
                slot_at(offset - page * PAGE_BYTES, pages[page].reciprocal)};
}

/// `offset` is from the start of the pointer space, and may be anything.
static inline Slot slot_of(const Marker* marker, size_t offset)
{
  const SpaceView* const view = &marker->views[offset >= marker->views[0].size];
  return offset - view->offset < view->size
             ? slot_in(view->pages, marker->epoch, offset - view->offset)
             : (Slot){NULL, 0U, 0U};
}

static inline size_t offset_of(const Marker* marker, const void* address)
{
  return (uintptr_t)address - (uintptr_t)marker->memory;
}

#endif
