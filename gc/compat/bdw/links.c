// Disappearing links.
//
// A program reads a link with no barrier, so the collector thread, which works from an
// older snapshot, must never free what one points to. A registration therefore holds
// its object, and lets go only while the owner itself collects.

#include "context.h"

#include <tacet/embed.h>
#include <tacet/weak.h>

typedef struct Link {
  Entry entry;     ///< By the link's address.
  TacetWeak* weak; ///< Null if the object is not in the heap, and so never dies.
  void* object;
  void* holder; ///< The object that the link lies in, if any.
  bool in_heap;
  struct Link* next_gone;
} Link;

static void loosen(Entry* entry, void* data)
{
  (void)data;
  Link* const link = (Link*)entry;
  link->object = NULL;
  link->holder = NULL;
}

void tacet_bdw_loosen_links(TacetBdw* bdw)
{
  tacet_table_each(bdw->held.links, loosen, NULL);
}

typedef struct {
  TacetHeap* heap;
  Link* gone;
} Settling;

static void settle(Entry* entry, void* data)
{
  Settling* const settling = data;
  Link* const link = (Link*)entry;
  void** const address = entry_address(entry);
  link->holder = tacet_find_object(settling->heap, address).start;
  link->object = link->weak ? tacet_weak_get(link->weak) : NULL;

  const bool holder_died = link->in_heap && !link->holder;
  const bool object_died = link->weak && !link->object;
  if (object_died && !holder_died) {
    *address = NULL;
  }
  if (object_died || holder_died) {
    link->next_gone = settling->gone;
    settling->gone = link;
  }
}

/// Also clears the record, so that a stray pointer to it holds nothing else.
static bool forget(TacetBdw* bdw, const void* address)
{
  Link* const link = tacet_table_remove(&bdw->held.links, address);
  if (link) {
    *link = (Link){0};
  }
  return link;
}

void tacet_bdw_settle_links(TacetBdw* bdw)
{
  Settling settling = {bdw->heap, NULL};
  tacet_table_each(bdw->held.links, settle, &settling);
  while (settling.gone) {
    const Link* const link = settling.gone;
    settling.gone = link->next_gone;
    forget(bdw, entry_address(&link->entry));
  }
}

static void place(TacetBdw* bdw, Link* link, void** address)
{
  link->holder = tacet_find_object(bdw->heap, address).start;
  link->in_heap = link->holder;
  tacet_table_insert(&bdw->held.links, address, &link->entry);
}

static bool is_valid(void* const* link)
{
  if (!link || (uintptr_t)link % sizeof(void*)) {
    tacet_bdw_fail("a disappearing link is null or not aligned");
    return false;
  }
  return true;
}

int GC_general_register_disappearing_link(void** link, const void* object)
{
  TacetBdw* const bdw = tacet_bdw_current();
  Link* const record = bdw && is_valid(link) ? TACET_NEW(bdw->heap, Link) : NULL;
  if (!record) {
    return GC_NO_MEMORY;
  }
  record->object = tacet_find_object(bdw->heap, object).start;
  record->weak = record->object ? tacet_weak_new(bdw->heap, record->object) : NULL;
  if (record->object && !record->weak) {
    return GC_NO_MEMORY;
  }
  const bool replaced = forget(bdw, link);
  place(bdw, record, link);
  return replaced ? GC_DUPLICATE : GC_SUCCESS;
}

int GC_register_disappearing_link(void** link)
{
  const void* const holder = GC_base(link);
  if (!holder) {
    tacet_bdw_fail("GC_register_disappearing_link() was given a link outside the heap");
    return GC_NOT_FOUND;
  }
  return GC_general_register_disappearing_link(link, holder);
}

int GC_unregister_disappearing_link(void** link)
{
  TacetBdw* const bdw = tacet_bdw_current();
  return bdw && forget(bdw, link);
}

int GC_move_disappearing_link(void** link, void** new_link)
{
  TacetBdw* const bdw = tacet_bdw_current();
  if (!bdw || !is_valid(new_link) || !tacet_table_find(&bdw->held.links, link)) {
    return GC_NOT_FOUND;
  }
  if (new_link != link && tacet_table_find(&bdw->held.links, new_link)) {
    return GC_DUPLICATE;
  }
  place(bdw, tacet_table_remove(&bdw->held.links, link), new_link);
  return GC_SUCCESS;
}
