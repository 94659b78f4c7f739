// A delay whose time can be swept, and whose line grows when the time needs it.
//
// The read head moves like a tape's: a longer time lowers the pitch while it is
// reached, and a shorter one raises it. The line is a movable buffer, so a heap of
// fixed size finds room for it. The block itself is in the pointer space.

#ifndef TACET_LV2_DSP_TAPE_DELAY_H
#define TACET_LV2_DSP_TAPE_DELAY_H

#include <tacet/attributes.h>
#include <tacet/heap.h>

#include <stdint.h>

TACET_BEGIN_DECLS

typedef struct TacetTapeDelay TacetTapeDelay;

/// Returns a silent line of `seconds`, from two frames to ten minutes, with no
/// feedback. [inside] [realtime]
TacetTapeDelay* tacet_tape_delay_new(TacetHeap* heap, double rate, double seconds);

/// Glides to a new time, by at most half a second in each second, and to a `feedback`
/// from -1 to 1. [owner] [realtime]
void tacet_tape_delay_set(TacetTapeDelay* delay, double seconds, float feedback);

/// Writes the delayed signal alone. If the heap has no room for a longer line, the time
/// stops short of its goal until there is. [inside] [realtime]
void tacet_tape_delay_process(TacetHeap* heap, TacetTapeDelay* delay, const float* in,
                              float* out, uint32_t frames);

TACET_END_DECLS

#endif
