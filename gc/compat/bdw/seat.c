// The table of threads. A thread takes the first seat from its hash on that is free or
// its own, so a search meets its innermost context first.

#include "context.h"

#define SEATS (1U << TACET_BDW_SEAT_BITS)

TacetBdwSeat tacet_bdw_seats[SEATS];

static TacetBdwSeat* nth_seat(uintptr_t thread, size_t n)
{
  return &tacet_bdw_seats[(tacet_bdw_first_seat(thread) + n) % SEATS];
}

TacetBdw* tacet_bdw_seated(void)
{
  const uintptr_t thread = tacet_bdw_thread();
  for (size_t n = 0U; n < SEATS; ++n) {
    // Relaxed: only this thread can have written its own identity.
    const TacetBdwSeat* const seat = nth_seat(thread, n);
    if (__atomic_load_n(&seat->thread, __ATOMIC_RELAXED) == thread) {
      return seat->bdw;
    }
  }
  return NULL;
}

bool tacet_bdw_sit(TacetBdw* bdw, TacetBdw** outer)
{
  const uintptr_t thread = tacet_bdw_thread();
  for (size_t n = 0U; n < SEATS; ++n) {
    // Acquire: the last occupant has finished with the other fields.
    TacetBdwSeat* const seat = nth_seat(thread, n);
    uintptr_t occupant = 0U;
    if (__atomic_compare_exchange_n(&seat->thread, &occupant, thread, false,
                                    __ATOMIC_ACQUIRE, __ATOMIC_RELAXED) ||
        occupant == thread) {
      *outer = seat->bdw;
      seat->bdw = bdw;
      bdw->seat = seat;
      tacet_bdw_update_seat(bdw);
      return true;
    }
  }
  return false;
}

void tacet_bdw_visit(TacetBdw* bdw)
{
  // Relaxed: in an ordinary program, no other thread takes a seat.
  const uintptr_t thread = tacet_bdw_thread();
  TacetBdwSeat* const seat = nth_seat(thread, 0U);
  seat->bdw = bdw;
  __atomic_store_n(&seat->thread, thread, __ATOMIC_RELAXED);
}

void tacet_bdw_stand(TacetBdw* bdw, TacetBdw* outer)
{
  TacetBdwSeat* const seat = bdw->seat;
  bdw->seat = NULL;
  seat->bdw = outer;
  if (outer) {
    tacet_bdw_update_seat(outer);
  } else {
    // Release: pairs with the next occupant's acquire.
    __atomic_store_n(&seat->thread, 0U, __ATOMIC_RELEASE);
  }
}

void tacet_bdw_update_seat(const TacetBdw* bdw)
{
  if (bdw->seat && bdw->seat->bdw == bdw) {
    bdw->seat->heap = bdw->finalizers_due || bdw->max_bytes ? NULL : bdw->heap;
  }
}
