#include "runtime/orphans.h"

#include "base/probe.h"
#include "heap/collect.h"
#include "heap/heap.h"
#include "os/memory.h"
#include "registry/names.h"
#include "registry/value.h"

#include <pthread.h>

/// Its holder is the owner of every orphan.
static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static TacetHeap* orphans;
static atomic_bool any; ///< Relaxed: a hint.

/// Gives back the empty pages, and readies the others for other heaps' audio threads.
static void shrink_space(const Space* space)
{
  const Tables* const tables = &space->supply.tables;
  const size_t extent = pool_extent(&space->pool);
  for (size_t empty = 0U, count = 1U; count;) {
    size_t used = empty;
    count = pool_next_used(&space->pool, &used, max_size(extent, empty));
    tables_give_back(tables, empty,
                     count ? used : max_size(tables_n_open(tables), empty));
    os_prefault(space->memory + used * PAGE_BYTES, count * PAGE_BYTES, false);
    empty = used + count;
  }
  (void)os_lock_on_touch(space->memory, extent * PAGE_BYTES);
}

/// Gives back all that holds nothing between collections.
static void drop_scratch(TacetHeap* heap)
{
  for (unsigned s = 0U; s < 2U; ++s) {
    const Space* const space = &heap->spaces[s];
    const Tables* const tables = &space->supply.tables;
    for (unsigned i = N_SPACE_TABLES; i < tables->count; ++i) {
      const Block all = table_part(&tables->list[i], 0U, tables_n_open(tables));
      (void)os_discard(all.start, all.size);
    }
  }
}

/// Returns false if the heap has gone altogether.
static bool shrink(TacetHeap* heap)
{
  if (heap->pins) {
    probe(STEP_SHRINKING);
    heap_collect(heap, ROOTS_ONLY); // This too drops pins, and may drop the last
  }
  if (!heap->pins) {
    (void)cells_visit(&(CellPass){.cells = &heap->cells}, cell_release, SIZE_MAX);
    heap_unmap(heap);
    return false;
  }

  // All at once, since doing it for each gap would split the mapping, and a process may
  // have only so many. Huge pages would have the kernel fill the gaps again.
  const Block mapping = heap->reservation.mapping;
  os_unlock(mapping.start, mapping.size);
  os_unlock(heap->reservation.rest.start, heap->reservation.rest.size);
  os_prefer_huge_pages(mapping.start, mapping.size, false);
  heap->reservation.locked = false;
  shrink_space(&heap->spaces[TACET_POINTER_SPACE]);
  shrink_space(&heap->spaces[TACET_ATOMIC_SPACE]);
  drop_scratch(heap);
  return true;
}

/// A process has only so many addresses, and a heap that grew has gigabytes of them.
static void release_addresses(TacetHeap* heap)
{
  size_t bytes[2];
  for (unsigned s = 0U; s < 2U; ++s) {
    Space* const space = &heap->spaces[s];
    space->pool.n_pages = pool_extent(&space->pool);
    tables_truncate(&space->supply.tables, space->pool.n_pages);
    bytes[s] = space->pool.n_pages * PAGE_BYTES;
  }
  os_keep_only(&heap->reservation, heap->spaces[0].memory + bytes[0],
               (Block){heap->spaces[1].memory, bytes[1]});
}

static void reap_locked(void)
{
  if (values_take_deaths()) {
    names_pass_on_deaths();
  }
  for (TacetHeap** link = &orphans; *link;) {
    TacetHeap* const heap = *link;
    TacetHeap* const next = heap->next_orphan;
    if (pins_prune(heap) && !shrink(heap)) {
      *link = next;
    } else {
      link = &heap->next_orphan;
    }
  }
  atomic_store_explicit(&any, orphans != NULL, memory_order_relaxed);
}

void orphans_adopt(TacetHeap* heap)
{
  // Nothing may lead back to the plugin, which can now be unloaded.
  heap->settings.debug = false;
  heap->settings.log = NULL;
  heap->mutator.front.log_next = heap->mutator.front.log_end = NULL;
  heap->tracker =
      (Tracker){.mutator = &heap->mutator, .options.kind = TACET_OFFLINE_HEAP};

  // No other thread knows of it until it is in the list.
  (void)pins_prune(heap);
  if (shrink(heap)) {
    release_addresses(heap);
    (void)pthread_mutex_lock(&mutex);
    heap->next_orphan = orphans;
    orphans = heap;
    (void)pthread_mutex_unlock(&mutex);
  }
  values_note_death(); // In case one came meanwhile, or in another library
  orphans_reap();
}

bool orphans_exist(void)
{
  return atomic_load_explicit(&any, memory_order_relaxed);
}

void orphans_reap(void)
{
  // Shrinking releases references, which comes back here. That call, like one from
  // another thread, leaves the work to the lock's holder, who then looks again.
  while (!pthread_mutex_trylock(&mutex)) {
    reap_locked();
    (void)pthread_mutex_unlock(&mutex);
    if (!values_have_died()) {
      break;
    }
  }
}

void orphans_after_fork(void)
{
  if (pthread_mutex_trylock(&mutex)) {
    orphans = NULL; // Their owner was at work, so they can only be left as they are
  }
  (void)pthread_mutex_init(&mutex, NULL);
}

/// The last chance for values that another library has released.
static __attribute__((destructor)) void reap_before_unloading(void)
{
  if (orphans_exist()) {
    orphans_reap();
  }
}
