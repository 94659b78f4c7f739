#include "runtime/orphans.h"

#include "cycle/cell.h"
#include "cycle/in_place.h"
#include "heap/heap.h"
#include "os/os.h"
#include "runtime/runtime.h"

#include <pthread.h>

/// Its holder is the owner of every orphan.
static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static TacetHeap* orphans;
static atomic_bool released;

/// Gives back the empty pages, and readies the others for other heaps' audio threads.
static void shrink_space(const Space* space)
{
  for (size_t used = 0U, empty = 0U; used < space->pool.n_pages; empty = used) {
    const size_t count = pool_next_run(&space->pool, &empty);
    if (empty > used) {
      os_prefault(space->memory + used * PAGE_BYTES, (empty - used) * PAGE_BYTES,
                  false);
    }
    os_discard(space->memory + empty * PAGE_BYTES, count * PAGE_BYTES);
    os_discard(&space->spans[empty], count * sizeof(Span));
    used = empty + count;
  }
  os_lock_resident(space->memory, pool_extent(&space->pool) * PAGE_BYTES);
}

/// Returns false if the heap has gone altogether.
static bool shrink(TacetHeap* heap)
{
  if (!heap->pins) {
    cells_release_all(heap);
    os_unmap(heap->mapping.start, heap->mapping.size);
    return false;
  }
  collect_in_place(heap, ROOTS_ONLY);
  os_allow_discards(heap->mapping.start, heap->mapping.size);
  shrink_space(&heap->spaces[TACET_POINTER_SPACE]);
  shrink_space(&heap->spaces[TACET_ATOMIC_SPACE]);
  os_discard(heap->scratch.start, heap->scratch.size);
  return true;
}

void orphans_adopt(TacetHeap* heap)
{
  // Nothing may lead back to the plugin, which can now be unloaded.
  heap->settings.debug = false;
  heap->settings.log = NULL;
  heap->front.log_next = heap->front.log_end = NULL;

  (void)pthread_mutex_lock(&mutex);
  (void)pins_prune(heap);
  if (shrink(heap)) {
    heap->turn.next = orphans;
    orphans = heap;
  }
  (void)pthread_mutex_unlock(&mutex);
  orphans_reap();
}

void orphans_note_release(void)
{
  // Sequentially consistent, like the runtime's flag: either this thread sees that the
  // runtime has stopped, or the one that stops it sees this release.
  atomic_store(&released, true);
  if (!runtime_is_running()) {
    orphans_reap();
  }
}

void orphans_reap(void)
{
  // Shrinking releases references, which comes back here. That call, like one from
  // another thread, leaves the work to the lock's holder, who then looks again.
  while (atomic_load(&released) && !pthread_mutex_trylock(&mutex)) {
    (void)atomic_exchange(&released, false);
    for (TacetHeap** link = &orphans; *link;) {
      TacetHeap* const heap = *link;
      TacetHeap* const next = heap->turn.next;
      if (pins_prune(heap) && !shrink(heap)) {
        *link = next;
      } else {
        link = &heap->turn.next;
      }
    }
    (void)pthread_mutex_unlock(&mutex);
  }
}
