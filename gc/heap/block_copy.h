// The copies that the owner makes at the end of a block: snapshots and rehearsals.

#ifndef TACET_HEAP_BLOCK_COPY_H
#define TACET_HEAP_BLOCK_COPY_H

#include "base/hints.h"
#include "os/time.h"

#include <tacet/heap.h>

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

/// What the owner needs to choose the blocks that pay for a copy.
typedef struct {
  uint64_t started; ///< The ticks at the start of this block, or 0 if it is not timed.
  uint64_t ended;   ///< Those at the end of the last that was.
  double next_rehearsal; ///< In seconds of audio.
  bool always;           ///< Every block is timed.
  bool has_served;       ///< It made the copy for the cycle under way.
  uint8_t n_declined;    ///< Collections of its own left until it makes another.
  uint8_t next_declined;
  uint64_t usual;             ///< A running mean of the timed blocks' ticks.
  uint64_t paid_sequence;     ///< Of the last block that paid.
  _Atomic uint64_t* turn_end; ///< See tracking/turn.h. Set by the runtime.
} Timing;

/// The clock costs more than the rest of an idle block, so most blocks go untimed.
static inline void timing_start(Timing* timing, double now, bool asked)
{
  if (RARELY(asked || timing->always || now >= timing->next_rehearsal)) {
    timing->started = os_ticks();
  }
}

void block_copy_init(TacetHeap* heap);

/// Returns whether the owner rehearses whatever the gaps are like.
bool block_copy_always_rehearses(const TacetHeap* heap);

/// Returns whether no other audio thread copies a heap in this period, and sees to
/// that.
bool block_copy_take_turn(TacetHeap* heap);

/// Makes a copy if one is due and the block can bear it. At the end of a timed block.
void block_copy_end_block(TacetHeap* heap);

/// Notes a late collection.
void block_copy_note_overtaking(TacetHeap* heap);

void block_copy_stop_declining(TacetHeap* heap);

#endif
