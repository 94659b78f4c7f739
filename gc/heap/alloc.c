// Allocation, where the inline path gives out.

#include "cycle/in_place.h"
#include "heap/heap.h"

#include <tacet/alloc.h>

/// How much of a waiting verdict to apply between two attempts.
#define VERDICT_BATCH 32U

/// Enough for a caller to drop something and ask again, twice.
#define MAX_VAIN_RESORTS 3U

static void* take(TacetHeap* heap, TacetSpace which, unsigned size_class, size_t size)
{
  Space* const space = &heap->spaces[which];
  const uint64_t stamp = heap_sequence(heap);
  if (RARELY(size_class >= TACET_INLINE_CLASSES)) {
    return size_class == LARGE_CLASS ? space_take_large(space, size, stamp).start
                                     : space_take_slot(space, size_class, stamp).start;
  }

  const Block run = space_take_run(space, size_class, stamp);
  if (USUALLY(run.start)) {
    heap->front.cursors[which][size_class] =
        (TacetCursor){run.start + size_classes[size_class].bytes, run.start + run.size};
  }
  return run.start;
}

/// A heap full of live data would otherwise collect for every request that it refuses.
static bool may_resort(const TacetHeap* heap, TacetSpace space, size_t size)
{
  const size_t capacity = heap->settings.bytes[space];
  return heap->stack_top && !heap->paused && size <= capacity &&
         (heap->vain_resorts[space] < MAX_VAIN_RESORTS ||
          pacer_fresh(heap, space) >= capacity / 16U ||
          heap->settings.kind == TACET_OFFLINE_HEAP);
}

static __attribute__((cold, noinline)) void*
make_room_and_take(TacetHeap* heap, TacetSpace space, unsigned size_class, size_t size)
{
  void* object = NULL;
  while (!object && verdict_apply(heap, VERDICT_BATCH)) {
    object = take(heap, space, size_class, size);
  }
  if (!object && may_resort(heap, space, size)) {
    collect_late(heap, WITH_STACK);
    object = take(heap, space, size_class, size);
    heap->vain_resorts[space] =
        object ? 0U
               : (uint8_t)min_size(heap->vain_resorts[space] + 1U, MAX_VAIN_RESORTS);
  }
  if (!object) {
    heap->starved = heap->starved || size <= heap->settings.bytes[space];
    ++heap->stats.failed_allocations;
    incident_failure(&heap->incidents, space, size);
  }
  return object;
}

void* heap_alloc(TacetHeap* heap, TacetSpace space, unsigned size_class, size_t size)
{
  if (RARELY(!heap_is_inside(heap))) {
    ++heap->stats.failed_allocations;
    incident_outside(&heap->incidents);
    return NULL;
  }

  ++heap->n_refills;
  if (RARELY(pacer_offline_due(&heap->pacer, &heap->stats) && heap->stack_top)) {
    collect_in_place(heap, WITH_STACK);
  }
  void* const object = take(heap, space, size_class, size);
  return USUALLY(object) ? object : make_room_and_take(heap, space, size_class, size);
}

USUAL_PATH void* tacet_alloc_aligned(TacetHeap* heap, TacetSpace space, size_t size,
                                     size_t alignment)
{
  if (RARELY((unsigned)space > TACET_ATOMIC_SPACE ||
             alignment - 1U >= TACET_MAX_ALIGNMENT || (alignment & (alignment - 1U)))) {
    return NULL;
  }
  if (USUALLY(size <= MAX_SMALL_BYTES)) {
    size = (max_size(size, 1U) + alignment - 1U) & ~(alignment - 1U);
  }

  const unsigned size_class = size_class_of(size);
  if (USUALLY(size_class < TACET_INLINE_CLASSES)) {
    TacetCursor* const cursor = &heap->front.cursors[space][size_class];
    char* const object = cursor->next;
    if (RARELY(object != cursor->end)) {
      cursor->next += size_classes[size_class].bytes;
      return object;
    }
  }
  return heap_alloc(heap, space, size_class, size);
}

void heap_return_cursors(TacetHeap* heap)
{
  for (unsigned s = 0U; s < 2U; ++s) {
    for (unsigned c = 0U; c < TACET_INLINE_CLASSES; ++c) {
      TacetCursor* const cursor = &heap->front.cursors[s][c];
      if (cursor->next != cursor->end) {
        const Place place = space_locate(&heap->spaces[s], cursor->next);
        const size_t count =
            (size_t)(cursor->end - cursor->next) / size_classes[c].bytes;
        uint64_t slots[SLOT_WORDS];
        for (size_t i = 0U; i < SLOT_WORDS; ++i) {
          slots[i] = range_mask(i, place.slot, place.slot + count);
        }
        space_free_slots(&heap->spaces[s], place.head, slots, count, false);
      }
      *cursor = (TacetCursor){NULL, NULL};
    }
  }
}

size_t tacet_room(TacetHeap* heap, TacetSpace space, size_t size)
{
  (void)verdict_apply(heap, SIZE_MAX);
  size = max_size(size, 1U);
  size_t room = space_room(&heap->spaces[space], size);
  const unsigned size_class = size_class_of(size);
  if (size_class < TACET_INLINE_CLASSES) {
    const TacetCursor* const cursor = &heap->front.cursors[space][size_class];
    room += ((uintptr_t)cursor->end - (uintptr_t)cursor->next) /
            size_classes[size_class].bytes;
  }
  return room;
}

TacetObject tacet_find_object(const TacetHeap* heap, const void* address)
{
  const TacetSpace space = heap_space_of(heap, address);
  const Place place = space_locate(&heap->spaces[space], address);
  if (place.object.start && place.size_class < TACET_INLINE_CLASSES) {
    const TacetCursor* const cursor = &heap->front.cursors[space][place.size_class];
    if ((uintptr_t)address >= (uintptr_t)cursor->next &&
        (uintptr_t)address < (uintptr_t)cursor->end) {
      return (TacetObject){NULL, 0U, space};
    }
  }
  return (TacetObject){place.object.start, place.object.size, space};
}
