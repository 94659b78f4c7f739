// The public calls that may end a shared value's life.

#include "heap/heap.h"
#include "registry/names.h"
#include "registry/value.h"
#include "runtime/orphans.h"
#include "runtime/runtime.h"

#include <tacet/registry.h>

/// With no runtime there is no janitor, so the caller does its work.
static TacetStatus after_release(TacetStatus status)
{
  if (values_have_died() && !runtime_is_running()) {
    orphans_reap();
  }
  return status;
}

void tacet_shared_release(TacetShared* shared)
{
  value_release(shared);
  (void)after_release(TACET_SUCCESS);
}

void tacet_slot_set(TacetSlot* slot, TacetShared* shared)
{
  slot_set(slot, shared);
  (void)after_release(TACET_SUCCESS);
}

TacetStatus tacet_publish(const TacetHeap* publisher, const char* name,
                          TacetShared* shared)
{
  return publisher ? after_release(names_bind(publisher, name, shared))
                   : TACET_BAD_ARGUMENT;
}

TacetStatus tacet_offer(const char* name, TacetShared* shared)
{
  return names_bind(NULL, name, shared);
}

TacetStatus tacet_withdraw(const TacetHeap* publisher, const char* name)
{
  return after_release(names_withdraw(publisher, name));
}

TacetStatus tacet_acquire(const char* name, const char* type, TacetShared** shared)
{
  return names_acquire(name, type,
                       shared); // Other libraries call this on audio threads
}

uint64_t tacet_registry_version(void)
{
  return names_version();
}

static void release_reference(void* shared, void* unused)
{
  (void)unused;
  tacet_shared_release(shared);
}

const TacetRef* tacet_ref_new(TacetHeap* heap, TacetShared* shared)
{
  if (!shared) {
    return NULL;
  }
  tacet_shared_retain(shared);
  const Cell* const cell =
      heap_new_cell(heap, CELL_REF, shared, release_reference, NULL);
  if (cell) {
    pacer_note_reference(heap, shared);
  } else {
    tacet_shared_release(shared);
  }
  return (const TacetRef*)cell;
}

TacetShared* tacet_ref_shared(const TacetRef* ref)
{
  return ref ? ((const Cell*)ref)->target : NULL;
}

const void* tacet_ref_data(const TacetRef* ref)
{
  return ref ? tacet_ref_shared(ref)->object : NULL;
}
