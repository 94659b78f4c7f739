// The process's one snapshot buffer. Holding it is what makes snapshots one at a time.

#ifndef TACET_TRACKING_BUFFER_H
#define TACET_TRACKING_BUFFER_H

#include "space/space.h"

#include <tacet/heap.h>

#include <stdbool.h>
#include <stddef.h>

/// Realtime. Fails if another holds it, or waits to.
bool buffer_try_hold(void);

/// Waits until it can be held.
void buffer_hold(void);

void buffer_let_go(void);

/// For the holder.
Block buffer_memory(void);

/// Makes room for `size` bytes, and returns false if it cannot. For the holder.
bool buffer_grow(size_t size);

/// Sizes it for heaps of up to `heap_bytes`, and returns false if it cannot. Waits for
/// the holder if anything changes. Calls must not overlap.
bool buffer_fit(size_t heap_bytes);

/// Unmaps it, once no heap is left.
void buffer_free(void);

/// Realtime. One heap at a time has the turn to rehearse.
bool buffer_take_rehearsal_turn(const TacetHeap* heap);

/// Realtime. Does nothing unless `heap` has the turn.
void buffer_end_rehearsal_turn(const TacetHeap* heap);

/// Returns the heap that has the turn, or null.
const TacetHeap* buffer_rehearsal_turn(void);

#endif
