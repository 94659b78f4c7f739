// Turns at copying a heap on an audio thread, among all heaps of a user's processes.
//
// A turn is a lease: one word holds the time at which it ends. Nobody has to give a
// turn back, so a heap that is bypassed or a process that is killed holds nobody up.

#ifndef TACET_TRACKING_TURN_H
#define TACET_TRACKING_TURN_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

/// Takes the turn from `now` for `length`, if it is free. A lease that ends more than
/// `longest` from now can only be damage, and counts as over. Realtime.
static inline bool turn_take(_Atomic uint64_t* end, uint64_t now, uint64_t length,
                             uint64_t longest)
{
  // Relaxed: the turn guards no data. It only spreads the copies in time.
  uint64_t seen = atomic_load_explicit(end, memory_order_relaxed);
  return (seen <= now || seen - now > longest) &&
         atomic_compare_exchange_strong_explicit(
             end, &seen, now + length, memory_order_relaxed, memory_order_relaxed);
}

#endif
