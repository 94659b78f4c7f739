// The result of a cycle: the spans with garbage, which the owner frees a few at a time.

#ifndef TACET_CYCLE_VERDICT_H
#define TACET_CYCLE_VERDICT_H

#include "marker/marker.h"
#include "tracking/tracker.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/// The collector's until it is posted, then the owner's until it is accepted. The dead
/// slots are those left white in the marker, which changes hands with it.
typedef struct {
  const Marker* marker;
  size_t counts[2]; ///< The spans with garbage stand first in the view's lists.
  ViewCursor next;
  uint64_t taken[N_ACCOUNTS]; ///< When the snapshot was made.
  uint64_t collector_ns;
  Provenance provenance;
} Verdict;

/// Frees the white slots of one span. Owner only.
void verdict_free_span(Space spaces[2], ViewedSpan span);

static inline void verdict_prefetch(const Verdict* verdict)
{
  const ViewCursor at = verdict->next;
  if (at.space < 2U && at.index < verdict->counts[at.space]) {
    __builtin_prefetch(&verdict->marker->views[at.space].spans[at.index]);
    __builtin_prefetch(verdict->marker->views[at.space].pages);
  }
}

/// Frees up to `quota` spans, and returns whether none is left. Owner only.
bool verdict_apply(Verdict* verdict, Space spaces[2], size_t quota);

#endif
