// Conservative marking, on a private view of the allocator and an image of its memory.
//
// Every object starts white, and what is still white in the end is garbage. The marker
// shares nothing, so the same code serves the collector thread, whose image is a
// snapshot or a replica, and the owner, whose image is the heap itself.

#ifndef TACET_MARKER_MARKER_H
#define TACET_MARKER_MARKER_H

#include "base/arena.h"
#include "space/space.h"
#include "tracking/roots.h"

#include <stdalign.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/// One for every page of both spaces. All zero is an empty page.
typedef struct {
  alignas(CACHE_LINE) uint64_t white[SLOT_WORDS];
  uint32_t back; ///< Pages back to where the span begins.

  // The rest is valid only where it does.
  uint32_t reciprocal;
  uint32_t granules; ///< Of one slot.
  uint32_t n_pages;
  uint32_t next_grey; ///< The list of spans with grey objects, by page + 1.
  uint16_t n_dead;    ///< Set by the sweep.
  uint8_t size_class;
  bool spared; ///< Allocated from since the image, so its white objects may be new.
  bool listed; ///< On the grey list.
  bool zeroed; ///< Set by the sweep.
} PageView;

/// Part of the pointer space that is yet to be scanned: a count of granules in the high
/// half, and the first of them in the low.
typedef uint64_t Pending;

typedef struct {
  char* memory;
  size_t size;
  size_t pointer_size;
  const char* image;
  PageView* pages;
  size_t first_page[2];
  size_t end_page[2]; ///< Of the view.

  // What does not fit on the stack turns grey in a bitmap, so nothing can overflow.
  Pending* stack;
  size_t depth;
  uint64_t* grey;
  uint32_t first_grey;

  Word* staging; ///< For reading roots.
} Marker;

void marker_init(Marker* marker, Arena* arena, char* memory, const size_t bytes[2]);

/// Makes every object white, and spares the spans taken from after `sequence`.
void marker_view(Marker* marker, const Space spaces[2], const char* image,
                 uint64_t sequence);

/// Keeps the objects that overlap a range, but not what they point to.
void marker_keep(Marker* marker, const void* start, size_t size);

/// Marks what the words point to.
void marker_scan(Marker* marker, Words words);

/// The same for words that are not the collector's own: roots and stacks.
void marker_scan_foreign(Marker* marker, Words words);

void marker_mark(Marker* marker, const void* address);

/// Marks what the object at `address` points to, but not the object.
void marker_mark_children(Marker* marker, const void* address);

/// Follows pointers through about `budget` words, and returns whether it is done.
bool marker_drain(Marker* marker, size_t budget);

typedef enum {
  COLOUR_KEPT,   ///< Marked, newer than the view, or not an object at all.
  COLOUR_WHITE,  ///< Not reached so far.
  COLOUR_UNSURE, ///< Not reached, but in a spared span.
} Colour;

Colour marker_colour(const Marker* marker, const void* address);

/// Returns the first span from `page` on with garbage, or NO_PAGE, and counts its dead.
size_t marker_next_garbage(Marker* marker, size_t page);

/// Returns the next run of white slots from `*slot` on, as a range of the heap's
/// memory. It is empty when there is none.
Block marker_next_run(const Marker* marker, size_t page, size_t* slot);

#endif
