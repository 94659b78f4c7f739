#include "tracking/image.h"

#include "base/unchecked.h"

#define WORDS_PER_PAGE (PAGE_BYTES / sizeof(Word))

/// Returns the length of the next run of used pages, which it takes from the budget.
static size_t next_run(const Space* space, size_t* page, size_t end, size_t* budget)
{
  size_t count = 0U;
  while (!count && *page < end && *budget >= PAGE_BYTES) {
    count = pool_next_used(&space->pool, page,
                           *page + min_size(*budget / PAGE_BYTES, end - *page));
  }
  *budget -= count * PAGE_BYTES;
  return count;
}

void image_copy(char* image, const Space* space, size_t* page, size_t end,
                size_t budget)
{
  for (size_t count = 0U; (count = next_run(space, page, end, &budget));
       *page += count) {
    const size_t offset = *page * PAGE_BYTES;
    unchecked_copy(image + offset, space->memory + offset, count * PAGE_BYTES);
  }
}

static void mark_changes_in(Marker* marker, size_t page)
{
  const size_t offset = page * PAGE_BYTES;
  const Word* const now = (const Word*)(const void*)(marker->memory + offset);
  if (offset >= marker->views[0].size) {
    marker_scan_foreign(marker, (Words){now, WORDS_PER_PAGE});
    return;
  }

  // An object that is newer than the view is never traced, so all its words count, even
  // one that equals what an earlier object left there.
  const Word* const then = (const Word*)(const void*)(marker->image + offset);
  const bool fresh = marker_page_is_fresh(marker, TACET_POINTER_SPACE, page);
  if (!fresh && !unchecked_differ(now, then, PAGE_BYTES)) {
    return;
  }
  for (size_t i = 0U; i < WORDS_PER_PAGE; ++i) {
    const Word word = unchecked_word(&now[i]);
    const void* const pointer = (const void*)word;
    if ((fresh || word != then[i]) && marker_colour(marker, pointer) != COLOUR_KEPT &&
        (word != then[i] || marker_colour(marker, &now[i]) == COLOUR_KEPT)) {
      marker_mark(marker, pointer);
    }
  }
}

void image_mark_changes(Marker* marker, size_t* page, size_t end, size_t budget)
{
  const Space* const space = marker->views[0].space;
  for (size_t count = 0U; (count = next_run(space, page, end, &budget));) {
    while (count--) {
      mark_changes_in(marker, (*page)++);
    }
  }
}
