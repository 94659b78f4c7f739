// Allocation, where the inline path gives out.

#include "heap/collect.h"
#include "heap/compaction.h"
#include "heap/debug/debug_mode.h"
#include "heap/heap.h"

#include <tacet/alloc.h>

/// How much of a waiting verdict to apply between two attempts.
#define VERDICT_BATCH 32U

static void* take(TacetHeap* heap, TacetSpace which, unsigned size_class, size_t size)
{
  Space* const space = &heap->spaces[which];
  const uint64_t stamp = mutator_sequence(&heap->mutator);
  if (RARELY(size_class >= TACET_INLINE_CLASSES || heap->debug)) {
    return size_class == LARGE_CLASS ? space_take_large(space, size, stamp).start
                                     : space_take_slot(space, size_class, stamp).start;
  }

  const Block run = space_take_run(space, size_class, stamp);
  if (USUALLY(run.start)) {
    heap->last_run = run.start + run.size - 1U;
    heap->mutator.front.cursors[which][size_class] =
        (TacetCursor){run.start + size_classes[size_class].bytes, run.start + run.size};
  }
  return run.start;
}

/// A heap full of live data would otherwise collect for every request that it refuses.
static bool may_resort(const TacetHeap* heap, TacetSpace space, size_t size)
{
  const size_t capacity = heap->stats.spaces[space].capacity;
  return heap->stack_top && !heap->paused && size <= capacity &&
         (heap->vain_resorts[space] < MAX_VAIN_RESORTS ||
          pacer_fresh(heap, space) >= capacity / 16U ||
          heap->settings.kind == TACET_OFFLINE_HEAP);
}

static void note_resort(TacetHeap* heap, TacetSpace space, bool helped)
{
  heap->vain_resorts[space] =
      helped ? 0U : (uint8_t)min_size(heap->vain_resorts[space] + 1U, MAX_VAIN_RESORTS);
}

static void refuse(TacetHeap* heap, TacetSpace space, size_t size)
{
  const TacetSpaceStats* const stats = &heap->stats.spaces[space];
  const size_t n_free = stats->capacity - stats->used;
  Supply* const supply = &heap->spaces[space].supply;
  const Incident cause = supply->refused ? INCIDENT_NO_MEMORY
                         : size <= n_free && n_free >= stats->capacity / 8U
                             ? INCIDENT_FRAGMENTED
                             : INCIDENT_FULL;
  supply->refused = false;
  if (space == TACET_ATOMIC_SPACE && size <= n_free) {
    heap->mover.refused = max_size(heap->mover.refused, size);
  }
  heap->starved = heap->starved || size <= stats->capacity;
  ++heap->stats.failed_allocations;
  incident_note(&heap->incidents, cause, space, size);
}

static __attribute__((cold, noinline)) void*
make_room_and_take(TacetHeap* heap, TacetSpace space, unsigned size_class, size_t size)
{
  void* object = NULL;
  while (!object && heap_apply_verdict(heap, VERDICT_BATCH)) {
    object = take(heap, space, size_class, size);
  }
  if (!object && may_resort(heap, space, size)) {
    heap_collect_late(heap, WITH_STACK);
    object = take(heap, space, size_class, size);
    if (!object && space == TACET_ATOMIC_SPACE && heap_compact(heap, size, 0U)) {
      object = take(heap, space, size_class, size);
    }
    note_resort(heap, space, object);
  }
  if (!object) {
    refuse(heap, space, size);
  }
  return object;
}

void* heap_alloc(TacetHeap* heap, TacetSpace space, unsigned size_class, size_t size)
{
  if (RARELY(!heap_is_inside(heap))) {
    ++heap->stats.failed_allocations;
    incident_note(&heap->incidents, INCIDENT_OUTSIDE, TACET_POINTER_SPACE, 0U);
    return NULL;
  }

  heap->n_refills += 1U + (uint16_t)min_size(size / PAGE_BYTES, UINT16_MAX);
  if (RARELY(pacer_slice_is_long(&heap->pacer, &heap->stats))) {
    heap_collect_in_slice(heap);
  }
  void* const object = take(heap, space, size_class, size);
  return USUALLY(object) ? object : make_room_and_take(heap, space, size_class, size);
}

static inline void* alloc_slot(TacetHeap* heap, TacetSpace space, size_t size,
                               size_t alignment)
{
  if (USUALLY(size <= MAX_SMALL_BYTES)) {
    size = (max_size(size, 1U) + alignment - 1U) & ~(alignment - 1U);
  }

  const unsigned size_class = size_class_of(size);
  if (USUALLY(size_class < TACET_INLINE_CLASSES)) {
    TacetCursor* const cursor = &heap->mutator.front.cursors[space][size_class];
    char* const object = cursor->next;
    if (RARELY(object != cursor->end)) {
      cursor->next += size_classes[size_class].bytes;
      return object;
    }
  }
  return heap_alloc(heap, space, size_class, size);
}

void* heap_alloc_slot(TacetHeap* heap, TacetSpace space, size_t size, size_t alignment)
{
  return alloc_slot(heap, space, size, alignment);
}

USUAL_PATH void* tacet_alloc_aligned(TacetHeap* heap, TacetSpace space, size_t size,
                                     size_t alignment)
{
  if (RARELY((unsigned)space > TACET_ATOMIC_SPACE ||
             alignment - 1U >= TACET_MAX_ALIGNMENT || (alignment & (alignment - 1U)))) {
    return NULL;
  }
  return RARELY(heap->debug) ? debug_alloc(heap, space, size, alignment)
                             : alloc_slot(heap, space, size, alignment);
}

void heap_return_cursors(TacetHeap* heap)
{
  for (unsigned s = 0U; s < 2U; ++s) {
    for (unsigned c = 0U; c < TACET_INLINE_CLASSES; ++c) {
      TacetCursor* const cursor = &heap->mutator.front.cursors[s][c];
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

static size_t room_for(TacetHeap* heap, TacetSpace space, size_t size)
{
  (void)heap_apply_verdict(heap, SIZE_MAX);
  size_t room = space_room(&heap->spaces[space], size);
  const unsigned size_class = size_class_of(size);
  if (size_class < TACET_INLINE_CLASSES) {
    const TacetCursor* const cursor = &heap->mutator.front.cursors[space][size_class];
    room += ((uintptr_t)cursor->end - (uintptr_t)cursor->next) /
            size_classes[size_class].bytes;
  }
  return room;
}

static size_t slot_for(const TacetHeap* heap, size_t size)
{
  return RARELY(heap->debug) ? debug_padded_size(size) : max_size(size, 1U);
}

size_t tacet_room(TacetHeap* heap, TacetSpace space, size_t size)
{
  const size_t room = room_for(heap, space, slot_for(heap, size));
  if (RARELY(heap->debug)) {
    debug_promise(heap, space, room);
  }
  return room;
}

static bool has_room(TacetHeap* heap, TacetSpace space, size_t size, size_t count)
{
  return space_surely_fits(&heap->spaces[space], size, count) ||
         room_for(heap, space, size) >= count;
}

bool tacet_make_room(TacetHeap* heap, TacetSpace space, size_t size, size_t count)
{
  if (RARELY(heap->debug) && count && debug_refuses(heap, space)) {
    return false;
  }
  size = slot_for(heap, size);
  const size_t total = count <= SIZE_MAX / size ? size * count : SIZE_MAX;
  const bool possible = total <= heap->stats.spaces[space].capacity;
  bool fits = !count || (possible && has_room(heap, space, size, count));
  if (!fits && heap_is_inside(heap) && may_resort(heap, space, total)) {
    heap_collect_late(heap, WITH_STACK);
    fits = has_room(heap, space, size, count);
    note_resort(heap, space, fits);
  }
  if (!fits) {
    refuse(heap, space, total);
  } else if (RARELY(heap->debug)) {
    debug_promise(heap, space, count);
  }
  return fits;
}

TacetObject tacet_find_object(const TacetHeap* heap, const void* address)
{
  const TacetSpace space = heap_space_of(heap, address);
  const Place place = space_locate(&heap->spaces[space], address);
  if (place.object.start && place.size_class < TACET_INLINE_CLASSES) {
    const TacetCursor* const cursor =
        &heap->mutator.front.cursors[space][place.size_class];
    if ((uintptr_t)address >= (uintptr_t)cursor->next &&
        (uintptr_t)address < (uintptr_t)cursor->end) {
      return (TacetObject){NULL, 0U, space};
    }
  }
  const TacetObject slot = {place.object.start, place.object.size, space};
  return RARELY(heap->debug) ? debug_object(heap, slot) : slot;
}
