#include "cycle/verdict.h"

#define PREFETCH_SPANS 4U

void verdict_free_span(Space spaces[2], ViewedSpan span)
{
  space_free_slots(&spaces[span.space], span.page, span.view->white, span.view->n_dead,
                   !span.view->zeroed);
}

USUAL_PATH bool verdict_apply(Verdict* verdict, Space spaces[2], size_t quota)
{
  ViewCursor at = verdict->next;
  for (; at.space < 2U; at = (ViewCursor){at.space + 1U, 0U}) {
    const size_t count = verdict->counts[at.space];
    for (; at.index < count && quota; ++at.index, --quota) {
      // Both lines were last used on the collector's core.
      const ViewCursor later = {at.space,
                                min_size(at.index + PREFETCH_SPANS, count - 1U)};
      const ViewedSpan ahead = marker_span(verdict->marker, later);
      __builtin_prefetch(ahead.view);
      __builtin_prefetch(&spaces[at.space].spans[ahead.page], 1);
      verdict_free_span(spaces, marker_span(verdict->marker, at));
    }
    if (!quota) {
      break; // Even at the end: accepting a verdict is work enough for another block
    }
  }
  verdict->next = at;
  return at.space == 2U;
}
