// Compaction as a last resort: the owner slides buffers down, over their old places.
//
// This closes the holes that are smaller than the buffers above them, which no copy in
// the background can. A block with a deadline does only what it has time for.

#ifndef TACET_HEAP_COMPACTION_H
#define TACET_HEAP_COMPACTION_H

#include <tacet/heap.h>

#include <stdbool.h>
#include <stddef.h>

/// Tries to make room for `size` atomic bytes, and returns whether there is. Buffers
/// whose address this block has asked for stay where they are. `credit` is the size
/// of a buffer that hopes to grow to `size` where it comes to lie. [inside]
bool heap_compact(TacetHeap* heap, size_t size, size_t credit);

/// The same at the end of a block, when all can move.
bool heap_compact_between_blocks(TacetHeap* heap, size_t size);

#endif
