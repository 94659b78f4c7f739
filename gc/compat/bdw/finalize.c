// Finalizers. An ordinary program's wait in a queue until it allocates or asks for
// them. A plugin's are called by the collector thread.

#include "context.h"

#include <tacet/embed.h>
#include <tacet/finalizer.h>

#include <stdatomic.h>

typedef enum {
  UNORDERED,
  ORDERED,
  IGNORING_SELF
} Order;

struct Finalization {
  Entry entry; ///< By the object's address.
  TacetFinalizer* finalizer;
  GC_finalization_proc func;
  void* data;
  void* object; ///< Set while it is in the queue, which keeps it intact.
  Finalization* next_ready;
  Order order;
  uint32_t last_hidden; ///< During a collection, 1 + the index of a word, or 0.

  /// In a plugin, whether the collector thread has called `func`. It is atomic data,
  /// since the owner may be marking meanwhile. Relaxed, as it only invites a purge.
  atomic_bool* called;
};

static void call_now(void* object, void* data)
{
  Finalization* const record = data;
  record->func(object, record->data);
  atomic_store_explicit(record->called, true, memory_order_relaxed);
}

static void enqueue(void* object, void* data)
{
  TacetBdw* const bdw = tacet_bdw_current();
  Finalization* const record = data;
  if (tacet_table_find(&bdw->held.finalizations, object) == record) {
    tacet_table_remove(&bdw->held.finalizations, object);
  }
  record->object = object;
  *(bdw->held.last_ready ? &bdw->held.last_ready->next_ready : &bdw->held.first_ready) =
      record;
  bdw->held.last_ready = record;
}

/// The collector thread cannot take records out of the table. So each registration
/// walks one new path down it, and removes the first two that have been called.
static void purge(TacetBdw* bdw)
{
  for (unsigned round = 0U; round < 2U; ++round) {
    uint64_t path = tacet_bdw_hash(++bdw->purge_count);
    Entry* entry = bdw->held.finalizations;
    for (; entry &&
           !atomic_load_explicit(((Finalization*)entry)->called, memory_order_relaxed);
         path <<= 1U) {
      entry = entry->children[path >> 63U];
    }
    if (entry) {
      tacet_table_remove(&bdw->held.finalizations, entry_address(entry));
    }
  }
}

static bool any_ready(TacetBdw* bdw)
{
  if (bdw && !bdw->in_plugin) {
    tacet_run_finalizers(bdw->heap);
  }
  return bdw && bdw->held.first_ready;
}

/// Returns the record that was dropped, or null if no call was still to be prevented.
static const Finalization* drop(TacetBdw* bdw, const void* object)
{
  const Finalization* const old = tacet_table_remove(&bdw->held.finalizations, object);
  return old && tacet_finalizer_cancel(old->finalizer) ? old : NULL;
}

void tacet_bdw_drop_finalizer(TacetBdw* bdw, const void* object)
{
  drop(bdw, object);
}

static Finalization* record_new(TacetBdw* bdw, void* object, GC_finalization_proc func,
                                void* data, Order order)
{
  Finalization* const record = TACET_NEW(bdw->heap, Finalization);
  if (!record || (bdw->in_plugin && !(record->called = tacet_alloc_atomic(
                                          bdw->heap, sizeof(atomic_bool))))) {
    return NULL;
  }
  record->func = func;
  record->data = data;
  record->order = order;
  record->finalizer =
      (order != UNORDERED ? tacet_ordered_finalizer_new : tacet_finalizer_new)(
          bdw->heap, object, bdw->in_plugin ? call_now : enqueue, record);
  return record->finalizer ? record : NULL;
}

static void replace(void* object, GC_finalization_proc func, void* data,
                    GC_finalization_proc* old_func, void** old_data, Order order)
{
  TacetBdw* const bdw = tacet_bdw_current();
  const Finalization* old = NULL;
  void* const start = GC_base(object);
  if (start) {
    Finalization* const record =
        func ? record_new(bdw, start, func, data, order) : NULL;
    if (func && !record) {
      tacet_bdw_out_of_memory(sizeof(Finalization));
      return; // As in libgc, nothing changes, not even the results.
    }
    old = drop(bdw, start);
    if (bdw->in_plugin) {
      purge(bdw);
    }
    if (record) {
      tacet_table_insert(&bdw->held.finalizations, start, &record->entry);
    }
  }
  if (old_func) {
    *old_func = old ? old->func : NULL;
  }
  if (old_data) {
    *old_data = old ? old->data : NULL;
  }
}

void GC_register_finalizer(void* object, GC_finalization_proc func, void* data,
                           GC_finalization_proc* old_func, void** old_data)
{
  replace(object, func, data, old_func, old_data, ORDERED);
}

void GC_register_finalizer_no_order(void* object, GC_finalization_proc func, void* data,
                                    GC_finalization_proc* old_func, void** old_data)
{
  replace(object, func, data, old_func, old_data, UNORDERED);
}

void GC_register_finalizer_ignore_self(void* object, GC_finalization_proc func,
                                       void* data, GC_finalization_proc* old_func,
                                       void** old_data)
{
  // A plugin's collector thread gives no moment in which to hide anything.
  TacetBdw* const bdw = tacet_bdw_current();
  const bool can_hide = bdw && !bdw->in_plugin;
  if (can_hide) {
    bdw->ignores_self = true;
  }
  replace(object, func, data, old_func, old_data, can_hide ? IGNORING_SELF : UNORDERED);
}

/// Stands in the place of a pointer from an object to itself, and is no address.
typedef struct __attribute__((may_alias)) {
  uint32_t previous; ///< Like `last_hidden`.
  uint32_t inverted_offset;
} Hidden;

static void hide(Entry* entry, void* heap)
{
  Finalization* const record = (Finalization*)entry;
  if (record->order != IGNORING_SELF) {
    return;
  }
  const TacetObject object = tacet_find_object(heap, entry_address(entry));
  if (object.space != TACET_POINTER_SPACE || object.size > INT32_MAX) {
    return;
  }
  const uintptr_t* const words = object.start;
  for (uint32_t i = 0U; i < object.size / sizeof(uintptr_t); ++i) {
    const uintptr_t offset = words[i] - (uintptr_t)words;
    if (offset < object.size) {
      ((Hidden*)object.start)[i] = (Hidden){record->last_hidden, ~(uint32_t)offset};
      record->last_hidden = i + 1U;
    }
  }
}

static void show(Entry* entry, void* data)
{
  (void)data;
  Finalization* const record = (Finalization*)entry;
  char** const words = entry_address(entry);
  while (record->last_hidden) {
    char** const word = &words[record->last_hidden - 1U];
    const Hidden hidden = *(Hidden*)word;
    *word = (char*)words + (uint32_t)~hidden.inverted_offset;
    record->last_hidden = hidden.previous;
  }
}

void tacet_bdw_hide_self_pointers(TacetBdw* bdw)
{
  if (bdw->ignores_self) {
    tacet_table_each(bdw->held.finalizations, hide, bdw->heap);
  }
}

void tacet_bdw_show_self_pointers(TacetBdw* bdw)
{
  if (bdw->ignores_self) {
    tacet_table_each(bdw->held.finalizations, show, NULL);
  }
}

int GC_should_invoke_finalizers(void)
{
  return any_ready(tacet_bdw_current());
}

int GC_invoke_finalizers(void)
{
  TacetBdw* const bdw = tacet_bdw_current();
  int count = 0;
  for (bool any = any_ready(bdw); any; any = bdw->held.first_ready, ++count) {
    Finalization* const record = bdw->held.first_ready;
    void* const object = record->object;
    void* const data = record->data;
    bdw->held.first_ready = record->next_ready;
    if (!record->next_ready) {
      bdw->held.last_ready = NULL;
    }
    record->object = record->data = record->next_ready = NULL;
    record->func(object, data);
  }
  return count;
}

void tacet_bdw_finalize(TacetBdw* bdw)
{
  if (!bdw->finalizers_due || bdw->finalizing) {
    return;
  }
  bdw->finalizers_due = false;
  tacet_bdw_update_seat(bdw);

  bdw->finalizing = true; // They may allocate, and must not nest without end.
  if (!bdw->finalize_on_demand) {
    GC_invoke_finalizers();
  } else if (bdw->notifier && any_ready(bdw)) {
    bdw->notifier();
  }
  bdw->finalizing = false;
}

void GC_set_finalize_on_demand(int on)
{
  TacetBdw* const bdw = tacet_bdw_current();
  if (bdw && bdw->in_plugin && on) {
    tacet_bdw_fail("a plugin cannot finalize on demand: the collector thread does it");
  } else if (bdw) {
    bdw->finalize_on_demand = on;
  }
}

int GC_get_finalize_on_demand(void)
{
  const TacetBdw* const bdw = tacet_bdw_current();
  return bdw && bdw->finalize_on_demand;
}

void GC_set_finalizer_notifier(GC_finalizer_notifier_proc func)
{
  TacetBdw* const bdw = tacet_bdw_current();
  if (bdw) {
    bdw->notifier = func;
  }
}

GC_finalizer_notifier_proc GC_get_finalizer_notifier(void)
{
  const TacetBdw* const bdw = tacet_bdw_current();
  return bdw ? bdw->notifier : NULL;
}
