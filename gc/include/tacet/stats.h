// Statistics.

#ifndef TACET_STATS_H
#define TACET_STATS_H

#include <tacet/attributes.h>
#include <tacet/heap.h>

#include <stddef.h>
#include <stdint.h>

TACET_BEGIN_DECLS

/// The bytes of one space.
typedef struct {
  size_t capacity; ///< Its fixed size, or its ceiling.
  size_t used; ///< Allocated and not yet reclaimed, with up to a page ahead per size.
  size_t peak_used;
  size_t in_pages; ///< In pages that hold any object.
  size_t peak_in_pages;
  uint64_t allocated; ///< Since the heap was made, counted like `used`.
} TacetSpaceStats;

/// Counts since the heap was made. Later releases may append fields.
typedef struct {
  TacetSpaceStats spaces[2]; ///< By TacetSpace.
  size_t footprint; ///< Bytes of memory that this heap has, bookkeeping included.

  uint64_t collections;      ///< All that finished, on whichever thread.
  uint64_t late_collections; ///< Those that the owner made so as not to run out.
  uint64_t failed_allocations;
  uint64_t gap_snapshots;   ///< Taken by the collector thread between blocks.
  uint64_t block_snapshots; ///< Taken by the owner at the end of a block.
  uint64_t rehearsals;      ///< By either thread.
  uint64_t log_overflows;   ///< Times that the store log filled up.
  uint64_t debug_reports;   ///< Mistakes that debug mode has found.

  uint64_t last_block_ns; ///< What the owner spent on collection in the latest block.
  uint64_t blocking_ns;   ///< The same for all blocks.
  uint64_t rehearsal_ns;  ///< The part of `blocking_ns` spent rehearsing.
  uint64_t collector_ns;  ///< What the collector thread spent on this heap's cycles.

  size_t ready[2];          ///< By TacetSpace: the bytes with memory, in use or not.
  uint64_t page_faults;     ///< Fresh or protected pages that the owner came to touch.
  uint64_t parcels;         ///< Blocks that did a part of a late collection.
  uint64_t dirty_snapshots; ///< The `gap_snapshots` that were made from dirty pages.

  uint64_t moves;           ///< Of buffers, finished.
  uint64_t abandoned_moves; ///< Begun, and called off.
} TacetStats;

/// Returns the heap's statistics, which stay at this address and keep up to date. Only
/// the owner may read them. [owner] [realtime]
TACET_API const TacetStats* tacet_stats(const TacetHeap* heap);

TACET_END_DECLS

#endif
