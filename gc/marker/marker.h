// Conservative marking, on a private view of the allocator and an image of its memory.
//
// Every object starts white, and what is still white in the end is garbage. The marker
// shares nothing, so the same code serves the collector thread and the owner, whether
// the image is a copy or the heap itself. Work is counted in words scanned.

#ifndef TACET_MARKER_MARKER_H
#define TACET_MARKER_MARKER_H

#include "space/space.h"

#include <stdalign.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/// One for every page.
typedef struct {
  alignas(CACHE_LINE) uint64_t white[SLOT_WORDS];
  uint32_t epoch; ///< Unless it is the marker's, the page is not in the view.
  uint32_t back;  ///< Pages back to where the span begins.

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

typedef struct {
  const Space* space;
  size_t offset; ///< Of the space from the start of the pointer space.
  size_t size;   ///< Of the part in view.
  PageView* pages;
  uint32_t* spans; ///< The first page of each one in view.
  size_t n_spans;
} SpaceView;

/// Part of the pointer space that is yet to be scanned: a count of granules in the high
/// half, and the first of them in the low.
typedef uint64_t Pending;

/// A place in a pass over the view.
typedef struct {
  unsigned space;
  size_t index;
} ViewCursor;

typedef struct {
  char* memory;
  const char* image;
  SpaceView views[2];
  uint32_t epoch;
  uint64_t sequence; ///< The image's.
  size_t n_marked;

  // While the view is made.
  ViewCursor viewing;
  size_t span_end;

  // What does not fit on the stack turns grey in a bitmap, so nothing can overflow.
  Pending* stack;
  size_t depth;
  uint64_t* grey;
  uint32_t first_grey;
} Marker;

#define MARK_STACK_DEPTH 1024U

/// The atomic space must lie above the pointer space.
void marker_init(Marker* marker, Layout* layout, Space spaces[2]);

/// Starts afresh on an image of the pointer space's first `n_pages`, made at
/// `sequence`.
void marker_begin(Marker* marker, const char* image, size_t n_pages, uint64_t sequence);

/// Makes more objects white, and returns whether all are. Nothing else may come first.
bool marker_view(Marker* marker, size_t budget);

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

/// Returns whether a page may hold objects that are newer than the image.
bool marker_page_is_fresh(const Marker* marker, unsigned space, size_t page);

/// A span in the view.
typedef struct {
  PageView* view; ///< Null for none.
  unsigned space;
  size_t page;
} ViewedSpan;

static inline ViewedSpan marker_span(const Marker* marker, ViewCursor at)
{
  const SpaceView* const view = &marker->views[at.space];
  return (ViewedSpan){&view->pages[view->spans[at.index]], at.space,
                      view->spans[at.index]};
}

/// Returns the span at the cursor, with its dead counted, and moves past it.
ViewedSpan marker_next_span(Marker* marker, ViewCursor* cursor);

/// Returns the next run of white slots from `*slot` on. It is empty when there is none.
Block marker_next_run(const Marker* marker, ViewedSpan span, size_t* slot);

#endif
