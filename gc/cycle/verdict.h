// The result of a cycle: the spans with garbage, which the owner frees a few at a time.

#ifndef TACET_CYCLE_VERDICT_H
#define TACET_CYCLE_VERDICT_H

#include "base/arena.h"
#include "marker/marker.h"

#include <tacet/heap.h>

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/// The collector's until it is posted, then the owner's until it is accepted. The dead
/// slots are those left white in the cycle's marker, which changes hands with it.
typedef struct {
  uint32_t* pages;
  size_t count;
  size_t applied;
  uint64_t bytes_taken[2]; ///< By each space when the snapshot was made.
  uint64_t collector_ns;
  bool from_gap;
} Verdict;

void verdict_init(Verdict* verdict, Arena* arena, size_t n_pages);

/// Frees the white slots of one span in a marker's view. Owner only.
void verdict_free_span(TacetHeap* heap, const Marker* marker, size_t page);

/// Applies up to `quota` spans, and returns false if no verdict waits. Owner only.
bool verdict_apply(TacetHeap* heap, size_t quota);

#endif
