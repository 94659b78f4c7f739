// Inside a plugin: the heap of an instance.

#include "context.h"
#include "fiber.h"

#include <tacet/embed.h>

#include <stdlib.h>

/// Leaves out the seats, which hold no object and are written by other instances.
static TacetStatus add_static_data(TacetBdw* bdw)
{
  void* start = NULL;
  size_t size = 0U;
  TacetStatus status = tacet_find_static_data(tacet_bdw_seats, &start, &size);
  const size_t before = (uintptr_t)tacet_bdw_seats - (uintptr_t)start;
  const size_t after = before + sizeof(tacet_bdw_seats);
  if (!status) {
    status = tacet_root_set_add(&bdw->static_roots, bdw->heap, start, before);
  }
  if (!status) {
    status = tacet_root_set_add(&bdw->static_roots, bdw->heap, (char*)start + after,
                                size - after);
  }
  return status ? status : tacet_prepare_module(bdw->heap, tacet_bdw_seats);
}

TacetStatus tacet_bdw_new(TacetHeap* heap, size_t stack_bytes, TacetBdw** bdw)
{
  *bdw = NULL;
  if (!heap || tacet_heap_kind(heap) != TACET_SNAPSHOT_HEAP) {
    return TACET_BAD_ARGUMENT;
  }
  TacetBdw* const made = tacet_bdw_context_new(heap, true);
  TacetStatus status = made ? add_static_data(made) : TACET_NO_MEMORY;
  if (!status) {
    status = tacet_bdw_early_adopt(made);
  }
  if (!status && stack_bytes) {
    status = tacet_fiber_new(heap, stack_bytes, &made->fiber);
  }
  if (status) {
    tacet_bdw_free(made);
    return status;
  }
  *bdw = made;
  return TACET_SUCCESS;
}

void tacet_bdw_free(TacetBdw* bdw)
{
  if (bdw) {
    tacet_fiber_free(bdw->fiber);
    tacet_set_collect_hook(bdw->heap, NULL, NULL);
    tacet_root_set_release(&bdw->added_roots, bdw->heap);
    tacet_root_set_release(&bdw->static_roots, bdw->heap);
    tacet_remove_root(bdw->heap, &bdw->held);
    free(bdw);
  }
}

bool tacet_bdw_call(TacetBdw* bdw, TacetRunFunc func, void* data)
{
  TacetBdwSeat* const earlier_seat = bdw->seat; // Calls may nest.
  TacetBdw* outer = NULL;
  if (!tacet_bdw_sit(bdw, &outer)) {
    return false;
  }
  tacet_bdw_note_collections(bdw);
  func(data);
  tacet_bdw_stand(bdw, outer);
  bdw->seat = earlier_seat;
  tacet_bdw_update_seat(bdw);
  return true;
}

TacetStatus tacet_bdw_start(TacetBdw* bdw, TacetRunFunc func, void* data)
{
  return func && bdw->fiber && tacet_fiber_start(bdw->fiber, func, data)
             ? TACET_SUCCESS
             : TACET_BAD_ARGUMENT;
}

typedef struct {
  Fiber* fiber;
  bool yielded;
} Turn;

static void take_turn(void* data)
{
  Turn* const turn = data;
  turn->yielded = tacet_fiber_resume(turn->fiber);
}

bool tacet_bdw_resume(TacetBdw* bdw)
{
  Turn turn = {bdw->fiber, false};
  return bdw->fiber && tacet_bdw_call(bdw, take_turn, &turn) && turn.yielded;
}

void tacet_bdw_yield(TacetBdw* bdw)
{
  if (!bdw->fiber || !tacet_fiber_yield(bdw->fiber)) {
    tacet_bdw_fail("tacet_bdw_yield() was called outside tacet_bdw_resume()");
  }
}

const void* tacet_bdw_stack_limit(const TacetBdw* bdw)
{
  return bdw->fiber ? tacet_fiber_limit(bdw->fiber) : NULL;
}
