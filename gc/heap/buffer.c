#include "heap/buffer.h"

#include "heap/collect.h"
#include "heap/compaction.h"

#include <tacet/alloc.h>
#include <tacet/buffer.h>

#include <string.h>

void buffer_set_data(TacetHeap* heap, Cell* buffer, char* data)
{
  // Release: a cycle that sees this may zero the old place, which the owner has read.
  atomic_store_explicit(&buffer->contents, data, memory_order_release);
  Space* const space = &heap->spaces[TACET_ATOMIC_SPACE];
  const Place place = space_locate(space, data);
  if (place.size_class == LARGE_CLASS) {
    space->spans[place.head].handle =
        (uint32_t)((size_t)((char*)buffer - space->memory) / CELL_BYTES);
  }
}

Cell* buffer_at(const TacetHeap* heap, void* address)
{
  const Place place = space_locate(&heap->spaces[TACET_ATOMIC_SPACE], address);
  Cell* const cell = address;
  return place.object.start == address && place.size_class == CELL_CLASS &&
                 cell_state(cell) == CELL_BUFFER && buffer_data(cell)
             ? cell
             : NULL;
}

Cell* buffer_next(const TacetHeap* heap, size_t* offset)
{
  const Space* const space = &heap->spaces[TACET_ATOMIC_SPACE];
  const size_t page = cells_next_page(&heap->cells, *offset / PAGE_BYTES);
  if (page == NO_PAGE) {
    *offset = SIZE_MAX;
    return NULL;
  }
  const size_t at = max_size(*offset, page * PAGE_BYTES);
  *offset = at + CELL_BYTES;
  return buffer_at(heap, space->memory + at);
}

/// The handle comes first, since a cycle that spares it must find its contents as new.
TacetBuffer* tacet_buffer_new(TacetHeap* heap, size_t size)
{
  Cell* const buffer = heap_new_cell(heap, CELL_BUFFER, NULL, NULL, NULL);
  char* const data = buffer ? tacet_alloc_atomic(heap, size) : NULL;
  if (!data) {
    return NULL;
  }
  heap->has_buffers = true;
  buffer->size = size;
  buffer_set_data(heap, buffer, data);
  return (TacetBuffer*)buffer;
}

size_t tacet_buffer_size(const TacetBuffer* buffer)
{
  return ((const Cell*)buffer)->size;
}

const void* tacet_buffer_read(TacetHeap* heap, TacetBuffer* buffer)
{
  Cell* const cell = (Cell*)buffer;
  cell->lent_in = buffer_block(heap);
  return buffer_data(cell);
}

void* tacet_buffer_write(TacetHeap* heap, TacetBuffer* buffer, size_t offset,
                         size_t size)
{
  Cell* const cell = (Cell*)buffer;
  cell->lent_in = buffer_block(heap);
  if (RARELY(cell->moving) && offset < cell->size && size) {
    mover_note_write(&heap->mover, offset, min_size(size, cell->size - offset));
  }
  return buffer_data(cell);
}

/// A debug heap always makes a new object, whose guards then fit the new size.
static bool resize_in_place(TacetHeap* heap, Cell* buffer, size_t size)
{
  const Place place = buffer_place(heap, buffer);
  if (heap->settings.debug || size < place.object.size / 2U) {
    return false;
  }
  if (size > place.object.size &&
      !(place.size_class == LARGE_CLASS &&
        space_extend_large(&heap->spaces[TACET_ATOMIC_SPACE], place, size,
                           mutator_sequence(&heap->mutator)))) {
    return false;
  }
  ++heap->n_refills; // So that the pacer learns what was taken
  memset(place.object.start + buffer->size, 0,
         excess(min_size(size, place.object.size), buffer->size));
  return true;
}

/// The first test spares it a walk over every page.
static bool has_room(const Space* space, size_t size)
{
  return space_surely_fits(space, size, 1U) || space_room(space, size);
}

/// Where a second copy has no room, the buffer may still slide down and then grow.
static bool resize_after_compacting(TacetHeap* heap, Cell* buffer, size_t size)
{
  const Space* const space = &heap->spaces[TACET_ATOMIC_SPACE];
  uint8_t* const n_vain = &heap->vain_resorts[TACET_ATOMIC_SPACE];
  const bool gives_up =
      *n_vain >= MAX_VAIN_RESORTS && heap->settings.kind != TACET_OFFLINE_HEAP;
  if (!heap->stack_top || heap->paused || gives_up || size <= buffer->size ||
      size > space->stats->capacity || has_room(space, size)) {
    return false;
  }
  heap_collect_late(heap, WITH_STACK);
  (void)heap_compact(heap, size, buffer->size);
  const bool resized = resize_in_place(heap, buffer, size);
  *n_vain = resized || has_room(space, size) ? 0U : (uint8_t)(*n_vain + 1U);
  return resized;
}

static bool reallocate(TacetHeap* heap, Cell* buffer, size_t size)
{
  char* const data = tacet_alloc_atomic(heap, size); // This may move the buffer
  if (data) {
    memcpy(data, buffer_data(buffer), min_size(size, buffer->size));
    buffer_set_data(heap, buffer, data);
  }
  return data;
}

bool tacet_buffer_resize(TacetHeap* heap, TacetBuffer* buffer, size_t size)
{
  Cell* const cell = (Cell*)buffer;
  const size_t capacity = heap->stats.spaces[TACET_ATOMIC_SPACE].capacity;
  cell->lent_in = 0U;
  const bool resized = (size <= capacity && resize_in_place(heap, cell, size)) ||
                       resize_after_compacting(heap, cell, size) ||
                       reallocate(heap, cell, size);
  if (!resized && size > cell->size) {
    return false;
  }

  // Not before, or a caller who asks in every block would never let it move.
  if (cell->moving) {
    mover_abandon(heap);
  }
  cell->size = size;
  return true;
}
